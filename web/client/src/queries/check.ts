import { isObject, type Json } from "../json.js";
import { metersUpTo, onEarth, optional, point, refuse } from "../parameters.js";
import type { Point, Results } from "../types.js";
import { openGraph } from "../walk/graph.js";
import { better, type Drive, Matcher, type Place } from "../walk/match.js";
import { away, type Network, networkQuery, towards } from "../walk/network.js";
import { type End, endAt, search } from "../walk/search.js";

interface CheckParameters {
  /** The line to check. */
  body: Point[];
  tolerance: number;
}

type Fault = NonNullable<Results["check"]["fault"]>;

const maxPositions = 50_000;
/** Longitude, latitude, height and a measure. */
const maxOrdinates = 4;
const maxTolerance = 50;

function readPosition(position: Json, index: number): Point {
  if (Array.isArray(position) && position.length <= maxOrdinates && position.every((n) => typeof n === "number")) {
    const [x, y] = position;
    if (onEarth(x, y)) return [x, y];
  }
  refuse(`position ${index} of the body is not ${point.advice}`);
}

function readLine(body: Json): Point[] {
  const geometry = isObject(body) && body.type === "Feature" ? body.geometry : body;
  const line = isObject(geometry) && geometry.type === "LineString" ? geometry.coordinates : undefined;
  if (!Array.isArray(line) || line.length < 2 || line.length > maxPositions) {
    refuse("the body is not a line: give a LineString of 2 to 50,000 positions, bare or in a Feature");
  }
  return line.map(readPosition);
}

/** The least length from a drive's origin to its end. */
function shortest(network: Network, { origin, at }: Drive): number {
  const graph = openGraph(network);
  // A place along a track is joined to each end of the track by a part, which must be open in the given direction.
  const ends = ({ junction, track, along }: Place, partAtFrom: number, partAtTo: number): End[] => {
    if (junction !== undefined) return [endAt(graph, junction, 0)];
    const found: End[] = [];
    if (track.directions & partAtFrom) found.push(endAt(graph, track.from, along));
    if (track.directions & partAtTo) found.push(endAt(graph, track.to, track.length - along));
    return found;
  };
  const around = search(graph, ends(origin, towards, away), ends(at, away, towards))?.length ?? Infinity;

  // Between two places on one track, there may be a way that passes no junction.
  const oneTrack = origin.junction === undefined && at.junction === undefined && origin.track === at.track;
  const gap = at.along - origin.along;
  const direction = gap > 0 ? away : towards;
  const direct = oneTrack && (gap === 0 || (at.track.directions & direction) !== 0);
  return direct ? Math.min(Math.abs(gap), around) : around;
}

/** Why none of the drives to the coordinate before reaches this one. */
function reasonAt(matcher: Matcher, index: number, before: Drive[]): Fault["reason"] {
  if (index === 0 || matcher.start(index).length === 0) return "off-network";
  const ignoringOneWay = matcher.advance(index, before, false);
  return ignoringOneWay.length > 0 ? "wrong-way" : "jump";
}

function walkLine(network: Network, { body: line, tolerance }: CheckParameters): Results["check"] {
  const matcher = new Matcher(network, line, tolerance);
  let drives: Drive[] = [];
  for (let index = 0; index < line.length; index++) {
    const before = drives;
    drives = index === 0 ? matcher.start(0) : matcher.advance(index, before, true);
    if (drives.length === 0) return { valid: false, fault: { index, reason: reasonAt(matcher, index, before) } };
  }
  const best = drives.reduce((a, b) => (better(b, a) ? b : a));
  return { valid: true, meters: best.length / 1000, shortest_meters: shortest(network, best) / 1000 };
}

/** Whether a posted line can be driven, and how it compares with the shortest route. */
export const check = networkQuery<CheckParameters>({
  name: "check",
  method: "POST",
  path: "/network/check",
  parameters: { tolerance: optional(metersUpTo(maxTolerance), 1) },
  readBody: readLine,
  walk: walkLine,
});
