import type { Bytes } from "../bytes.js";
import { orient, span } from "../exact.js";
import type { Node, Proof } from "../proof.js";
import type { Point, Results } from "../types.js";
import { Position } from "./cascade.js";
import type { Run } from "./layer.js";
import { covers, openShape } from "./outline.js";
import { halves, readHead, type Subpath } from "./path.js";
import { range } from "./range.js";
import type { Walk } from "./walk.js";

const [coverKind, rimsKind] = [49, 50];

const heights = (reader: Bytes): Point => reader.point();

/** Yields the records of a region, and of the outlines that touch it at p. */
function* region(proof: Proof, link: Node, [x, y]: Point): Generator<Node, void> {
  const [reader, children] = proof.read(link, coverKind, rimsKind);
  if (link.kind === coverKind) return yield* children;
  yield* proof.open(children[0], coverKind).children;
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
  const descend = (at: Position, lo: number, hi: number, lowest: number): void => {
    if (hi - lo <= 1) {
      for (const record of at.link ? region(proof, at.link, p) : []) records.push(record);
      return;
    }
    const mid = Math.floor((lo + hi) / 2);
    const spanned = at.value.more;
    const side = spanned ? orient(at.value.point(), at.value.point(), p) : lowest < mid ? -1 : 1;
    if (side <= 0) descend(at.down(0), lo, mid, lowest);
    if (side >= 0) descend(at.down(1), mid, hi, spanned ? at.value.uvarint() : lowest);
  };

  const box = span(p, p);
  const index = run.near("polygons", box);
  if (index) {
    const [reader, [cascade]] = proof.read(index, 48);
    descend(new Position(proof, cascade, p[0], true), 0, reader.uvarint(), 0);
  }
  const deep = run.near("deep", box);
  for (const [node] of deep ? range(proof, deep, box) : []) {
    const shape = openShape(proof, node);
    if (covers(proof, shape, p)) records.push(shape.record);
  }
  return records;
}

export function locate(walk: Walk): Results["locate"] {
  walk.addAll(walk.layer.runs.flatMap((run) => covering(run, walk.request.point).filter((record) => run.live(record))));
  return {};
}
