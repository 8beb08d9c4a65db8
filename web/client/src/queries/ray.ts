import { compareFractions, type Fraction, firstHit, interpolate, span } from "../exact.js";
import { IndexEdges } from "../format.js";
import { needDifferent, point, required } from "../parameters.js";
import type { Node } from "../proof.js";
import type { Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { beyond, edges, type Line } from "../walk/hull.js";
import type { Walk } from "../walk/walk.js";

interface RayParameters {
  from: Point;
  toward: Point;
}

function walkRay(walk: Walk, { from: a, toward: b }: RayParameters): Results["ray"] {
  const farthest = (axis: number): number => (a[axis] === b[axis] ? a[axis] : (b[axis] - a[axis]) * Infinity);
  const bounds = span(a, [farthest(0), farthest(1)]);
  const line: Line = { a, b, bounds, ends: [a, beyond(a, b, 1)], nearFirst: true };
  let best: Fraction | undefined;
  let point: Point | null = null;
  let kept: Node[] = [];
  for (const run of walk.layer.runs) {
    const tree = run.near(IndexEdges, line.bounds);
    if (!tree) continue;
    for (const [p, q, record] of edges(walk.proof, tree, line, 0)) {
      const t = firstHit(a, b, p, q);
      if (!t) continue;
      const order = best ? compareFractions(t, best) : -1;
      if (order > 0 || !run.live(record)) continue;
      if (order < 0) {
        best = t;
        kept = [];
        point = [interpolate(a[0], b[0], t), interpolate(a[1], b[1], t)];
        // The search under way reads these, so from now on it opens nothing beyond the hit.
        line.bounds = span(a, point);
        line.ends = [a, point];
      }
      kept.push(record);
    }
  }
  walk.addAll(kept);
  return { point };
}

/** Where a ray first meets a feature, and every feature that it meets there. */
export const ray = featureQuery<RayParameters>({
  name: "ray",
  method: "GET",
  path: "/ray",
  parameters: { from: required(point), toward: required(point) },
  check: ({ from, toward }) => needDifferent(from, toward),
  walk: walkRay,
});
