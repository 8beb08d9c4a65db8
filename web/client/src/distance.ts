// Distances from one place, as squared chords of the unit sphere. docs/proof-shapes.md gives the reasons.

import { chord2, quarterArctan, radiansPerDegree, sincos, unit, type Vector } from "./sphere.js";
import type { Box, Point } from "./types.js";

/** What is taken off each lower bound on a chord, for rounding. */
const slack = 1e-13;
const edgeTolerance = 1e-11;
const relativeTolerance = 1e-7;

const cosine = (degrees: number): number => sincos(degrees)[1];
const halfChord = (degrees: number): number => sincos(degrees / 2)[0];

function lowered(chord: number): number {
  const less = Math.max(chord - slack, 0);
  return less * less;
}

/** A bound that toEdge never goes below for an edge within the box: the haversine formula, each factor at its least. */
export function toBox([x, y]: Point, [west, south, east, north]: Box): number {
  const along = halfChord(Math.max(south - y, y - north, 0));
  let gap = 0;
  if (x < west) gap = Math.min(west - x, x + 360 - east);
  else if (x > east) gap = Math.min(x - east, west + 360 - x);
  const across = halfChord(gap);
  const narrowest = cosine(Math.min(Math.max(-south, north), 90));
  return lowered(2 * Math.sqrt(along * along + cosine(y) * narrowest * across * across));
}

/** A box that reaches some degrees north and south of a point and may wrap, and a bound for all outside it. */
export function around([x, y]: Point, degrees: number): [Box, number] {
  const narrowest = cosine(Math.min(Math.abs(y) + degrees, 90));
  if (degrees >= 90 * narrowest) return [[-180, y - degrees, 180, y + degrees], lowered(2 * halfChord(degrees))];
  const width = degrees / narrowest;
  const west = x - width <= -180 ? x - width + 360 : x - width;
  const east = x + width >= 180 ? x + width - 360 : x + width;
  return [[west, y - degrees, east, y + degrees], lowered(2 * narrowest * halfChord(width))];
}

/** How far along the straight segment uv its nearest point to o is, and the squared distance to that. */
function project(o: Vector, u: Vector, v: Vector): [number, number] {
  let dot = 0;
  for (let i = 0; i < 3; i++) dot += (o[i] - u[i]) * (v[i] - u[i]);
  const length2 = chord2(u, v);
  const t = length2 > 0 ? Math.min(Math.max(dot / length2, 0), 1) : 0;
  const nearest = u.map((start, i) => start + t * (v[i] - start));
  return [t, chord2(o, nearest)];
}

/**
 * The lesser of `best` and the squared chord from o to the edge pq, which is straight in longitude and latitude.
 * `measured` is told of each point of the edge that is tried.
 */
export function toEdge(
  o: Vector,
  p: Point,
  q: Point,
  best: number,
  measured?: (at: Point, chord: number) => void,
): number {
  const measure = (at: Point): Vector => {
    const vector = unit(at);
    const chord = chord2(o, vector);
    measured?.(at, chord);
    best = Math.min(best, chord);
    return vector;
  };
  // Halves the edge until it is nearly straight in space, and drops the halves that cannot be nearer.
  const refine = (a: Point, u: Vector, b: Point, v: Vector): void => {
    const dx = b[0] - a[0];
    const dy = b[1] - a[1];
    const east = Math.abs(dx) * radiansPerDegree;
    const north = Math.abs(dy) * radiansPerDegree;
    const widest = Math.sqrt(u[0] * u[0] + u[1] * u[1]) + north;
    const sag = (east * east * widest + (2 * east + north) * north) / 8;
    const [nearest, gap2] = project(o, u, v);
    const chord = Math.sqrt(best);
    const tolerance = edgeTolerance + relativeTolerance * chord;
    if (Math.sqrt(gap2) - sag >= chord - tolerance) return;
    const straight = sag <= tolerance;
    const t = straight ? nearest : 0.5;
    const m: Point = [a[0] + t * dx, a[1] + t * dy];
    const w = measure(m);
    if (straight) return;
    const secondFirst = chord2(o, v) < chord2(o, u);
    if (secondFirst) refine(m, w, b, v);
    refine(a, u, m, w);
    if (!secondFirst) refine(m, w, b, v);
  };
  const u = measure(p);
  const v = measure(q);
  if (p[0] !== q[0] || p[1] !== q[1]) refine(p, u, q, v);
  return best;
}

/** The angle from the x axis to (x, y), in degrees from -180 to 180. */
export function bearing(x: number, y: number): number {
  const acute = (8 * quarterArctan(Math.abs(y) / (Math.abs(x) + Math.sqrt(x * x + y * y)))) / radiansPerDegree;
  const angle = x < 0 ? 180 - acute : acute;
  return y < 0 ? -angle : angle;
}
