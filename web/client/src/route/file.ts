import { isObject } from "../json.js";
import type { Box, Point } from "../types.js";

/** What a file leaves open. */
export interface RouteOptions {
  /** The layer's verified extent, which settles the precision of an encoded polyline. */
  extent?: Box;
  /** The decimals of an encoded polyline, whatever the file and the extent show. */
  precision?: 5 | 6;
  /** Which of a file's routes to read, from 1. The default is a router's first. */
  route?: number;
  /** The only leg to read, from 1. */
  leg?: number;
  /** That of the check, in metres. Legs may be this far apart, and always 2 m. */
  tolerance?: number;
}

/** What a file says of its encoded polylines, which themselves say neither their precision nor whether they have heights. */
export interface Hints {
  /** Decimals, as the file states them. */
  stated?: number;
  /** Decimals, as its router has them by default. */
  usual?: number;
  /** A place near the start. With `far`, they are the corners of the line's bounding box. */
  near?: Point;
  far?: Point;
  mayHaveHeights?: boolean;
}

export interface Route extends Hints {
  /** Each is a list of pieces, which are encoded polylines or GeoJSON LineStrings as JSON gave them. */
  legs: unknown[][];
}

/** What one format found. */
export interface RouteFile {
  name: string;
  routes: Route[];
  /** Whether the routes are ways to make one trip, of which the first is the router's choice. */
  alternatives?: boolean;
  remark?: string;
}

export function fail(message: string): never {
  throw new TypeError(message);
}

export function failAsUnknown(): never {
  fail(
    "it is no route: give a reply of OSRM, Valhalla, GraphHopper or gisd, an encoded polyline, GPX or GeoJSON lines",
  );
}

export const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Follows names and indexes into a JSON value. It gives undefined for null, and where they lead nowhere. */
export function at(value: unknown, ...path: (string | number)[]): unknown {
  let found = value;
  for (const step of path) {
    if (typeof step === "number") found = list(found)[step];
    else found = isObject(found) ? found[step] : undefined;
  }
  return found ?? undefined;
}

export function pointOf(x: unknown, y: unknown): Point | undefined {
  return Number.isFinite(x) && Number.isFinite(y) ? [x as number, y as number] : undefined;
}

export const positionOf = (value: unknown): Point | undefined => pointOf(at(value, 0), at(value, 1));

export const lineString = (coordinates: unknown): unknown => ({ type: "LineString", coordinates });

export const isOnEarth = ([x, y]: Point): boolean => Math.abs(x) <= 180 && Math.abs(y) <= 90;

/** A distance that is good for short ones. */
export function meters(a: Point, b: Point): number {
  const metersPerDegree = 111_195;
  return metersPerDegree * Math.hypot((a[0] - b[0]) * Math.cos((a[1] * Math.PI) / 180), a[1] - b[1]);
}

/** Appends points to a line, without repeating the one that they share. */
export function extend(line: Point[], points: Point[]): void {
  const end = line.at(-1);
  points.forEach((point, i) => {
    if (i > 0 || point[0] !== end?.[0] || point[1] !== end[1]) line.push(point);
  });
}
