import { meets } from "./exact.js";
import type { Part } from "./geometry.js";
import type { Box, Point } from "./types.js";

const leafEdges = 8;
/** Far more than rounding can change an offset, in degrees. */
const margin = 1e-11;

/** A connected part of a figure: a line, a ring or a lone point. */
interface Piece {
  points: Point[];
  /** In the order given. */
  number: number;
  /** From 1 for a ring, and otherwise 0. */
  polygon: number;
}

function boxOf(points: Point[]): Box {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    west = Math.min(west, x);
    south = Math.min(south, y);
    east = Math.max(east, x);
    north = Math.max(north, y);
  }
  return [west, south, east, north];
}

const length = ([x, y]: Point): number => Math.abs(x) + Math.abs(y);

/**
 * Several whole pieces, or a stretch of one. It is bounded by a box, and by a strip along its longest edge: boxes
 * cannot tell apart long diagonal edges that lie side by side, as a star's do.
 */
export class FigureNode {
  readonly box: Box;
  readonly first: Point;
  readonly last: Point;
  /** Those of a leaf. A lone point is an edge of no length. */
  readonly edges: [Point, Point][] = [];
  /** The longest edge, as a vector. */
  private readonly along: Point = [0, 0];
  private readonly normal: Point;
  private readonly low: number = Infinity;
  private readonly high: number = -Infinity;

  constructor(
    points: Point[],
    readonly halves: FigureNode[],
    readonly piece?: Piece,
  ) {
    this.box = boxOf(points);
    this.first = points[0];
    this.last = points[points.length - 1];
    if (halves.length === 0) this.edges = points.slice(points.length > 1 ? 1 : 0).map((q, i) => [points[i], q]);
    const vectors = this.edges.map(([a, b]): Point => [b[0] - a[0], b[1] - a[1]]);
    for (const vector of [...vectors, ...halves.map((half) => half.along)]) {
      if (length(vector) > length(this.along)) this.along = vector;
    }
    const size = length(this.along) || 1;
    this.normal = [-this.along[1] / size, this.along[0] / size];
    for (const p of points) {
      this.low = Math.min(this.low, this.offset(p));
      this.high = Math.max(this.high, this.offset(p));
    }
  }

  private offset(p: Point): number {
    return this.normal[0] * p[0] + this.normal[1] * p[1];
  }

  /** Whether both points are surely beyond the same side of the strip. */
  apart(p: Point, q: Point): boolean {
    const u = this.offset(p);
    const v = this.offset(q);
    return Math.max(u, v) < this.low - margin || Math.min(u, v) > this.high + margin;
  }

  missesBox(box: Box): boolean {
    if (!meets(this.box, box)) return true;
    // The ends of one diagonal have the least and the greatest offset.
    const [west, south, east, north] = box;
    const rising = this.normal[0] > 0 === this.normal[1] > 0;
    return this.apart([west, rising ? south : north], [east, rising ? north : south]);
  }
}

function stretch(piece: Piece, points: Point[]): FigureNode {
  const middle = points.length >> 1;
  const halves = points.length > leafEdges + 1 ? [points.slice(0, middle + 1), points.slice(middle)] : [];
  const nodes = halves.map((half) => stretch(piece, half));
  return new FigureNode(points, nodes, piece);
}

/** Halves the pieces by their first points, across the longer side of those points' box. */
function group(pieces: Piece[]): FigureNode {
  if (pieces.length === 1) return stretch(pieces[0], pieces[0].points);
  const [west, south, east, north] = boxOf(pieces.map(({ points }) => points[0]));
  const axis = east - west > north - south ? 0 : 1;
  pieces.sort((a, b) => a.points[0][axis] - b.points[0][axis]);
  const middle = pieces.length >> 1;
  const halves = pieces.length > 0 ? [group(pieces.slice(0, middle)), group(pieces.slice(middle))] : [];
  const points = pieces.flatMap((piece) => piece.points);
  return new FigureNode(points, halves);
}

export function figureTree(parts: Part[]): FigureNode {
  const pieces: Piece[] = [];
  let polygons = 0;
  for (const { kind, points } of parts) {
    if (kind === "shell") polygons++;
    const polygon = kind === "shell" || kind === "hole" ? polygons : 0;
    const connected = kind === "points" ? points.map((p) => [p]) : [points];
    for (const each of connected) pieces.push({ points: each, number: pieces.length, polygon });
  }
  return group(pieces);
}
