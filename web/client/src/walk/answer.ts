// What the answers of several queries share: the way to a layer, and the forms of document.

import { utf8 } from "../bytes.js";
import { anyText, type Common, common, type Declared, required } from "../parameters.js";
import type { Declaration, Query, Written } from "../query.js";
import type { Missing } from "../types.js";
import { get } from "./dictionary.js";
import { openLayer } from "./layer.js";
import { Walk } from "./walk.js";

/** The parameters of every question about a layer. */
export interface OfLayer extends Common {
  layer: string;
}

const ofLayer: Declared<OfLayer> = { layer: required(anyText), ...common };

/** The answer that something does not exist. */
export function absent(missing: Missing, detail: string): Written {
  return { missing, document: { type: "about:blank", title: "Not Found", status: 404, detail, result: { missing } } };
}

/** An answer that is its own result. */
export const described = (document: object): Written => ({ document, result: document });

/** The FeatureCollection of what a walk has added. */
export function collection({ features }: Walk, result: object): Written {
  const document = { type: "FeatureCollection", features, numberReturned: features.length, result };
  return { document, features, result };
}

/** A declaration whose path is below a layer's, and whose walk begins at a `Start`. */
export interface WithWalk<P, Start, Result> extends Declaration<P> {
  walk(start: Start, parameters: P): Result;
}

/** Declares a query about a layer, whose walk writes the whole answer. It runs only if the layer exists. */
export function layerQuery<P>({ walk, ...declared }: WithWalk<P, Walk, Written>): Query {
  const query: Query<P> = {
    ...declared,
    path: `/collections/{layer}${declared.path}`,
    parameters: { ...declared.parameters, ...ofLayer },
    answer(evidence, parameters) {
      const { proof } = evidence;
      const { layer: name, skipGeometry } = parameters as P & OfLayer;
      const node = get(proof, proof.root, utf8(name))?.link;
      if (!node) return absent("layer", `there is no layer named ${name}`);
      return walk(new Walk(evidence, name, openLayer(proof, node), skipGeometry), parameters);
    },
  };
  // A table holds queries of many parameter types. request.ts gives each the values that it declares.
  return query as unknown as Query;
}

/** Declares a query that a FeatureCollection answers. Its walk adds the features, and returns the `result`. */
export function featureQuery<P>(declared: WithWalk<P, Walk, object>): Query {
  return layerQuery<P>({ ...declared, walk: (walk, parameters) => collection(walk, declared.walk(walk, parameters)) });
}
