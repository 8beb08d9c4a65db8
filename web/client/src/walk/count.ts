import { type Index, IndexPoints, IndexTombstones } from "../format.js";
import type { Box } from "../types.js";
import type { Run } from "./layer.js";
import { countPoints, halvesOf } from "./range.js";

function countIn(run: Run, name: Index, half: Box): number {
  const tree = run.near(name, half);
  return tree ? countPoints(run.proof, tree, half) : 0;
}

/** The number of Points in a box. */
export function countInBox(runs: Run[], box: Box): number {
  let count = 0;
  for (const run of runs) {
    for (const half of halvesOf(box)) {
      count += countIn(run, IndexPoints, half);
      // A removed point is still counted in its own run. Its tombstone, in a later run, cancels it.
      count -= countIn(run, IndexTombstones, half);
    }
  }
  return count;
}
