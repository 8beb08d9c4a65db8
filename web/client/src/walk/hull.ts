// The hull tree, which finds the edges near a line.

import type { Bytes } from "../bytes.js";
import { lineMeetsBox, meets, span } from "../exact.js";
import { KindChain, KindHullBranch } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Box, Point } from "../types.js";
import { Position } from "./cascade.js";
import { readBranch, readChain } from "./outline.js";
import { readPoints } from "./points.js";

/** The line through a and b, within bounds that may shrink during a search. */
export interface Line {
  a: Point;
  b: Point;
  bounds: Box;
  /** The ends of the part within the bounds, but for rounding. They lie beyond the world where it has none. */
  ends: [Point, Point];
  /** Whether the half of a branch that a ray would enter sooner comes first. */
  nearFirst?: boolean;
}

/** More degrees than lie between any two places. */
const pastWorld = 1000;

/** A point of the line ab that is outside the world: ahead of a if the sign is 1, behind it if -1. */
export function beyond(a: Point, b: Point, sign: number): Point {
  const length = Math.abs(b[0] - a[0]) + Math.abs(b[1] - a[1]);
  return [a[0] + sign * pastWorld * ((b[0] - a[0]) / length), a[1] + sign * pastWorld * ((b[1] - a[1]) / length)];
}

/** The t at which from + t(to − from) enters the interval from low to high. */
const along = (from: number, to: number, low: number, high: number): number =>
  from === to ? 0 : Math.min((low - from) / (to - from), (high - from) / (to - from));

type Edges = Generator<[p: Point, q: Point, record: Node, number: number], void>;

/** The distance from the line, in degrees, beyond which rounding cannot have put a hull on the wrong side. */
const margin = 1e-11;

/** Yields the edges of a hull tree that may meet the line, from the one numbered `from`. */
export function edges(proof: Proof, tree: Node, line: Line, from: number): Edges {
  const { a, b, nearFirst } = line;
  // The direction of the line, turned eastwards and scaled so that dx + |dy| is 1. The cascade's key is dy.
  const [x, y] = b[0] < a[0] ? [a[0] - b[0], a[1] - b[1]] : [b[0] - a[0], b[1] - a[1]];
  const dx = x / (x + Math.abs(y));
  const dy = y / (x + Math.abs(y));

  function* halves(branch: Bytes, n: number, enter: (i: number, n: number) => Edges): Edges {
    const [size, boxes] = readBranch(branch);
    // Without strips, every offset is 0 and so within both.
    const strip = (): Point => (branch.more ? [branch.float(), branch.float()] : [0, 0]);
    const normal = strip();
    const strips = [strip(), strip()];
    const offset = (p: Point): number => normal[0] * p[0] + normal[1] * p[1];
    const reach = (i: number): number => {
      const [west, south, east, north] = boxes[i];
      const box = Math.max(0, along(a[0], b[0], west, east), along(a[1], b[1], south, north));
      return Math.max(box, along(offset(a), offset(b), ...strips[i]));
    };
    const order = nearFirst && reach(1) < reach(0) ? [1, 0] : [0, 1];
    for (const i of order) {
      const [low, high] = strips[i];
      const ends = line.ends.map(offset);
      const apart = low - Math.max(...ends) > margin || Math.min(...ends) - high > margin;
      const wanted = !apart && (i === 1 || n + size > from);
      if (wanted && meets(boxes[i], line.bounds) && lineMeetsBox(a, b, boxes[i])) yield* enter(i, n + i * size);
    }
  }

  function* outline(node: Node, n: number): Edges {
    const [reader, children] = proof.read(node, KindHullBranch, KindChain);
    if (node.kind === KindHullBranch) return yield* halves(reader, n, (i, first) => outline(children[i], first));
    for (const [i, [p, q]] of readChain(reader).edges.entries()) {
      if (n + i >= from && meets(span(p, q), line.bounds)) yield [p, q, children[0], n + i];
    }
  }

  function* vertex(at: Position, n: number): Edges {
    // The value holds the hull's extreme points across the line. If they are all on one side, so is the hull.
    const sides = readPoints(at.value).map((v) => dx * (v[1] - a[1]) - dy * (v[0] - a[0]));
    if (sides.every((d) => d > margin) || sides.every((d) => d < -margin)) return;
    if (at.link) yield* outline(at.link, n);
    else yield* halves(at.data(), n, (i, first) => vertex(at.down(i), first));
  }

  return vertex(new Position(proof, tree, dy), 0);
}
