// Cuts a line or a polygon that was drawn on a map at the poles and at each antimeridian.

import type { Point } from "./types.js";

/** Lines, or the rings of one polygon, whose inside is given by the even-odd rule. */
type Paths = Point[][];

/** A side of the world: x or y is at `limit`, and what lies further from 0 is beyond it. */
interface Border {
  axis: 0 | 1;
  limit: number;
}

const isBeyond = (p: Point, { axis, limit }: Border): boolean => (limit > 0 ? p[axis] > limit : p[axis] < limit);

/** Where an edge meets a border. It is rounded, but the same in both directions, and exact for an end on the border. */
function crossing(inner: Point, outer: Point, { axis, limit }: Border): Point {
  const share = (limit - inner[axis]) / (outer[axis] - inner[axis]);
  const start = inner[1 - axis];
  const end = outer[1 - axis];
  const along = Math.min(Math.max(start + share * (end - start), Math.min(start, end)), Math.max(start, end));
  return axis === 0 ? [limit, along] : [along, limit];
}

/** The stretches of a path between its crossings. They lie on the two sides in turn. */
function stretches(path: Point[], border: Border): Paths {
  const found: Paths = [[path[0]]];
  for (let i = 1; i < path.length; i++) {
    const p = path[i - 1];
    const q = path[i];
    if (isBeyond(p, border) !== isBeyond(q, border)) {
      const at = isBeyond(q, border) ? crossing(p, q, border) : crossing(q, p, border);
      found[found.length - 1].push(at);
      found.push([at]);
    }
    found[found.length - 1].push(q);
  }
  return found;
}

/**
 * Closes chains that begin and end on a border into rings. Along the border, the polygon lies between the first end
 * and the second, the third and the fourth, and so on. Joining any others would add an edge that features could touch.
 */
function closeChains(chains: Paths, { axis }: Border): Paths {
  // End 2i is the first point of chain i, and end 2i + 1 its last.
  const places = chains.flatMap((chain) => [chain[0][1 - axis], chain[chain.length - 1][1 - axis]]);
  const ends = [...places.keys()].sort((a, b) => places[a] - places[b]);
  const partner = new Map(ends.map((end, i) => [end, ends[i ^ 1]]));
  const used = new Set<number>();
  const rings: Paths = [];
  for (const first of chains.keys()) {
    const joined: Paths = [];
    for (let end = 2 * first; !used.has(end >> 1); end = partner.get(end ^ 1) as number) {
      const chain = chains[end >> 1];
      used.add(end >> 1);
      joined.push(end % 2 === 0 ? chain : chain.toReversed());
    }
    if (joined.length > 0) rings.push([...joined.flat(), joined[0][0]]);
  }
  return rings;
}

/** What lies within a border, and what lies beyond it. */
function split(paths: Paths, closed: boolean, border: Border): Paths[] {
  const whole: Paths[] = [[], []];
  const chains: Paths[] = [[], []];
  for (const path of paths) {
    const found = stretches(path, border);
    const firstSide = isBeyond(path[0], border) ? 1 : 0;
    const cutRing = closed && found.length > 1;
    if (cutRing) {
      // The last stretch of a ring goes on into its first.
      const last = found.pop() as Point[];
      found[0] = last.concat(found[0].slice(1));
    }
    const sides = cutRing ? chains : whole;
    for (const [i, stretch] of found.entries()) sides[(firstSide + i) % 2].push(stretch);
  }
  return whole.map((side, i) => side.concat(closeChains(chains[i], border)));
}

const shifted = (paths: Paths, by: number): Paths => paths.map((path) => path.map(([x, y]): Point => [x + by, y]));

/** The pieces that lie in each copy of the world, moved into the true one. What is beyond a pole is dropped. */
export function cutToWorld(paths: Paths, closed: boolean): Paths[] {
  const [belowNorth] = split(paths, closed, { axis: 1, limit: 90 });
  let [middle] = split(belowNorth, closed, { axis: 1, limit: -90 });
  const pieces: Paths[] = [];
  for (const limit of [180, -180]) {
    const border: Border = { axis: 0, limit };
    let [piece, rest] = split(middle, closed, border);
    middle = piece;
    while (rest.length > 0) {
      [piece, rest] = split(shifted(rest, -2 * limit), closed, border);
      pieces.push(piece);
    }
  }
  return [middle, ...pieces].filter((piece) => piece.length > 0);
}
