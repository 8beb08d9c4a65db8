// Segments with their geometry, and places on them.

import { textOf } from "../bytes.js";
import { KindLine } from "../format.js";
import type { Node } from "../proof.js";
import { chord2, meters, millimeters, unit } from "../sphere.js";
import type { Point } from "../types.js";
import type { Network, Segment } from "./network.js";

/** A segment, and how far along it each of its points is. */
export interface Track extends Segment {
  id: number;
  points: Point[];
  along: number[];
}

/** A junction, or a place between the ends of a track. */
export type Position = { junction: number } | { junction?: undefined; track: Track; along: number };

export function openTrack(network: Network, id: number, node: Node): Track {
  const segment = network.open(node);
  const positions: Point[] = JSON.parse(textOf(network.proof.open(segment.line, KindLine).payload)).coordinates;
  const points = positions.map(([x, y]): Point => [x, y]);
  const units = points.map(unit);
  const along = [0];
  let sum = 0;
  for (let i = 1; i < points.length - 1; i++) {
    sum += meters(chord2(units[i - 1], units[i]));
    along.push(millimeters(sum));
  }
  along.push(segment.length);
  return { ...segment, id, points, along };
}

/** A track's `to`, or else its `from`. */
export function endOf(track: Track, atTo: boolean): { junction: number; along: number; point: Point } {
  const i = atTo ? track.points.length - 1 : 0;
  return { junction: atTo ? track.to : track.from, along: track.along[i], point: track.points[i] };
}

/** How far along a track the place is that lies a share of the way through edge i. */
export const alongEdge = ({ along }: Track, i: number, t: number): number =>
  along[i] + Math.floor(t * (along[i + 1] - along[i]) + 0.5);

export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];

/** How far from a to b the point nearest to p is, from 0 to 1. */
export function share(p: Point, a: Point, b: Point): number {
  const ab = minus(b, a);
  return dot(ab, ab) === 0 ? 0 : Math.min(Math.max(dot(minus(p, a), ab) / dot(ab, ab), 0), 1);
}
