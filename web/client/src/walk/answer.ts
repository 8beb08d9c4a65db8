// What the answers of several queries share: the way to a layer, and the forms of document.

import { utf8 } from "../bytes.js";
import { anyText, type Common, common, type Declared, required } from "../parameters.js";
import type { Proof } from "../proof.js";
import type { Declaration, Query, Written } from "../query.js";
import type { Missing } from "../types.js";
import { get } from "./dictionary.js";
import { type OpenLayer, openLayer } from "./layer.js";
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

export const noHistory = (name: string): Written => absent("history", `layer ${name} keeps no history`);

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

/** A query about a layer. Its walk can begin at any state of that layer. */
export type LayerQuery<P = object> = Query<P> & WithWalk<P, Walk, Written>;

/** Declares a query about a layer as it is now, whose walk writes the whole answer. It runs only if the layer exists. */
export function layerQuery<P>(declared: WithWalk<P, Walk, Written>): LayerQuery {
  const query: LayerQuery<P> = {
    ...declared,
    path: `/collections/{layer}${declared.path}`,
    parameters: { ...declared.parameters, ...ofLayer },
    answer(evidence, parameters) {
      const { layer: name, skipGeometry } = parameters as P & OfLayer;
      const layer = findLayer(evidence.proof, name);
      if (!layer) return absent("layer", `there is no layer named ${name}`);
      return declared.walk(new Walk(evidence, name, layer, skipGeometry), parameters);
    },
  };
  // A table holds queries of many parameter types. request.ts gives each the values that it declares.
  return query as unknown as LayerQuery;
}

export function findLayer(proof: Proof, name: string): OpenLayer | undefined {
  const node = get(proof, proof.root, utf8(name))?.link;
  return node && openLayer(proof, node);
}

/** Declares a query that a FeatureCollection answers. Its walk adds the features, and returns the `result`. */
export function featureQuery<P>(declared: WithWalk<P, Walk, object>): Query {
  return layerQuery<P>({ ...declared, walk: (walk, parameters) => collection(walk, declared.walk(walk, parameters)) });
}
