import { point, required } from "../parameters.js";
import type { Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { covering } from "../walk/locate.js";

interface LocateParameters {
  point: Point;
}

/** The polygons that cover a point. */
export const locate = featureQuery<LocateParameters>({
  name: "locate",
  method: "GET",
  path: "/locate",
  parameters: { point: required(point) },
  walk(walk, { point }): Results["locate"] {
    const records = walk.layer.runs.flatMap((run) => covering(run, point).filter((record) => run.live(record)));
    walk.addAll(records);
    return {};
  },
});
