import type { Box, Point } from "../types.js";
import { fail, type Hints, isOnEarth, meters, type RouteOptions } from "./file.js";

/** One way to read the numbers of a polyline. Each point has `stride` of them: latitude, longitude and perhaps height. */
export interface Codec {
  decimals: number;
  stride: number;
}

function failAsDamaged(): never {
  fail(
    "its encoded polyline is damaged or cut short; one that is copied out of JSON needs its quotes, or \\ in place of each \\\\",
  );
}

/** Each character holds five bits of a number, the lowest first, and a sixth that says that more follow. */
export function numbersIn(text: string): number[] {
  const numbers: number[] = [];
  let value = 0;
  let weight = 1;
  for (let i = 0; i < text.length; i++) {
    const bits = text.charCodeAt(i) - 63;
    value += (bits & 31) * weight;
    weight *= 32;
    if (bits < 0 || bits > 63 || !(value <= 2e12)) failAsDamaged();
    if (bits >= 32) continue;
    numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
    value = 0;
    weight = 1;
  }
  return weight === 1 ? numbers : failAsDamaged();
}

export function decode({ decimals, stride }: Codec, numbers: number[]): Point[] {
  const scale = Number(`1e${decimals}`);
  const points: Point[] = [];
  let lat = 0;
  let lon = 0;
  for (let i = 0; i < numbers.length; i += stride) {
    lat += numbers[i];
    lon += numbers[i + 1];
    points.push([lon / scale, lat / scale]);
  }
  return points;
}

/** How far a line's bounding box is from the one in the file, in degrees. */
function misfit({ near, far }: Hints, points: Point[]): number {
  if (!near || !far) return 0;
  let degrees = 0;
  for (const axis of [0, 1]) {
    const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
    degrees += Math.abs(low - near[axis]) + Math.abs(high - far[axis]);
  }
  return degrees;
}

/** Whether a line is on the Earth, and has a point in or beside an extent. */
function fits(line: Point[], extent?: Box): boolean {
  if (!extent || !line.every(isOnEarth)) return false;
  const margin = 0.001;
  const [west, south, east, north] = extent;
  return line.some(([x, y]) => {
    const pastWest = x >= west - margin;
    const beforeEast = x <= east + margin;
    const inLongitude = west > east ? pastWest || beforeEast : pastWest && beforeEast;
    return inLongitude && y >= south - margin && y <= north + margin;
  });
}

/**
 * Chooses between the lines that 5 and 6 decimals give, and says why. The file's own word goes before the extent,
 * so that a route from elsewhere is proved off the roads, and is not shrunk onto them.
 */
function precisionOf(hints: Hints, five: Point[], six: Point[], options: RouteOptions): [number, string] {
  if (options.precision) return [options.precision, "as asked"];
  if (hints.stated) return [hints.stated, "as the file states"];
  if (hints.near) {
    const clearly = 10;
    const offFive = meters(hints.near, five[0]);
    const offSix = meters(hints.near, six[0]);
    if (clearly * offFive < offSix) return [5, "by the places in the file"];
    if (clearly * offSix < offFive) return [6, "by the places in the file"];
  }
  const fitsFive = fits(five, options.extent);
  if (fitsFive !== fits(six, options.extent)) return [fitsFive ? 5 : 6, "by the layer's extent"];
  if (hints.usual) return [hints.usual, "as is usual for this router"];
  const starts = `its polyline starts at ${five[0]} with 5 decimals and at ${six[0]} with 6`;
  if (!options.extent) fail(`${starts}: give the option extent or precision`);
  const which = fitsFive ? "both lines are" : "neither line is";
  fail(`${starts}, and ${which} in the layer's extent: say which with the option precision`);
}

/** Chooses the codec of a route's polylines, and says which and why. */
export function settle(hints: Hints, polylines: number[][], options: RouteOptions): [Codec, string] {
  const divides = (stride: number): boolean => polylines.every((numbers) => numbers.length % stride === 0);
  const strides = (hints.mayHaveHeights ? [2, 3] : [2]).filter(divides);
  if (strides.length === 0 || polylines[0].length === 0) failAsDamaged();
  const lineBy = (codec: Codec): Point[] => polylines.flatMap((numbers) => decode(codec, numbers));
  const withDecimals = (decimals: number): Codec =>
    strides
      .map((stride) => ({ decimals, stride }))
      .reduce((best, other) => (misfit(hints, lineBy(other)) < misfit(hints, lineBy(best)) ? other : best));
  const [decimals, reason] = precisionOf(hints, lineBy(withDecimals(5)), lineBy(withDecimals(6)), options);
  const codec = withDecimals(decimals);
  return [codec, `${decimals} decimals${codec.stride === 3 ? " and heights" : ""}, ${reason}`];
}
