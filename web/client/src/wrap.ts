// Maps repeat the world east and west, and report coordinates beyond ±180 and ±90. This brings a question back onto the
// earth with the meaning that it has on the map. What has no such meaning is left as it is, for the request to refuse.

import type { Geometry } from "geojson";
import { cutToWorld } from "./cut.js";
import { geometryOf, type Part, readGeometry } from "./geometry.js";
import { isObject, type Json } from "./json.js";
import { refuse } from "./parameters.js";
import type { Point, Question } from "./types.js";

/** A hundred turns. No map shows so much, so a larger number is a mistake, such as metres. */
const maxDegrees = 36_000;

const isDegrees = (value: unknown): boolean => typeof value === "number" && Math.abs(value) <= maxDegrees;
const areDegrees = (value: unknown, count: number): value is number[] =>
  Array.isArray(value) && value.length === count && value.every(isDegrees);

/** The middle of the copy of the world that holds a longitude. Subtracting it from one in that copy is exact. */
const worldOf = (x: number): number => (Math.abs(x) <= 180 ? 0 : 360 * Math.round(x / 360));
const wrap = (x: number): number => x - worldOf(x);

/** A latitude beyond a pole is no place, and is most often a longitude in the wrong position. So it is not clamped. */
function wrapPoint(point: unknown): unknown {
  return areDegrees(point, 2) ? [wrap(point[0]), point[1]] : point;
}

function wrapBox(box: unknown): unknown {
  if (!areDegrees(box, 4)) return box;
  const [west, south, east, north] = box;
  if (south > 90 || north < -90 || west - east > 360) return box;
  const bottom = Math.max(south, -90);
  const top = Math.min(north, 90);
  const passesEdge = Math.abs(west) > 180 || Math.abs(east) > 180;
  if (passesEdge && east - west >= 360) return [-180, bottom, 180, top];
  return [wrap(west), bottom, wrap(east), top];
}

/** Moves points by one number of turns. Wrapping each end of an edge from 179 to 181 would send it around the world. */
function shiftTogether(points: Point[], what: string, fix: string): Point[] {
  const west = points.reduce((least, [x]) => Math.min(least, x), Infinity);
  const east = points.reduce((most, [x]) => Math.max(most, x), -Infinity);
  const shift = worldOf((west + east) / 2);
  if (west - shift < -180 || east - shift > 180) {
    refuse(`the ${what} runs across the antimeridian, from longitude ${west} to ${east}: ${fix}`);
  }
  return points.map(([x, y]) => [x - shift, y]);
}

function shiftEnds(from: unknown, to: unknown, what: string, fix: string): unknown[] {
  if (!areDegrees(from, 2) || !areDegrees(to, 2)) return [from, to];
  return shiftTogether([from, to] as unknown as Point[], what, fix);
}

/** The parts of a posted geometry of a type, or of any. */
function partsOf(body: unknown, type?: string): Part[] | undefined {
  const json: Json = JSON.parse(JSON.stringify(body ?? null));
  const geometry = geometryOf(json);
  if (type && !(isObject(geometry) && geometry.type === type)) return undefined;
  const parts = readGeometry(json, Infinity, (x, y) => isDegrees(x) && isDegrees(y));
  return parts.length > 0 ? parts : undefined;
}

function wrapShape(body: unknown): unknown {
  const geometries: unknown[] = [];
  const polygons: Point[][][] = [];
  for (const { kind, points } of partsOf(body) ?? []) {
    if (kind === "points") geometries.push({ type: "MultiPoint", coordinates: points.map(wrapPoint) });
    else if (kind === "shell") polygons.push([points]);
    else if (kind === "hole") polygons[polygons.length - 1].push(points);
    else geometries.push(...piecesOf([points], "MultiLineString"));
  }
  for (const rings of polygons) geometries.push(...piecesOf(rings, "Polygon"));
  return geometries.length > 0 ? { type: "GeometryCollection", geometries } : body;
}

function piecesOf(paths: Point[][], type: Geometry["type"]): unknown[] {
  const pieces = cutToWorld(paths, type === "Polygon");
  if (pieces.length === 0) refuse("a part of the body lies beyond a pole: give longitude first, and then latitude");
  return pieces.map((coordinates) => ({ type, coordinates }));
}

function wrapMembers({ query, ...members }: Record<string, unknown>): Record<string, unknown> {
  switch (query) {
    case "crossings": {
      const [from, to] = shiftEnds(members.from, members.to, "segment", "ask about each side on its own");
      return { from, to };
    }
    case "ray": {
      const [from, toward] = shiftEnds(members.from, members.toward, "ray", "rays end there, so aim short of it");
      return { from, toward };
    }
    case "check": {
      const [line] = partsOf(members.body, "LineString") ?? [];
      if (!line) return {};
      const coordinates = shiftTogether(line.points, "line", "no road does, so check each side on its own");
      return { body: { type: "LineString", coordinates } };
    }
    case "locateAll": {
      const [part] = partsOf(members.body, "MultiPoint") ?? [];
      return part ? { body: { type: "MultiPoint", coordinates: part.points.map(wrapPoint) } } : {};
    }
    case "intersects":
      return { body: wrapShape(members.body) };
    default: {
      // The ends of a trip are two places, with no line between them.
      const { point, from, to, bbox } = members;
      return { point: wrapPoint(point), from: wrapPoint(from), to: wrapPoint(to), bbox: wrapBox(bbox) };
    }
  }
}

/** The same question within ±180 and ±90. It throws a TypeError if no single question is the same. */
export const wrapQuestion = (question: Question): Question =>
  ({ ...question, ...wrapMembers({ ...question }) }) as Question;
