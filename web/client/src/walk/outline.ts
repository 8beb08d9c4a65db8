import type { Bytes } from "../bytes.js";
import { inside, meets, orient, segmentMeetsBox, span } from "../exact.js";
import type { Node, Proof } from "../proof.js";
import type { Box, Point } from "../types.js";

export const [branchKind, chainKind] = [45, 46];

export interface Shape {
  envelope: Box;
  edges: number;
  record: Node;
  tree: Node;
}

export interface Chain {
  polygon: number;
  ring: boolean;
  edges: [Point, Point][];
}

export function openShape(proof: Proof, node: Node): Shape {
  const [reader, [record, tree]] = proof.read(node, 44);
  return { envelope: reader.box(), edges: reader.uvarint(), record, tree };
}

/** The number of edges in a branch's first half, and the box of each half. */
export const readBranch = (reader: Bytes): [number, Box[]] => [reader.uvarint(), [reader.box32(), reader.box32()]];

export function readChain(reader: Bytes): Chain {
  const code = reader.uvarint();
  const points = reader.points();
  const step = code % 4 === 0 || points.length === 1 ? 0 : 1;
  return {
    polygon: Math.floor(code / 4),
    ring: code % 4 >= 2,
    edges: points.slice(step).map((q, i) => [points[i], q]),
  };
}

type Test = (a: Point, b: Point, chain: Chain) => boolean;

/** Whether an edge near the box passes the test. With `eager`, a half inside the box is enough. */
function search(proof: Proof, node: Node, box: Box, test: Test, eager: boolean): boolean {
  const [reader, children] = proof.read(node, branchKind, chainKind);
  if (node.kind === chainKind) {
    const chain = readChain(reader);
    return chain.edges.some(([a, b]) => test(a, b, chain));
  }
  const [, boxes] = readBranch(reader);
  if (eager && boxes.some((half) => inside(half, box))) return true;
  return boxes.some((half, i) => meets(half, box) && search(proof, children[i], box, test, eager));
}

/** Whether an edge of the shape meets the box. */
export function touches(proof: Proof, { envelope, tree }: Shape, box: Box): boolean {
  if (!meets(envelope, box)) return false;
  const [w, s, e, n] = envelope.map((side, i) => box[i % 2] <= side && side <= box[(i % 2) + 2]);
  // Each side of an envelope holds a vertex.
  if ((w && e && (s || n)) || (s && n && (w || e))) return true;
  return search(proof, tree, box, (a, b) => segmentMeetsBox(a, b, box), true);
}

/** Whether a polygon of the shape covers p, by the parity of the edges above it. */
export function covers(proof: Proof, { envelope, tree }: Shape, p: Point): boolean {
  const odd = new Set<number>();
  const holds: Test = (a, b, { ring, polygon }) => {
    if (!ring) return false;
    const [west, east] = a[0] < b[0] ? [a, b] : [b, a];
    if (west[0] <= p[0] && p[0] < east[0] && orient(west, east, p) < 0 && !odd.delete(polygon)) odd.add(polygon);
    return segmentMeetsBox(a, b, span(p, p));
  };
  return search(proof, tree, [p[0], p[1], p[0], envelope[3]], holds, false) || odd.size > 0;
}
