import type { Bytes } from "../bytes.js";
import { orient, span } from "../exact.js";
import { IndexDeep, IndexPolygons, KindCover, KindLocation, KindRims } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Point } from "../types.js";
import { Position } from "./cascade.js";
import { ordinal, type Run } from "./layer.js";
import { covers, openShape, type Shape } from "./outline.js";
import { halves, readHead, type Subpath } from "./path.js";
import { range } from "./range.js";

/** The property of a path of rims: the least and the greatest latitude. */
const heights = (reader: Bytes): Point => reader.point();

/** Yields the records of a region, and of the outlines that touch it at p. */
function* region(proof: Proof, link: Node, [x, y]: Point): Generator<Node, void> {
  const [reader, children] = proof.read(link, KindCover, KindRims);
  if (link.kind === KindCover) return yield* children;
  yield* proof.open(children[0], KindCover).children;
  if (reader.float() !== x) return;
  const pending: Subpath<Point>[] = [readHead(reader, children[1], heights)];
  for (const rim of pending) {
    if (y < rim.property[0] || rim.property[1] < y) continue;
    if (rim.length === 1) yield rim.node;
    else pending.push(...halves(proof, rim, heights));
  }
}

/** The records of the run's features that cover p, removed ones included. Some may come twice. */
export function covering(run: Run, p: Point): Node[] {
  const { proof } = run;
  const records: Node[] = [];
  // Halves the ranks lo ≤ r < hi of the regions that p may be in. On a separator it goes both ways.
  const descend = (at: Position, lo: number, hi: number, lowest: number): void => {
    if (hi - lo <= 1) {
      if (!at.link) return;
      for (const record of region(proof, at.link, p)) records.push(record);
      return;
    }
    const mid = Math.floor((lo + hi) / 2);
    if (!at.value.more) {
      // The separator has no edge of its own here. It shares one that was met before, which gave `lowest`.
      if (lowest < mid) descend(at.down(0), lo, mid, lowest);
      else descend(at.down(1), mid, hi, lowest);
      return;
    }
    const a = at.value.point();
    const b = at.value.point();
    const side = orient(a, b, p);
    if (side <= 0) descend(at.down(0), lo, mid, lowest);
    if (side >= 0) descend(at.down(1), mid, hi, at.value.uvarint());
  };

  const box = span(p, p);
  const index = run.near(IndexPolygons, box);
  if (index) {
    const [reader, [cascade]] = proof.read(index, KindLocation);
    const ranks = reader.uvarint();
    descend(new Position(proof, cascade, p[0], true), 0, ranks, 0);
  }
  const deep = run.near(IndexDeep, box);
  if (!deep) return records;
  for (const [node] of range(proof, deep, box)) {
    const shape = openShape(proof, node);
    if (covers(proof, shape, p)) records.push(shape.record);
  }
  return records;
}

/** Up to this many edges, a shape's own outline shows whether it covers a point. Beyond it, point location does. */
const maxOutlineEdges = 256;

/** Whether a polygon of a shape of the run covers p. */
export function holds(run: Run, shape: Shape, p: Point): boolean {
  const { proof } = run;
  if (shape.edges <= maxOutlineEdges) return covers(proof, shape, p);
  const own = ordinal(proof, shape.record);
  // The format opens every covering record, so this must not stop at the first that agrees.
  const ordinals = covering(run, p).map((record) => ordinal(proof, record));
  return ordinals.includes(own);
}
