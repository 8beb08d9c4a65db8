import { lineMeetsSegment, span } from "../exact.js";
import { IndexEdges } from "../format.js";
import { flag, needDifferent, optional, type Paging, paging, point, required } from "../parameters.js";
import type { Box, Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { beyond, edges, type Line } from "../walk/hull.js";
import { ordinal } from "../walk/layer.js";
import type { Walk } from "../walk/walk.js";

interface CrossingsParameters extends Paging {
  from: Point;
  to: Point;
  /** Whether to take the whole line through the two points, and not only the segment between them. */
  line: boolean;
}

const everywhere: Box = [-Infinity, -Infinity, Infinity, Infinity];

function walkCrossings(walk: Walk, parameters: CrossingsParameters): Results["crossings"] {
  const { proof } = walk;
  const { from: a, to: b, line: wholeLine, cursor, limit } = parameters;
  const line: Line = wholeLine
    ? { a, b, bounds: everywhere, ends: [beyond(a, b, -1), beyond(a, b, 1)] }
    : { a, b, bounds: span(a, b), ends: [a, b] };
  const found: Results["crossings"]["edges"] = [];
  const idOfOrdinal = new Map<number, string | number>();
  for (const [r, run] of walk.layer.runs.entries()) {
    if (r < cursor.run) continue;
    const tree = run.near(IndexEdges, wholeLine ? run.extent : line.bounds);
    if (!tree) continue;
    const firstEdge = r === cursor.run ? cursor.place : 0;
    for (const [p, q, record, place] of edges(proof, tree, line, firstEdge)) {
      const crosses = lineMeetsSegment(a, b, p, q) && (wholeLine || lineMeetsSegment(p, q, a, b));
      if (!crosses || !run.live(record)) continue;
      if (found.length === limit) return { edges: found, next: walk.cursor({ run: r, place }) };
      const key = ordinal(proof, record);
      let feature = idOfOrdinal.get(key);
      if (feature === undefined) {
        feature = walk.add(record).id;
        idOfOrdinal.set(key, feature);
      }
      // Copies, because the next edge has this q as its p, and a caller may change one.
      found.push({ feature, from: [...p], to: [...q] });
    }
  }
  return { edges: found };
}

/** The edges that a segment or a line meets. */
export const crossings = featureQuery<CrossingsParameters>({
  name: "crossings",
  method: "GET",
  path: "/crossings",
  parameters: { from: required(point), to: required(point), line: optional(flag, false), ...paging },
  check: ({ from, to }) => needDifferent(from, to),
  walk: walkCrossings,
});
