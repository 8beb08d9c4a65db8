// In a run from before there were trees of boxes, a figure is searched for in cells. The first is the box around it.
// Crowded cells are halved, and those that the figure misses are dropped, so a thin figure costs what lies along it.

import { type Cursor, firstPage } from "../cursor.js";
import type { Node, Proof } from "../proof.js";
import type { Box } from "../types.js";
import type { FigureSearch } from "./figure.js";
import type { Run } from "./layer.js";
import { heights, type Mark } from "./range.js";

/** A cell is halved if it has this many more small shapes than tall ones, unless it has mostTall of those. */
const crowd = 128;
const mostTall = 4096;
const deepestCell = 24;

export interface Cell {
  box: Box;
  /** For each halving, 0 if it is in the first half and 1 if in the second. */
  way: number[];
  /** The first half at each halving where the way takes the second. */
  earlier: Box[];
  /** Where its search starts. Without one, the page has had all its steps and ends here. */
  mark?: Mark;
}

export function overlap(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

/** Cuts a cell across its longer side. */
function halve([west, south, east, north]: Box): [Box, Box] {
  const wide = east - west > north - south;
  const x = (west + east) / 2;
  const y = (south + north) / 2;
  return [
    [west, south, wide ? x : east, wide ? north : y],
    [wide ? x : west, wide ? south : y, east, north],
  ];
}

function crowded(search: FigureSearch, proof: Proof, tree: Node, cell: Box): boolean {
  const [west, south, east, north] = cell;
  const width = east - west;
  const height = north - south;
  if (width === 0 || height === 0) return false;
  const middle: Box = [west + width / 6, south + height / 6, east - width / 6, north - height / 6];
  if (search.figure.side(middle) === "inside") return false;
  let small = 0;
  let tall = 0;
  for (const each of heights(proof, tree, cell)) {
    if (each > height) tall++;
    else small++;
    if (small === tall + crowd || tall === mostTall) break;
  }
  search.steps += small + tall;
  return small === tall + crowd;
}

/** Yields the cells of a run's range tree of shapes, from the one whose way is the cursor's key. */
export function cells(search: FigureSearch, run: Run, tree: Node, from: Cursor): Generator<Cell, void> {
  // With resuming, the cell's way leads toward the cursor.
  function* visit(cell: Cell, resuming: boolean): Generator<Cell, void> {
    const { box, way, earlier } = cell;
    if (!search.figure.meetsBox(box)) return;
    if (!search.step()) return yield cell;
    const toward = resuming && way.length < Math.min(from.key.length, deepestCell);
    if (!toward) {
      if (resuming && from.list > 0) return yield { ...cell, mark: from };
      const whole = way.length === deepestCell || !crowded(search, run.proof, tree, box);
      if (whole) return yield { ...cell, mark: firstPage };
    }
    const [first, second] = halve(box);
    const pastFirst = toward && from.key[way.length] !== 0;
    if (!pastFirst) yield* visit({ box: first, way: [...way, 0], earlier }, toward);
    yield* visit({ box: second, way: [...way, 1], earlier: [...earlier, first] }, pastFirst);
  }
  return visit({ box: overlap(run.extent, search.figure.bounds), way: [], earlier: [] }, true);
}
