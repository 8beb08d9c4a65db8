import { isObject, type Json } from "../json.js";
import { metersUpTo, onEarth, optional, point, refuse } from "../parameters.js";
import type { Point, Results } from "../types.js";
import { better, type Drive, Ignoring, Matcher } from "../walk/match.js";
import { type Network, networkQuery } from "../walk/network.js";
import { profileName } from "../walk/profile.js";
import { Roads } from "../walk/roads.js";

interface CheckParameters {
  /** The line to check. */
  body: Point[];
  tolerance: number;
  profile?: string;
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

/** Sets a drive beside the best routes between its ends. With a profile, there may be none. */
function judge(roads: Roads, { origin, at, length, time }: Drive): Results["check"] {
  const result: Results["check"] = { valid: true, meters: length / 1000 };
  const shortest = new Roads(roads.network).route([origin], [at]);
  if (shortest) result.shortest_meters = shortest.weight / 1000;
  if (!roads.profile) return result;
  result.seconds = time / 1000;
  const quickest = roads.route([origin], [at]);
  if (quickest) result.best_seconds = quickest.weight / 1000;
  return result;
}

/** Why none of the drives to the coordinate before reaches this one: the least that one would have to ignore. */
function reasonAt({ profile }: Roads, matcher: Matcher, index: number, before: Drive[]): Fault["reason"] {
  const starts = (ignored: number): boolean => matcher.start(index, ignored).length > 0;
  const advances = (ignored: number): boolean => matcher.advance(index, before, ignored).length > 0;
  if (!starts(Ignoring.closed)) return "off-network";
  if (profile && !starts(Ignoring.nothing)) return "closed";
  if (profile && advances(Ignoring.turns)) return "forbidden-turn";
  if (advances(Ignoring.oneWay)) return "wrong-way";
  return profile && advances(Ignoring.closed) ? "closed" : "jump";
}

function walkLine(network: Network, { body: line, tolerance, profile }: CheckParameters): Results["check"] {
  const roads = new Roads(network, profile);
  const matcher = new Matcher(roads, line, tolerance);
  let drives: Drive[] = [];
  for (let index = 0; index < line.length; index++) {
    const before = drives;
    drives = index === 0 ? matcher.start(0, Ignoring.nothing) : matcher.advance(index, before, Ignoring.nothing);
    if (drives.length === 0) return { valid: false, fault: { index, reason: reasonAt(roads, matcher, index, before) } };
  }
  const best = drives.reduce((a, b) => (better(b, a) ? b : a));
  return judge(roads, best);
}

/** Whether a posted line can be driven, and how it compares with the shortest route. */
export const check = networkQuery<CheckParameters>({
  name: "check",
  method: "POST",
  path: "/network/check",
  parameters: { tolerance: optional(metersUpTo(maxTolerance), 1), profile: optional(profileName, undefined) },
  readBody: readLine,
  walk: walkLine,
});
