import { type Cursor, firstPage, formatCursor, parseCursor } from "./cursor.js";
import { canonical, isObject, type Json } from "./json.js";
import type { Box, Point, Question } from "./types.js";

export type Query = Question["query"];

interface Values {
  point: Point;
  from: Point;
  to: Point;
  toward: Point;
  bbox: Box;
  datetime: string;
  line: boolean;
  summary: boolean;
  k: number;
  limit: number;
  tolerance: number;
  skipGeometry: boolean;
  cursor: Cursor;
  f: string;
}

type Name = keyof Values;

const defaults = {
  line: false,
  summary: false,
  k: 1,
  limit: 1000,
  tolerance: 1,
  skipGeometry: false,
  cursor: firstPage,
};

/** A parsed question. A parameter that its query requires is present, and others may not be. */
export interface Request extends Values {
  query: Query;
  layer: string;
  id: string;
  /** The path and query string, spelled the same for all requests that ask the same question. */
  text: string;
  body?: Json;
  /** The body's line. */
  coordinates: Point[];
  /** z, x and y. */
  tile: number[];
}

const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;

function numbers(text: string): number[] {
  const values = text.split(",", 7).map((field) => (decimal.test(field) ? Number(field) + 0 : NaN));
  return values.every(Number.isFinite) ? values : [];
}

const onEarth = (x: number, y: number): boolean => Math.abs(x) <= 180 && Math.abs(y) <= 90;
const count = (text: string): number | undefined => (/^\d+$/.test(text) && Number(text)) || undefined;
const maxCount = 10_000;

/** What to give, and a reader that returns undefined for anything else. */
type Parameter<T> = [form: string, read: (text: string) => T | undefined];

const point: Parameter<Point> = [
  "longitude,latitude in degrees, within ±180 and ±90",
  (text) => {
    const [x, y, more] = numbers(text);
    return more === undefined && onEarth(x, y) ? [x, y] : undefined;
  },
];
const flag: Parameter<boolean> = [
  "true or false",
  (text) => (/^(true|false)$/.test(text) ? text === "true" : undefined),
];

const parameters: { [N in Name]: Parameter<Values[N]> } = {
  point,
  from: point,
  to: point,
  toward: point,
  bbox: [
    "west,south,east,north in degrees, within ±180 and ±90, with south not above north",
    (text) => {
      const values = numbers(text);
      const [w, s, e, n, more] = values.length === 6 ? values.filter((_, i) => i % 3 < 2) : values;
      return more === undefined && onEarth(w, s) && onEarth(e, n) && s <= n ? [w, s, e, n] : undefined;
    },
  ],
  datetime: ["an RFC 3339 time, or two joined by a slash", (text) => text || undefined],
  line: flag,
  summary: flag,
  k: [`a whole number from 1 to ${maxCount}`, (text) => (Number(text) <= maxCount ? count(text) : undefined)],
  limit: ["a whole number from 1 up", (text) => count(text) && Math.min(Number(text), maxCount)],
  tolerance: [
    "metres from 0 to 50",
    (text) => numbers(text).find((m, _, all) => all.length === 1 && m >= 0 && m <= 50),
  ],
  skipGeometry: flag,
  cursor: ["the next of the page before, unchanged", parseCursor],
  f: ["json or geojson", (text) => (/^(geo)?json$/.test(text) ? text : undefined)],
};

const ends: Name[] = ["from", "to"];
const paging: Name[] = ["limit", "cursor"];

/** Each query's path below its layer's, and its parameters beside skipGeometry and f. */
const routes: Record<Query, [path: string, required?: Name[], optional?: Name[]]> = {
  layers: [""],
  layer: [""],
  item: ["/items/"],
  locate: ["/locate", ["point"]],
  items: ["/items", [], ["bbox", "datetime", ...paging]],
  envelopes: ["/envelopes", [], ["point", "bbox", ...paging]],
  crossings: ["/crossings", ends, ["line", ...paging]],
  ray: ["/ray", ["from", "toward"]],
  nearest: ["/nearest", ["point"], ["k"]],
  count: ["/count", ["bbox"]],
  connected: ["/network/connected", ends],
  biconnected: ["/network/biconnected", ends],
  triconnected: ["/network/triconnected", ends],
  path: ["/network/path", ends, ["summary"]],
  route: ["/network/route", ends],
  check: ["/network/check", [], ["tolerance"]],
  tilejson: ["/tiles.json"],
  tile: ["/tiles/"],
};

function refuse(fault: string): never {
  throw new TypeError(fault);
}

const quote = (text: string): string => JSON.stringify(text.slice(0, 80));

function convert(text: string, how: (text: string) => string): string {
  try {
    return how(text);
  } catch {
    return refuse(`${quote(text)} is not valid in a URL: percent-encode it as UTF-8`);
  }
}

const encode = (value: unknown): string => convert(`${value}`, encodeURIComponent).replaceAll("%2C", ",");
const decode = (text: string): string => convert(text, decodeURIComponent);

type Target = Pick<Request, "query" | "layer" | "id" | "tile">;

function pathOf({ query, layer, id, tile }: Target): string {
  if (query === "layers") return "/collections";
  return `/collections/${encode(layer)}${routes[query][0]}${query === "tile" ? `${tile.join("/")}.mvt` : encode(id)}`;
}

function parsePath(path: string): Target {
  if (path === "/collections") return { query: "layers", layer: "", id: "", tile: [] };
  const [, layer, below] = /^\/collections\/([^/]+)(\/.*|)$/s.exec(path) ?? [];
  const id = /^\/items\/([^/]+)$/.exec(below)?.[1];
  const tile = /^\/tiles\/(0|[1-9]\d*)\/(0|[1-9]\d*)\/(0|[1-9]\d*)\.mvt$/.exec(below)?.slice(1).map(Number);
  const query = id ? "item" : tile ? "tile" : (Object.keys(routes) as Query[]).findLast((q) => routes[q][0] === below);
  if (!query || below.endsWith("/")) refuse(`${quote(path)} is not the path of a question`);
  if (tile && (tile[0] > 22 || Math.max(tile[1], tile[2]) >= 2 ** tile[0])) {
    refuse("there is no such tile: give z up to 22, and x and y below 2^z");
  }
  return { query, layer: decode(layer), id: decode(id ?? ""), tile: tile ?? [] };
}

function lineOf(body: Json): Point[] {
  const geometry = isObject(body) && body.type === "Feature" ? body.geometry : body;
  const line = isObject(geometry) && geometry.type === "LineString" && geometry.coordinates;
  if (!Array.isArray(line) || line.length < 2 || line.length > 50_000) {
    refuse("the body is not a line: give a LineString of 2 to 50,000 positions, bare or in a Feature");
  }
  return line.map((p, i): Point => {
    const [x, y] = Array.isArray(p) && p.length <= 4 && p.every((n) => typeof n === "number") ? p : [];
    return onEarth(x, y) ? [x, y] : refuse(`position ${i} of the body is not ${point[0]}`);
  });
}

/** Reads a path and query string, and the body posted with them. It throws a TypeError if they ask nothing. */
export function parseRequest(text: string, body?: Json): Request {
  const [path] = text.split("?", 1);
  const target = parsePath(path);
  const [, required = [], optional = []] = routes[target.query];
  const known = [...required, ...optional, "skipGeometry", "f"];
  const given: Partial<Record<string, unknown>> = {};
  for (const [pair] of text.slice(path.length + 1).matchAll(/[^&]+/g)) {
    const [rawName] = pair.split("=", 1);
    const [name, value] = [rawName, pair.slice(rawName.length + 1)].map((part) => decode(part.replaceAll("+", " ")));
    if (!known.includes(name)) refuse(`parameter ${quote(name)} is unknown: this query takes ${known.join(", ")}`);
    if (name in given) refuse(`parameter "${name}" is given twice: give it once`);
    const [form, read] = parameters[name as Name];
    given[name] = read(value) ?? refuse(`parameter "${name}" is ${quote(value)}: give ${form}`);
  }
  for (const name of required) given[name] ?? refuse(`parameter "${name}" is missing: give ${parameters[name][0]}`);

  const request = { ...defaults, ...given, ...target, body } as Request;
  const { query, from, to = request.toward } = request;
  if (query === "envelopes" && !given.point === !given.bbox) refuse('give "point" or "bbox", and not both');
  if ((query === "crossings" || query === "ray") && `${from}` === `${to}`) refuse("give two different points");
  if (query === "check") request.coordinates = lineOf(body ?? null);
  else if (body !== undefined) refuse("only check takes a body");

  const pairs = (Object.keys(parameters) as Name[])
    .filter((name) => name !== "f" && name in given && given[name] !== defaults[name as keyof typeof defaults])
    .map((name) => `${name}=${name === "cursor" ? formatCursor(request.cursor) : encode(given[name])}`);
  request.text = pathOf(target) + (pairs.length ? `?${pairs.join("&")}` : "");
  return request;
}

/** The members of a question that are not parameters, beside its query. */
const inPath: Partial<Record<Query, string[]>> = { layers: [], item: ["layer", "id"], tile: ["layer", "z", "x", "y"] };

/** Reads a caller's question. */
export function requestOf(question: Question | string): Request {
  if (typeof question === "string") return parseRequest(question);
  const { query, body, ...members } = question as Question & Record<string, unknown>;
  if (!Object.hasOwn(routes, query))
    refuse(`there is no query "${query}": give one of ${Object.keys(routes).join(", ")}`);
  const names = inPath[query] ?? ["layer"];
  const [layer, ...rest] = names.map(
    (name) => `${(members as Record<string, unknown>)[name] ?? refuse(`"${name}" is missing`)}`,
  );
  const pairs = Object.entries(members)
    .filter(([name, value]) => value !== undefined && !names.includes(name))
    .map((pair) => pair.map(encode).join("="));
  const path = pathOf({ query, layer, id: rest[0] ?? "", tile: rest.map(Number) });
  return parseRequest(`${path}?${pairs.join("&")}`, body === undefined ? body : JSON.parse(JSON.stringify(body)));
}

/** The same question at the page that a cursor names. */
export function pageOf(request: Request, cursor: string): Request {
  // The cursor is the last parameter of a canonical request.
  const text = request.text.replace(/[?&]cursor=.*/, "");
  return parseRequest(`${text}${text.includes("?") ? "&" : "?"}cursor=${cursor}`);
}

export const bodyOf = ({ body }: Request): string | undefined => (body === undefined ? body : canonical(body));
