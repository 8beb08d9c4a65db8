// Geometry as the map needs it.

import type { Box, Point } from "@geoauth/client";
import type { Geometry, Position } from "geojson";

const earthRadius = 6_371_009;
const radians = Math.PI / 180;
/** How far a drawn edge may stray from the true one. */
const strayMeters = 0.25;
const maxSteps = 2048;

export const dot = (place: Point | Position): Geometry => ({ type: "Point", coordinates: [...place] });

export function line(places: readonly (Point | Position)[]): Geometry {
  return { type: "LineString", coordinates: places.map((place) => [...place]) };
}

export const meet = (a: Box, b: Box): boolean => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

export const holds = (a: Box, b: Box): boolean => a[0] <= b[0] && b[2] <= a[2] && a[1] <= b[1] && b[3] <= a[3];

/** Returns the box around some shapes, unless they are all empty. */
export function boxAround(shapes: (Geometry | null)[]): Box | undefined {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  const visit = (value: unknown[]): void => {
    if (typeof value[0] !== "number") {
      for (const inner of value) visit(inner as unknown[]);
      return;
    }
    const [x, y] = value as Position;
    west = Math.min(west, x);
    south = Math.min(south, y);
    east = Math.max(east, x);
    north = Math.max(north, y);
  };
  for (const shape of shapes.flatMap(members)) visit(shape.coordinates);
  return west <= east ? [west, south, east, north] : undefined;
}

type Simple = Exclude<Geometry, { type: "GeometryCollection" }>;

function members(shape: Geometry | null): Simple[] {
  if (!shape) return [];
  if (shape.type === "GeometryCollection") return shape.geometries.flatMap(members);
  return shape.coordinates.length > 0 ? [shape] : [];
}

/** Returns the members of a shape, with their edges as a Mercator map must draw them. */
export function drawable(shape: Geometry | null): Geometry[] {
  return members(shape).map((member) => {
    switch (member.type) {
      case "LineString":
        return { ...member, coordinates: bend(member.coordinates) };
      case "MultiLineString":
      case "Polygon":
        return { ...member, coordinates: member.coordinates.map(bend) };
      case "MultiPolygon":
        return { ...member, coordinates: member.coordinates.map((polygon) => polygon.map(bend)) };
      default:
        return member;
    }
  });
}

/** Edges are straight in longitude and latitude, so a long one is a curve on this map. */
function bend(path: Position[]): Position[] {
  const bent = path.slice(0, 1);
  for (let i = 1; i < path.length; i++) {
    const [u, v] = path[i - 1];
    const [x, y] = path[i];
    const steps = x === u ? 1 : stepsBetween(v, y);
    for (let k = 1; k < steps; k++) bent.push([u + ((x - u) * k) / steps, v + ((y - v) * k) / steps]);
    bent.push(path[i]);
  }
  return bent;
}

/** A chord over Δ radians of latitude strays by at most R·Δ²·tan(latitude)/8, so n steps stray n² times less. */
function stepsBetween(from: number, to: number): number {
  const latitude = Math.min(Math.max(Math.abs(from), Math.abs(to)), 85) * radians;
  const stray = (earthRadius * ((to - from) * radians) ** 2 * Math.tan(latitude)) / 8;
  return Math.min(Math.ceil(Math.sqrt(stray / strayMeters)), maxSteps);
}
