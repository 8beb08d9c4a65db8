import { IndexNeighbours } from "../format.js";
import { howMany, optional, point, required } from "../parameters.js";
import { roundedMeters } from "../sphere.js";
import type { Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { neighbours } from "../walk/neighbours.js";

interface NearestParameters {
  point: Point;
  k: number;
}

/** The k Points nearest to a point. */
export const nearest = featureQuery<NearestParameters>({
  name: "nearest",
  method: "GET",
  path: "/nearest",
  parameters: { point: required(point), k: optional(howMany, 1) },
  walk(walk, { point, k }): Results["nearest"] {
    const { runs } = walk.layer;
    const indexes = runs.map((run) => run.index(IndexNeighbours));
    const meters: number[] = [];
    for (const { source, link, chord } of neighbours(walk.proof, indexes, point)) {
      if (!runs[source].live(link)) continue;
      walk.add(link);
      meters.push(roundedMeters(chord));
      if (meters.length === k) break;
    }
    return { meters };
  },
});
