import type { LineString } from "geojson";
import type { Point } from "../types.js";
import {
  at,
  extend,
  fail,
  failAsUnknown,
  isOnEarth,
  meters,
  positionOf,
  type Route,
  type RouteFile,
  type RouteOptions,
} from "./file.js";
import { readGPX } from "./gpx.js";
import { type Codec, decode, numbersIn, settle } from "./polyline.js";
import { readJSON } from "./replies.js";

/** The route in a file. */
export interface ReadRoute {
  /** The `body` of a `check`. A fault's `index` counts its coordinates. */
  line: LineString;
  /** What the file was taken to be. */
  description: string;
}

/** Allows for the ends of legs being rounded to 5 decimals. */
const leastGap = 2;

function recognise(file: string | object): RouteFile {
  if (typeof file !== "string") return readJSON(file);
  let text = file.trim();
  let value: unknown;
  let fault: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    fault = error;
  }
  if (typeof value === "string") text = value;
  else if (!fault) return readJSON(value);
  if (text === "") fail("it is empty");
  if (text.startsWith("<")) return readGPX(text);
  // A polyline can start with a brace.
  if (/^[?-~]+$/.test(text)) return { name: "an encoded polyline", routes: [{ legs: [[text]] }] };
  return text.startsWith("{") && fault ? fail(`its JSON is broken: ${fault}`) : failAsUnknown();
}

function pointsOf(geometry: unknown, leg: number): Point[] {
  const coordinates = at(geometry, "coordinates");
  if (!Array.isArray(coordinates) || at(geometry, "type") !== "LineString") {
    fail(`leg ${leg} has no geometry: ask the router for it, as with overview=full`);
  }
  return coordinates.map((p, i) => positionOf(p) ?? fail(`leg ${leg} has no longitude and latitude at index ${i}`));
}

/** Returns the points of each leg, and says how encoded polylines were read, if there were any. */
function legsOf(route: Route, options: RouteOptions): [Point[][], string | undefined] {
  const polylines = route.legs.flat().filter((piece) => typeof piece === "string");
  const unused = options.precision && "no encoded polyline, so the precision was not used";
  const [codec, encoding] =
    polylines.length > 0 ? settle(route, polylines.map(numbersIn), options) : [undefined, unused];
  const legs = route.legs.map((pieces, i) => {
    const leg: Point[] = [];
    for (const piece of pieces) {
      extend(leg, typeof piece === "string" ? decode(codec as Codec, numbersIn(piece)) : pointsOf(piece, i + 1));
    }
    return leg;
  });
  return [legs, encoding];
}

/** Refuses a gap, since a line across it would be a drive that the file does not claim. */
function join(legs: Point[][], gapMeters: number): Point[] {
  const line: Point[] = [];
  legs.forEach((leg, i) => {
    const outside = leg.find((point) => !isOnEarth(point));
    if (outside) fail(`${outside} is not a longitude and a latitude in degrees`);
    const gap = line.length > 0 && leg.length > 0 ? meters(line[line.length - 1], leg[0]) : 0;
    if (gap > gapMeters) {
      const advice = "put the legs in the order and direction of travel, or check one at a time with the option leg";
      fail(`leg ${i + 1} starts at ${leg[0]}, ${gap.toFixed()} m from where the one before ends: ${advice}`);
    }
    extend(line, leg);
  });
  return line.length < 2 ? fail("the route has fewer than two coordinates") : line;
}

/**
 * Reads a route as a router or a GPS gave it: a reply of OSRM, Valhalla, GraphHopper or gisd, an encoded polyline,
 * GPX, or GeoJSON lines. `file` is its text, or its parsed JSON. Throws a TypeError that says why it cannot be read.
 */
export function readRoute(file: string | object, options: RouteOptions = {}): ReadRoute {
  const { extent, precision, route: chosen, leg, tolerance = 0, ...unknown } = options;
  for (const name of Object.keys(unknown)) fail(`there is no option ${name}`);
  if (precision !== undefined && precision !== 5 && precision !== 6) fail("precision must be 5 or 6");
  if (extent !== undefined && !(extent.length === 4 && extent.every(Number.isFinite))) {
    fail("extent must be west, south, east and north");
  }

  const { name, routes, alternatives, remark } = recognise(file);
  const said: (string | undefined)[] = [name];
  if (routes.length === 0) fail(`it is ${name}, and holds no line`);
  const route = routes[(chosen ?? 1) - 1] ?? fail(`there is no route ${chosen}: the file has ${routes.length}`);
  if (routes.length > 1) {
    if (!chosen && !alternatives) {
      fail(`it is ${name} with ${routes.length} separate routes: choose one with the option route`);
    }
    said.push(`only route ${chosen ?? 1} of ${routes.length}`);
  }
  const count = route.legs.length;
  if (leg !== undefined && !route.legs[leg - 1]) fail(`there is no leg ${leg}: the route has ${count}`);
  if (count > 1) said.push(leg ? `only leg ${leg} of ${count}` : `${count} legs`);

  const [legs, encoding] = legsOf(route, options);
  const line = join(leg ? [legs[leg - 1]] : legs, Math.max(tolerance, leastGap));
  return {
    line: { type: "LineString", coordinates: line.map((point) => [...point]) },
    description: [...said, encoding, remark].filter(Boolean).join("; "),
  };
}
