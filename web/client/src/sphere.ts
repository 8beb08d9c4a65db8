// Math.sin and its kin differ between runtimes in their last bits. These series do not.

import type { Point } from "./types.js";

export const radiansPerDegree = 0.017453292519943295;
/** The mean radius of the Earth, in metres. */
const earthRadius = 6371008.8;

export type Vector = readonly number[];

export function sincos(degrees: number): [sin: number, cos: number] {
  const quarter = Math.floor(degrees / 90 + 0.5);
  const x = (degrees - 90 * quarter) * radiansPerDegree;
  // The Taylor series of both, within 45° of 0, by Horner's rule.
  let s = 1;
  let c = 1;
  for (let k = 16; k >= 2; k -= 2) {
    s = 1 - s * ((x * x) / (k * (k + 1)));
    c = 1 - c * ((x * x) / (k * (k - 1)));
  }
  s *= x;
  // Each quarter turn moves sine and cosine one place along. Subtracting from 0 avoids -0.
  const turns = [s, c, 0 - s, 0 - c];
  return [turns[quarter & 3], turns[(quarter + 1) & 3]];
}

export function unit([x, y]: Point): Vector {
  const [sinX, cosX] = sincos(x);
  const [sinY, cosY] = sincos(y);
  return [cosY * cosX, cosY * sinX, sinY];
}

/** The square of the distance through the sphere. */
export function chord2(u: Vector, v: Vector): number {
  const dx = u[0] - v[0];
  const dy = u[1] - v[1];
  const dz = u[2] - v[2];
  return dx * dx + dy * dy + dz * dz;
}

/** The length of the great circle over a squared chord. */
export function meters(chord: number): number {
  const h = Math.min(chord / 4, 1);
  // The tangent is that of a quarter of the arc.
  return quarterArctan(Math.sqrt(h) / (1 + Math.sqrt(1 - h))) * (16 * earthRadius);
}

/** A quarter of the angle with a tangent from 0 to 1. Halving the angle twice makes the series converge fast. */
export function quarterArctan(tangent: number): number {
  let t = tangent;
  for (let i = 0; i < 2; i++) t /= 1 + Math.sqrt(1 + t * t);
  let sum = 0;
  for (let k = 23; k >= 1; k -= 2) sum = 1 / k - sum * (t * t);
  return t * sum;
}

export const millimeters = (length: number): number => Math.floor(length * 1000 + 0.5);

/** The same as meters, to the millimetre, as answers give it. */
export const roundedMeters = (chord: number): number => millimeters(meters(chord)) / 1000;
