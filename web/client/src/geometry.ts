// Reads a GeoJSON geometry, posted or signed.

import { isObject, type Json } from "./json.js";
import { onEarth, point, refuse } from "./parameters.js";
import type { Point } from "./types.js";

/** One or more points of a geometry. A hole belongs to the last shell before it. */
export interface Part {
  kind: "points" | "line" | "shell" | "hole";
  points: Point[];
}

type Reader = (value: Json | undefined, place: string) => void;

/** Longitude, latitude, height and a measure. */
const maxOrdinates = 4;

function list(value: Json | undefined, place: string): Json[] {
  if (!Array.isArray(value)) refuse(`${place} is not an array: nest coordinates as deeply as their type requires`);
  return value;
}

function each(read: Reader): Reader {
  return (value, place) => {
    for (const [i, element] of list(value, place).entries()) read(element, `${place}[${i}]`);
  };
}

function readPosition(position: Json, place: string, inRange: typeof onEarth): Point {
  if (Array.isArray(position) && position.length <= maxOrdinates && position.every((n) => typeof n === "number")) {
    const [x, y] = position;
    // Adding 0 turns -0 into 0.
    if (inRange(x, y)) return [x + 0, y + 0];
  }
  refuse(`${place} is not a position: give WGS 84 ${point.advice}`);
}

/** Refuses GeoJSON's former member crs, unless it names longitude and latitude. */
function checkSystem({ crs }: Record<string, Json>, place: string): void {
  if (crs === undefined || crs === null) return;
  const name = isObject(crs) && isObject(crs.properties) && crs.properties.name;
  if (typeof name === "string" && /^[^"]*[:/](CRS84|4326)$/.test(name)) return;
  refuse(`${place} has another crs: convert it to WGS 84 longitude and latitude`);
}

export function geometryOf(body: Json): Json | undefined {
  if (!isObject(body) || body.type !== "Feature") return body;
  checkSystem(body, "the body");
  return body.geometry;
}

/** Reads a geometry, bare or in a Feature. Empty parts are left out. */
export function readGeometry(body: Json, maxPositions = Infinity, inRange = onEarth): Part[] {
  const parts: Part[] = [];
  let positions = 0;
  const part = (kind: Part["kind"], value: Json | undefined, place: string): void => {
    const points = list(value, place).map((position, i) => readPosition(position, `${place}[${i}]`, inRange));
    positions += points.length;
    if (positions > maxPositions) refuse(`the body has more than ${maxPositions} positions: ask about it in parts`);
    if (points.length === 0) return;
    const closed = `${points[0]}` === `${points[points.length - 1]}`;
    if (!closed && (kind === "shell" || kind === "hole"))
      refuse(`${place} is not closed: end it with its first position`);
    parts.push({ kind, points });
  };
  const line: Reader = (value, place) => part("line", value, place);
  const polygon: Reader = (value, place) => {
    const before = parts.length;
    each((ring, at) => part(parts.length === before ? "shell" : "hole", ring, at))(value, place);
  };
  const readers = new Map<unknown, Reader>([
    ["Point", (value, place) => part("points", list(value, place).length > 0 ? [value as Json] : [], place)],
    ["MultiPoint", (value, place) => part("points", value, place)],
    ["LineString", line],
    ["MultiLineString", each(line)],
    ["Polygon", polygon],
    ["MultiPolygon", each(polygon)],
  ]);
  const geometry: Reader = (value, place) => {
    const object = value !== undefined && isObject(value) ? value : {};
    checkSystem(object, place);
    const read = readers.get(object.type);
    if (read) read(object.coordinates, `${place}.coordinates`);
    else if (object.type === "GeometryCollection") each(geometry)(object.geometries, `${place}.geometries`);
    else refuse(`${place} is no GeoJSON geometry: give one, bare or in a Feature, and not a FeatureCollection`);
  };
  geometry(geometryOf(body), "the body's geometry");
  return parts;
}

/** Drops what a source may sign and a body may not have: empty positions, and any number of ordinates. */
function plain(_name: string, value: Json): Json {
  if (!Array.isArray(value)) return value;
  if (typeof value[0] === "number") return value.slice(0, 2);
  return value.filter((element) => !Array.isArray(element) || element.length > 0);
}

/** Reads the text of a feature's geometry, unless that is null. */
export function readSignedGeometry(text: string): Part[] | undefined {
  const geometry: Json = JSON.parse(text, plain);
  return geometry ? readGeometry(geometry) : undefined;
}
