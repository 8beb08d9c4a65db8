import { need } from "../errors.js";
import { howMany, maxFeatures, metersUpTo, optional, point, required } from "../parameters.js";
import type { Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { acceptor, type Filtering, fewMatches, filtering, filterOf } from "../walk/filter.js";
import { near as search } from "../walk/near.js";

interface NearParameters extends Filtering {
  point: Point;
  meters?: number;
  k?: number;
}

/** The length of the equator, rounded up. */
const maxMeters = 40_100_000;

/** The nearest features of any type, or all within a distance. */
export const near = featureQuery<NearParameters>({
  name: "near",
  method: "GET",
  path: "/near",
  parameters: {
    point: required(point),
    meters: optional(metersUpTo(maxMeters), undefined),
    k: optional(howMany, undefined),
    ...filtering,
  },
  walk(walk, { point, meters: within, k, filter }): Results["near"] {
    const wanted = k ?? (within === undefined ? 1 : Infinity);
    const meters: number[] = [];
    const where = filterOf(walk, filter);
    const sieve = where && { few: fewMatches(walk, where), accepts: acceptor(walk, where) };
    for (const [record, away] of search(walk.proof, walk.layer.runs, point, within ?? Infinity, sieve)) {
      if (meters.length === wanted) return { meters, more: true };
      need(meters.length < maxFeatures, "more features are within the distance than one answer may hold");
      walk.add(record);
      meters.push(away);
      if (within === undefined && meters.length === wanted) break;
    }
    return { meters };
  },
});
