import type { Bytes } from "../bytes.js";
import {
  compareFractions,
  type Fraction,
  firstHit,
  interpolate,
  lineMeetsBox,
  lineMeetsSegment,
  meets,
  span,
} from "../exact.js";
import type { Node, Proof } from "../proof.js";
import type { Box, Point, Results } from "../types.js";
import { Position } from "./cascade.js";
import { ordinal } from "./layer.js";
import { branchKind, chainKind, readBranch, readChain } from "./outline.js";
import type { Walk } from "./walk.js";

/** The line through a and b, within bounds that may shrink during a search. */
interface Line {
  a: Point;
  b: Point;
  bounds: Box;
  /** The ends of the part within the bounds, but for rounding. They lie beyond the world where it has none. */
  ends: [Point, Point];
  /** Whether the half of a branch that a ray would enter sooner comes first. */
  nearFirst?: boolean;
}

function beyond(a: Point, b: Point, sign: number): Point {
  const length = Math.abs(b[0] - a[0]) + Math.abs(b[1] - a[1]);
  return [a[0] + sign * 1000 * ((b[0] - a[0]) / length), a[1] + sign * 1000 * ((b[1] - a[1]) / length)];
}

const along = (from: number, to: number, low: number, high: number): number =>
  from === to ? 0 : Math.min((low - from) / (to - from), (high - from) / (to - from));

type Edges = Generator<[p: Point, q: Point, record: Node, number: number], void>;

/** The distance from the line, in degrees, beyond which rounding cannot have put a hull on the wrong side. */
const margin = 1e-11;

/** Yields the edges of a hull tree that may meet the line, from the one numbered `from`. */
function edges(proof: Proof, tree: Node, line: Line, from: number): Edges {
  const { a, b, nearFirst } = line;
  const [x, y] = b[0] < a[0] ? [a[0] - b[0], a[1] - b[1]] : [b[0] - a[0], b[1] - a[1]];
  const [dx, dy] = [x / (x + Math.abs(y)), y / (x + Math.abs(y))];

  function* halves(branch: Bytes, n: number, enter: (i: number, n: number) => Edges): Edges {
    const [size, boxes] = readBranch(branch);
    // Without strips, every offset is 0 and so within both.
    const strip = (): Point => (branch.more ? [branch.float(), branch.float()] : [0, 0]);
    const [normal, ...strips] = [strip(), strip(), strip()];
    const offset = (p: Point): number => normal[0] * p[0] + normal[1] * p[1];
    const reach = (i: number): number => {
      const [west, south, east, north] = boxes[i];
      const box = Math.max(0, along(a[0], b[0], west, east), along(a[1], b[1], south, north));
      return Math.max(box, along(offset(a), offset(b), ...strips[i]));
    };
    for (const i of nearFirst && reach(1) < reach(0) ? [1, 0] : [0, 1]) {
      const [[low, high], ends] = [strips[i], line.ends.map(offset)];
      const apart = low - Math.max(...ends) > margin || Math.min(...ends) - high > margin;
      const wanted = !apart && (i === 1 || n + size > from);
      if (wanted && meets(boxes[i], line.bounds) && lineMeetsBox(a, b, boxes[i])) yield* enter(i, n + i * size);
    }
  }

  function* outline(node: Node, n: number): Edges {
    const [reader, children] = proof.read(node, branchKind, chainKind);
    if (node.kind === branchKind) return yield* halves(reader, n, (i, first) => outline(children[i], first));
    for (const [i, [p, q]] of readChain(reader).edges.entries()) {
      if (n + i >= from && meets(span(p, q), line.bounds)) yield [p, q, children[0], n + i];
    }
  }

  function* vertex(at: Position, n: number): Edges {
    const sides = at.value.points().map((v) => dx * (v[1] - a[1]) - dy * (v[0] - a[0]));
    if (sides.every((d) => d > margin) || sides.every((d) => d < -margin)) return;
    yield* at.link ? outline(at.link, n) : halves(at.data(), n, (i, first) => vertex(at.down(i), first));
  }

  return vertex(new Position(proof, tree, dy), 0);
}

export function crossings(walk: Walk): Results["crossings"] {
  const { proof } = walk;
  const { from: a, to: b, line, cursor, limit } = walk.request;
  const bounds: Box = line ? [-Infinity, -Infinity, Infinity, Infinity] : span(a, b);
  const part: Line = { a, b, bounds, ends: line ? [beyond(a, b, -1), beyond(a, b, 1)] : [a, b] };
  const found: Results["crossings"]["edges"] = [];
  const ids = new Map<number, string | number>();
  for (const [r, run] of walk.layer.runs.entries()) {
    const tree = r >= cursor.run && run.near("edges", line ? run.extent : bounds);
    if (!tree) continue;
    for (const [p, q, record, place] of edges(proof, tree, part, r === cursor.run ? cursor.place : 0)) {
      if (!lineMeetsSegment(a, b, p, q) || !(line || lineMeetsSegment(p, q, a, b)) || !run.live(record)) continue;
      if (found.length === limit) return { edges: found, next: walk.cursor({ run: r, place }) };
      const feature = ids.get(ordinal(proof, record)) ?? walk.add(record).id;
      ids.set(ordinal(proof, record), feature);
      // The next edge has the same array as its p, and a caller may change one.
      found.push({ feature, from: [...p], to: [...q] });
    }
  }
  return { edges: found };
}

export function ray(walk: Walk): Results["ray"] {
  const { from: a, toward: b } = walk.request;
  const far = (i: number): number => (a[i] === b[i] ? a[i] : (b[i] - a[i]) * Infinity);
  const line: Line = { a, b, bounds: span(a, [far(0), far(1)]), ends: [a, beyond(a, b, 1)], nearFirst: true };
  let best: Fraction | undefined;
  let point: Point | null = null;
  let kept: Node[] = [];
  for (const run of walk.layer.runs) {
    const tree = run.near("edges", line.bounds);
    for (const [p, q, record] of tree ? edges(walk.proof, tree, line, 0) : []) {
      const t = firstHit(a, b, p, q);
      if (!t) continue;
      const order = best ? compareFractions(t, best) : -1;
      if (order > 0 || !run.live(record)) continue;
      if (order < 0) {
        best = t;
        kept = [];
        point = [interpolate(a[0], b[0], t), interpolate(a[1], b[1], t)];
        line.bounds = span(a, point);
        line.ends = [a, point];
      }
      kept.push(record);
    }
  }
  walk.addAll(kept);
  return { point };
}
