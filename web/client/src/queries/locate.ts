import { point, required } from "../parameters.js";
import type { Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { acceptedAt, acceptor, type Filtering, filtering, filterOf } from "../walk/filter.js";

interface LocateParameters extends Filtering {
  point: Point;
}

/** The polygons that cover a point. */
export const locate = featureQuery<LocateParameters>({
  name: "locate",
  method: "GET",
  path: "/locate",
  parameters: { point: required(point), ...filtering },
  walk(walk, { point, filter }): Results["locate"] {
    const accepts = acceptor(walk, filterOf(walk, filter));
    walk.addAll(acceptedAt(walk.layer.runs, point, accepts));
    return {};
  },
});
