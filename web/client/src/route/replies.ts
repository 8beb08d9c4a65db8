import { at, fail, failAsUnknown, lineString, list, pointOf, positionOf, type Route, type RouteFile } from "./file.js";

/** One member of each object in an array. */
const each = (array: unknown, name: string): unknown[] => list(array).map((item) => at(item, name));

export function readJSON(value: unknown): RouteFile {
  const has = (name: string): boolean => at(value, name) !== undefined;
  if (at(value, "result", "reachable") === false) fail("it is gisd's answer that there is no route");
  if (at(value, "code") !== "Ok" && !["trip", "paths", "features", "geometry", "coordinates"].some(has)) {
    const places = [["message"], ["error"], ["error", "message"], ["detail"], ["code"]];
    const said = places.map((path) => at(value, ...path)).find((text) => typeof text === "string");
    if (said !== undefined) fail(`it is a router's error, and no route: ${JSON.stringify(said.slice(0, 200))}`);
  }
  const osrm = ["routes", "matchings", "trips"].find(has);
  if (osrm) return readOSRM(value, osrm);
  if (has("trip")) return readValhalla(value);
  if (has("paths")) return readGraphHopper(value);
  return has("type") ? readGeoJSON(value) : failAsUnknown();
}

/** Prefers the steps, which are never simplified, to the overview, which by default is. */
function readOSRM(value: unknown, name: string): RouteFile {
  const near = positionOf(at(value, "waypoints", 0, "location"));
  const routes = list(at(value, name)).map((route): Route => {
    if (at(route, "legs", 0, "steps", 0, "geometry") === undefined) return { near, legs: [[at(route, "geometry")]] };
    return { near, legs: each(at(route, "legs"), "steps").map((steps) => each(steps, "geometry")) };
  });
  return { name: "an OSRM reply", alternatives: name === "routes", routes };
}

function readValhalla(value: unknown): RouteFile {
  const routes = [at(value, "trip"), ...each(at(value, "alternates"), "trip")].map((trip): Route => {
    const start = at(trip, "locations", 0);
    const legs = each(at(trip, "legs"), "shape").map((shape) => [shape]);
    return { legs, usual: 6, near: pointOf(at(start, "lon"), at(start, "lat")) };
  });
  return { name: "a Valhalla reply", alternatives: true, routes };
}

function decimalsOf(multiplier: unknown): number | undefined {
  if (typeof multiplier !== "number") return undefined;
  if (!/^10{1,9}$/.test(`${multiplier}`)) {
    fail("points_encoded_multiplier is not a power of ten: ask for points_encoded=false");
  }
  return `${multiplier}`.length - 1;
}

function readGraphHopper(value: unknown): RouteFile {
  const routes = list(at(value, "paths")).map((path): Route => {
    const [west, south, east, north] = list(at(path, "bbox"));
    return {
      legs: [[at(path, "points")]],
      stated: decimalsOf(at(path, "points_encoded_multiplier")),
      usual: 5,
      near: pointOf(west, south),
      far: pointOf(east, north),
      mayHaveHeights: true,
    };
  });
  return { name: "a GraphHopper reply", alternatives: true, routes };
}

function readGeoJSON(value: unknown): RouteFile {
  const legs: unknown[][] = [];
  let others = 0;
  const collect = (object: unknown): void => {
    const type = at(object, "type");
    if (type === "FeatureCollection") list(at(object, "features")).forEach(collect);
    else if (type === "GeometryCollection") list(at(object, "geometries")).forEach(collect);
    else if (type === "Feature") collect(at(object, "geometry"));
    else if (type === "MultiLineString") list(at(object, "coordinates")).map(lineString).forEach(collect);
    else if (type === "LineString") legs.push([object]);
    else others++;
  };
  collect(value);
  const name = at(value, "result", "reachable") === undefined ? "GeoJSON" : "a route of gisd";
  if (legs.length === 0) return { name, routes: [] };
  // A route of gisd that starts or ends inside a segment has all of the segment as a feature.
  const first = at(value, "result", "first_part");
  const last = at(value, "result", "last_part");
  if (first) legs[0] = [first];
  if (last) legs[legs.length - 1] = [last];
  return { name, routes: [{ legs }], remark: others > 0 ? `left out ${others} without a line` : undefined };
}
