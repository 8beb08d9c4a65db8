// Puts a question about a layer to one of its past states. No query imports this, so a bundle for tiles does not link it.

import { Rejection } from "./errors.js";
import { type Declared, type Form, optional, positive, refuse } from "./parameters.js";
import type { Evidence, Query, Written } from "./query.js";
import { parseTime } from "./time.js";
import type { Digest } from "./types.js";
import { absent, findLayer, type LayerQuery, noHistory, type OfLayer } from "./walk/answer.js";
import { type Found, History, markOf, stateOf } from "./walk/history.js";
import { openLayer } from "./walk/layer.js";
import { Walk } from "./walk/walk.js";

interface Past {
  /** In milliseconds since 1970. States begin at whole milliseconds, so finer digits are dropped. */
  asOf?: number;
  version?: number;
}

/** This is stricter than the times in properties: a guess at the hour or the zone could decide a dispute. */
const rfc3339 = /^\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)$/;

const moment: Form<number> = {
  advice: "a date, a time and a zone, such as 2026-03-01T09:30:00Z",
  read(text) {
    const at = rfc3339.test(text) ? parseTime(text) : undefined;
    if (!at) return undefined;
    const milliseconds = 1000 * at.seconds + Math.floor(at.nanos / 1e6);
    const year = new Date(milliseconds).getUTCFullYear();
    return year >= 0 && year <= 9999 ? milliseconds : undefined;
  },
  write: (milliseconds) => new Date(milliseconds).toISOString(),
};

const versionNumber: Form<number> = {
  advice: "a whole number from 1 up",
  read: (text) => (Number(text) < 2 ** 53 ? positive(text) : undefined),
};

const past: Declared<Past> = { asOf: optional(moment, undefined), version: optional(versionNumber, undefined) };

/** The state that is current under a digest may have ended by any later time or version. */
function needKnown({ asOf, version }: Past, digest: Digest): void {
  if (asOf !== undefined && asOf > digest.issued.getTime()) {
    throw new Rejection("too-old", `it was issued at ${digest.issued.toISOString()}, before the time asked about`);
  }
  if (version !== undefined && version > digest.version) {
    throw new Rejection("too-old", `it is of version ${digest.version}, before the one asked about`);
  }
}

/** Runs a query's walk on the state that a question is about, and names that state in the answer. */
function answerInPast(query: LayerQuery, evidence: Evidence, asked: OfLayer & Past): Written {
  const { layer: name, skipGeometry, asOf, version = 0 } = asked;
  const { proof, digest } = evidence;
  needKnown(asked, digest);
  const now = findLayer(proof, name);
  if (!now) return absent("layer", `there is no layer named ${name} now, and so no history of one`);
  if (!now.history) return noHistory(name);
  const history = new History(proof, now.history);
  const begun = ({ start }: Found): boolean => (asOf === undefined ? start.version <= version : start.time <= asOf);
  const found = history.find(begun);
  if (!found) {
    const first = markOf(history.first);
    const detail = `the history that is kept of layer ${name} begins with version ${first.version}, at ${first.time}`;
    return absent("history", detail);
  }
  const layer = found.layer ? openLayer(proof, found.layer) : now;
  const written = query.walk(new Walk(evidence, name, layer, skipGeometry, { history, state: found }), asked);
  const state = stateOf(found);
  return { ...written, document: { ...written.document, state }, state };
}

/** Lets a query take `asOf` and `version`, if it is about a layer. */
export function withPast(query: Query | LayerQuery): Query {
  if (!("walk" in query)) return query;
  return {
    ...query,
    parameters: { ...query.parameters, ...past },
    check(asked: Past) {
      if (asked.asOf !== undefined && asked.version !== undefined) refuse("give asOf or version, and not both");
      query.check?.(asked);
    },
    answer(evidence, asked: OfLayer & Past) {
      const isNow = asked.asOf === undefined && asked.version === undefined;
      return isNow ? query.answer(evidence, asked) : answerInPast(query, evidence, asked);
    },
  };
}
