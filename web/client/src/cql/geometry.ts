import { boxFigure, Figure } from "../figure.js";
import type { Part } from "../geometry.js";
import { onEarth } from "../parameters.js";
import type { Box, Point } from "../types.js";
import { Disjoint, type Filter, Intersects, type Region } from "./filter.js";
import type { Tokens } from "./tokens.js";

/** What a filter calls a feature's geometry. */
export const geometryName = "geometry";

/** Reads S_INTERSECTS or S_DISJOINT, whose arguments may come in either order. */
export function readSpatialTest(t: Tokens): Filter {
  const op = t.next().name === "S_DISJOINT" ? Disjoint : Intersects;
  let region: Region;
  t.expect("(");
  if (t.peek(1).name === ",") {
    readName(t);
    t.expect(",");
    region = readRegion(t);
  } else {
    region = readRegion(t);
    t.expect(",");
    readName(t);
  }
  t.expect(")");
  return { op, region, spatial: true };
}

function readName(t: Tokens): void {
  const token = t.next();
  if (token.kind === "text" || token.text !== geometryName) t.fail("a feature's geometry is named geometry", token);
}

function readRegion(t: Tokens): Region {
  const token = t.peek();
  if (!t.skip("BBOX")) return { figure: new Figure(readGeometry(t)) };
  const sides = t.list(() => t.number());
  const half = sides.length / 2;
  const box: Box = [sides[0], sides[1], sides[half], sides[half + 1]];
  const isBox = (half === 2 || half === 3) && onEarth(box[0], box[1]) && onEarth(box[2], box[3]) && box[1] <= box[3];
  if (!isBox) t.fail("BBOX takes west, south, east and north in degrees", token);
  return { figure: boxFigure(box), box };
}

/** Reads well-known text. */
function readGeometry(t: Tokens): Part[] {
  const readers = new Map([
    ["POINT", readPoint],
    ["LINESTRING", readLine],
    ["POLYGON", readPolygon],
    ["MULTIPOINT", several(readMember)],
    ["MULTILINESTRING", several(readLine)],
    ["MULTIPOLYGON", several(readPolygon)],
    ["GEOMETRYCOLLECTION", several(readGeometry)],
  ]);
  const read = readers.get(t.peek().name) ?? t.unexpected("a geometry");
  t.next();
  t.skip("Z");
  return read(t);
}

function several(read: (t: Tokens) => Part[]): (t: Tokens) => Part[] {
  return (t) => t.list(() => read(t)).flat();
}

/** Reads two numbers, and ignores a height. */
function readPosition(t: Tokens): Point {
  const token = t.peek();
  const point: Point = [t.number(), t.number()];
  if (!onEarth(...point)) t.fail("a position must be a longitude and a latitude in degrees", token);
  const { kind, name } = t.peek();
  if (kind === "digits" || name === "-" || name === "+") t.number();
  return point;
}

function readPoint(t: Tokens): Part[] {
  return [{ kind: "points", points: [t.enclosed(() => readPosition(t))] }];
}

/** A point of a MULTIPOINT, which writers put in parentheses or not. */
function readMember(t: Tokens): Part[] {
  return t.peek().name === "(" ? readPoint(t) : [{ kind: "points", points: [readPosition(t)] }];
}

function readLine(t: Tokens): Part[] {
  const token = t.peek();
  const points = t.list(() => readPosition(t));
  if (points.length < 2) t.fail("a line needs two positions or more", token);
  return [{ kind: "line", points }];
}

function readPolygon(t: Tokens): Part[] {
  return t.list(() => readRing(t)).map((points, i) => ({ kind: i === 0 ? "shell" : "hole", points }));
}

function readRing(t: Tokens): Point[] {
  const token = t.peek();
  const points = t.list(() => readPosition(t));
  const isClosed = `${points[0]}` === `${points.at(-1)}`;
  if (points.length < 4 || !isClosed) t.fail("a ring needs four positions or more, and must be closed", token);
  return points;
}
