// The search for the features that meet a figure.

import type { Cursor } from "../cursor.js";
import { meets } from "../exact.js";
import type { Figure } from "../figure.js";
import {
  IndexBoxes,
  IndexDeep,
  IndexNeighbours,
  IndexPolygons,
  IndexShapes,
  KindBoxes,
  KindChain,
  KindHullBranch,
  KindPointBucket,
  KindShape,
} from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Box } from "../types.js";
import { type Cell, cells, overlap } from "./cells.js";
import type { Run } from "./layer.js";
import { holds } from "./locate.js";
import { readSides } from "./neighbours.js";
import { openShape, readBranch, readChain, type Shape } from "./outline.js";
import { halves, openPath } from "./path.js";
import { plane } from "./plane.js";
import { halvesOf, range } from "./range.js";
import type { Found, Stage } from "./stages.js";

/** The work after which a page ends, however few features it has. */
const pageSteps = 50_000;

/** One page of a search. Null and empty geometries are in none of its indexes, so it never yields them. */
export class FigureSearch {
  /** The Points of a run, and then its shapes. */
  readonly stages: Stage[] = [(run, from) => this.points(run, from), (run, from) => this.shapes(run, from)];
  steps = 0;

  constructor(readonly figure: Figure) {}

  /** Counts a step, unless the page has had them all. */
  step(): boolean {
    if (this.steps >= pageSteps) return false;
    this.steps++;
    return true;
  }

  /** Whether a shape of the run meets the figure. */
  meets(run: Run, shape: Shape): boolean {
    const side = this.figure.side(shape.envelope);
    if (side !== "across") return side === "inside";
    if (this.reaches(run.proof, shape.tree)) return true;
    // No edge of the shape has a point of the figure, but a polygon may be around a piece of it.
    if (!run.index(IndexPolygons) && !run.index(IndexDeep)) return false;
    const anchors = this.figure.anchors(shape.envelope);
    this.steps += anchors.length;
    return anchors.some((p) => holds(run, shape, p));
  }

  /** Whether an edge in an outline tree has a point of the figure. */
  private reaches(proof: Proof, tree: Node): boolean {
    this.steps++;
    const [reader, children] = proof.read(tree, KindHullBranch, KindChain);
    if (tree.kind === KindChain) return readChain(reader).edges.some(([p, q]) => this.figure.meetsSegment(p, q));
    const sides = readBranch(reader)[1].map((box) => this.figure.side(box));
    return sides.includes("inside") || sides.some((side, i) => side === "across" && this.reaches(proof, children[i]));
  }

  private index(run: Run, name: number): Node | undefined {
    return run.near(name, this.figure.bounds);
  }

  /** In a cursor, the place is a bucket of the neighbours, and the list a point in it. */
  private *points(run: Run, from: Cursor): Generator<Found, void> {
    const { proof } = run;
    const index = this.index(run, IndexNeighbours);
    const top = index && openPath(proof, index, readSides);
    const pending = top ? [{ path: top, place: 0 }] : [];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { path, place } = next;
      if (place + path.length <= from.place) continue;
      const at = { place, list: 0, key: new Uint8Array() };
      if (!this.step()) return yield [undefined, at];
      if (!halvesOf(plane(path.property)).some((box) => this.figure.meetsBox(box))) continue;
      if (path.length > 1) {
        const [first, second] = halves(proof, path, readSides);
        pending.push({ path: second, place: place + first.length }, { path: first, place });
        continue;
      }
      const [reader, records] = proof.read(path.node, KindPointBucket);
      this.steps += records.length;
      for (const [list, record] of records.entries()) {
        const point = reader.point();
        const beforeCursor = place === from.place && list < from.list;
        if (!beforeCursor && this.figure.meetsPoint(point)) yield [record, { ...at, list }];
      }
    }
  }

  private *shapes(run: Run, from: Cursor): Generator<Found, void> {
    const boxes = this.index(run, IndexBoxes);
    if (boxes) return yield* this.boxes(run, boxes, [], [...from.key]);
    const tree = this.index(run, IndexShapes);
    if (!tree) return;
    for (const cell of cells(this, run, tree, from)) {
      const key = Uint8Array.from(cell.way);
      if (!cell.mark) return yield [undefined, { key, list: 0, place: 0 }];
      for (const [node, mark] of range(run.proof, tree, cell.box, cell.mark)) {
        if (!this.step()) return yield [undefined, { key, ...mark }];
        const shape = openShape(run.proof, node);
        if (!this.belongs(shape.envelope, cell)) continue;
        if (this.meets(run, shape)) yield [shape.record, { key, ...mark }];
      }
    }
  }

  /** A cursor's key is the way to a node: the number of each child taken. `rest` is what is left of the cursor's. */
  private *boxes(run: Run, node: Node, way: number[], rest: number[]): Generator<Found, void> {
    const at = { key: Uint8Array.from(way), list: 0, place: 0 };
    if (!this.step()) return yield [undefined, at];
    const [reader, children] = run.proof.read(node, KindBoxes, KindShape);
    if (node.kind === KindShape) {
      const shape = openShape(run.proof, node);
      if (this.meets(run, shape)) yield [shape.record, at];
      return;
    }
    const [first = 0, ...below] = rest;
    for (const [i, child] of children.entries()) {
      const box = reader.box32();
      if (i >= first && this.figure.meetsBox(box)) yield* this.boxes(run, child, [...way, i], i === first ? below : []);
    }
  }

  /** A shape belongs to the first cell in which its envelope meets the figure. */
  private belongs(envelope: Box, { box, earlier }: Cell): boolean {
    const meetsIn = (cell: Box): boolean => meets(envelope, cell) && this.figure.meetsBox(overlap(envelope, cell));
    return meetsIn(box) && !earlier.some(meetsIn);
  }
}
