import { type Index, IndexPoints, IndexTombstones } from "../format.js";
import { box, required } from "../parameters.js";
import type { Box, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import type { Run } from "../walk/layer.js";
import { countPoints, halvesOf } from "../walk/range.js";

interface CountParameters {
  bbox: Box;
}

function countIn(run: Run, name: Index, half: Box): number {
  const tree = run.near(name, half);
  return tree ? countPoints(run.proof, tree, half) : 0;
}

/** The number of Points in a box. */
export const count = featureQuery<CountParameters>({
  name: "count",
  method: "GET",
  path: "/count",
  parameters: { bbox: required(box) },
  walk({ layer }, { bbox }): Results["count"] {
    let count = 0;
    for (const run of layer.runs) {
      for (const half of halvesOf(bbox)) {
        count += countIn(run, IndexPoints, half);
        // A removed point is still counted in its own run. Its tombstone, in a later run, cancels it.
        count -= countIn(run, IndexTombstones, half);
      }
    }
    return { count };
  },
});
