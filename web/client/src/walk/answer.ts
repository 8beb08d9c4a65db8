// What the answers of several queries share: the way to a layer, and the forms of document.

import { utf8 } from "../bytes.js";
import { anyText, type Common, common, type Declared, required } from "../parameters.js";
import { checkPast, isPast, type Past, past } from "../past.js";
import type { Declaration, Evidence, Query, Written } from "../query.js";
import type { Missing } from "../types.js";
import { get } from "./dictionary.js";
import { type Found, History, markOf, stateOf } from "./history.js";
import { type OpenLayer, openLayer } from "./layer.js";
import { Walk } from "./walk.js";

/** The parameters of every question about a layer. */
export interface OfLayer extends Common, Past {
  layer: string;
}

const ofLayer: Declared<OfLayer> = { layer: required(anyText), ...past, ...common };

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

/** Runs a walk on the state that a question is about, and names that state in the answer. */
function inPast(evidence: Evidence, now: OpenLayer, asked: OfLayer, walk: (start: Walk) => Written): Written {
  const { layer: name, skipGeometry, asOf, version = 0 } = asked;
  if (!now.history) return noHistory(name);
  const history = new History(evidence.proof, now.history);
  const begun = ({ start }: Found): boolean => (asOf === undefined ? start.version <= version : start.time <= asOf);
  const found = history.find(begun);
  if (!found) {
    const first = markOf(history.first);
    const detail = `the history that is kept of layer ${name} begins with version ${first.version}, at ${first.time}`;
    return absent("history", detail);
  }
  const layer = found.layer ? openLayer(evidence.proof, found.layer) : now;
  const written = walk(new Walk(evidence, name, layer, skipGeometry, { history, state: found }));
  const state = stateOf(found);
  return { ...written, document: { ...written.document, state }, state };
}

/** Declares a query about a layer, whose walk writes the whole answer. It runs only if the layer exists. */
export function layerQuery<P>({ walk, ...declared }: WithWalk<P, Walk, Written>): Query {
  const query: Query<P> = {
    ...declared,
    path: `/collections/{layer}${declared.path}`,
    parameters: { ...declared.parameters, ...ofLayer },
    check(parameters) {
      checkPast(parameters as Past);
      declared.check?.(parameters);
    },
    answer(evidence, parameters) {
      const { proof } = evidence;
      const asked = parameters as P & OfLayer;
      const node = get(proof, proof.root, utf8(asked.layer))?.link;
      if (!node) {
        const ever = isPast(asked) ? " now, and so no history of one" : "";
        return absent("layer", `there is no layer named ${asked.layer}${ever}`);
      }
      const now = openLayer(proof, node);
      if (isPast(asked)) return inPast(evidence, now, asked, (start) => walk(start, parameters));
      return walk(new Walk(evidence, asked.layer, now, asked.skipGeometry), parameters);
    },
  };
  // A table holds queries of many parameter types. request.ts gives each the values that it declares.
  return query as unknown as Query;
}

/** Declares a query that a FeatureCollection answers. Its walk adds the features, and returns the `result`. */
export function featureQuery<P>(declared: WithWalk<P, Walk, object>): Query {
  return layerQuery<P>({ ...declared, walk: (walk, parameters) => collection(walk, declared.walk(walk, parameters)) });
}
