import { box, required } from "../parameters.js";
import type { Box, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { countInBox } from "../walk/count.js";

interface CountParameters {
  bbox: Box;
}

/** The number of Points in a box. */
export const count = featureQuery<CountParameters>({
  name: "count",
  method: "GET",
  path: "/count",
  parameters: { bbox: required(box) },
  walk({ layer }, { bbox }): Results["count"] {
    return { count: countInBox(layer.runs, bbox) };
  },
});
