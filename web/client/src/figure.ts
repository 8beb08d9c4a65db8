// The geometry of a question, prepared for many exact tests. Its tree only saves time: no result depends on it.

import { inside, lineMeetsBox, lineMeetsSegment, meets, orient, segmentMeetsBox, span } from "./exact.js";
import { type FigureNode, figureTree } from "./figure-tree.js";
import type { Part } from "./geometry.js";
import type { Box, Point } from "./types.js";

/** Where a box lies: it shares no point with the figure, holds a point of an edge, or is enclosed by a polygon. */
export type Side = "outside" | "across" | "inside";

/** A closed set: some points, lines and rings, and what its polygons enclose by the even-odd rule. */
export class Figure {
  readonly bounds: Box;
  private readonly root: FigureNode;

  constructor(parts: Part[]) {
    this.root = figureTree(parts);
    this.bounds = this.root.box;
  }

  side(box: Box): Side {
    if (touchesBox(this.root, box)) return "across";
    return this.encloses([box[0], box[1]]) ? "inside" : "outside";
  }

  meetsBox(box: Box): boolean {
    return this.side(box) !== "outside";
  }

  meetsPoint(p: Point): boolean {
    return this.meetsBox(span(p, p));
  }

  meetsSegment(p: Point, q: Point): boolean {
    return touchesSegment(this.root, p, q) || this.encloses(p);
  }

  /** Whether the figure shares a point with a geometry. */
  meets(parts: Part[]): boolean {
    for (const { kind, points } of parts) {
      const next = (i: number): Point => (kind === "points" ? points[i] : (points[i + 1] ?? points[i]));
      if (points.some((p, i) => this.meetsSegment(p, next(i)))) return true;
    }
    const other = new Figure(parts);
    return this.anchors(other.bounds).some((p) => other.encloses(p));
  }

  /** The first point of each line and ring that lies within the box, and each lone point there, in the order given. */
  anchors(box: Box): Point[] {
    const found: [number, Point][] = [];
    const visit = (node: FigureNode): void => {
      if (!meets(node.box, box)) return;
      if (!node.piece) node.halves.forEach(visit);
      else if (inside(node.box, box)) found.push([node.piece.number, node.first]);
    };
    visit(this.root);
    return found.sort(([a], [b]) => a - b).map(([, p]) => p);
  }

  /** Whether some polygon has an odd number of edges above p, which must be on no edge. */
  private encloses(p: Point): boolean {
    const odd = new Set<number>();
    const at = span(p, p);
    const visit = (node: FigureNode): void => {
      const polygon = node.piece?.polygon;
      const beside = !meets(node.box, at) || node.apart(p, p);
      // Whole rings that are not around p pass above it an even number of times.
      if (node.piece ? !polygon : beside) return;
      if (!beside) node.halves.forEach(visit);
      if (!polygon) return;
      // A stretch and its chord make such a ring, so the chord stands for all its edges.
      for (const [a, b] of beside ? [[node.first, node.last]] : node.edges) {
        if (!passesAbove(a, b, p)) continue;
        if (odd.has(polygon)) odd.delete(polygon);
        else odd.add(polygon);
      }
    };
    visit(this.root);
    return odd.size > 0;
  }
}

/** The figure of a box, which wraps the antimeridian if its west is greater than its east. */
export function boxFigure([west, south, east, north]: Box): Figure {
  const ring = (from: number, to: number): Part => ({
    kind: "shell",
    points: [
      [from, south],
      [to, south],
      [to, north],
      [from, north],
      [from, south],
    ],
  });
  return new Figure(west <= east ? [ring(west, east)] : [ring(west, 180), ring(-180, east)]);
}

/** Whether the edge ab, without its eastern end, is straight above p. */
function passesAbove(a: Point, b: Point, p: Point): boolean {
  const [west, east] = a[0] < b[0] ? [a, b] : [b, a];
  return west[0] <= p[0] && p[0] < east[0] && orient(west, east, p) < 0;
}

function touchesBox(node: FigureNode, box: Box): boolean {
  if (node.missesBox(box)) return false;
  if (inside(node.box, box)) return true;
  return node.halves.some((half) => touchesBox(half, box)) || node.edges.some(([a, b]) => segmentMeetsBox(a, b, box));
}

function touchesSegment(node: FigureNode, p: Point, q: Point): boolean {
  const box = span(p, q);
  if (!meets(node.box, box) || node.apart(p, q) || !lineMeetsBox(p, q, node.box)) return false;
  return (
    node.halves.some((half) => touchesSegment(half, p, q)) ||
    node.edges.some(([a, b]) => meets(span(a, b), box) && lineMeetsSegment(a, b, p, q) && lineMeetsSegment(p, q, a, b))
  );
}
