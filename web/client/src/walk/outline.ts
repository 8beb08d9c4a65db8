import type { Bytes } from "../bytes.js";
import { inside, meets, orient, segmentMeetsBox, span } from "../exact.js";
import { KindChain, KindHullBranch, KindShape } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Box, Point } from "../types.js";
import { readPoints } from "./points.js";

// A chain begins with partCount times its polygon's number, plus what it is part of: points, a line, or a ring.
const partCount = 4;
const pointsPart = 0;
const firstRingPart = 2;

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
  const [reader, [record, tree]] = proof.read(node, KindShape);
  return { envelope: reader.box(), edges: reader.uvarint(), record, tree };
}

/** The number of edges in a branch's first half, and the box of each half. */
export const readBranch = (reader: Bytes): [number, Box[]] => [reader.uvarint(), [reader.box32(), reader.box32()]];

export function readChain(reader: Bytes): Chain {
  const code = reader.uvarint();
  const points = readPoints(reader);
  const part = code % partCount;
  // A point that stands alone is an edge from itself to itself.
  const step = part === pointsPart || points.length === 1 ? 0 : 1;
  return {
    polygon: Math.floor(code / partCount),
    ring: part >= firstRingPart,
    edges: points.slice(step).map((q, i) => [points[i], q]),
  };
}

type Test = (a: Point, b: Point, chain: Chain) => boolean;

/** Whether an edge near the box passes the test. With `eager`, a half inside the box is enough. */
function search(proof: Proof, node: Node, box: Box, test: Test, eager: boolean): boolean {
  const [reader, children] = proof.read(node, KindHullBranch, KindChain);
  if (node.kind === KindChain) {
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
  const west = box[0] <= envelope[0];
  const south = box[1] <= envelope[1];
  const east = envelope[2] <= box[2];
  const north = envelope[3] <= box[3];
  // Each side of an envelope holds a vertex. With three sides within the box's, one lies wholly in the box.
  if ((west && east && (south || north)) || (south && north && (west || east))) return true;
  return search(proof, tree, box, (a, b) => segmentMeetsBox(a, b, box), true);
}

/** Whether a polygon of the shape covers p, by the parity of the edges above it. */
export function covers(proof: Proof, { envelope, tree }: Shape, p: Point): boolean {
  const odd = new Set<number>();
  const holds: Test = (a, b, { ring, polygon }) => {
    if (!ring) return false;
    const [west, east] = a[0] < b[0] ? [a, b] : [b, a];
    const above = west[0] <= p[0] && p[0] < east[0] && orient(west, east, p) < 0;
    if (above) {
      if (odd.has(polygon)) odd.delete(polygon);
      else odd.add(polygon);
    }
    return segmentMeetsBox(a, b, span(p, p));
  };
  const upwards: Box = [p[0], p[1], p[0], envelope[3]];
  const onRing = search(proof, tree, upwards, holds, false);
  return onRing || odd.size > 0;
}
