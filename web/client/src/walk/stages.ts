// A paged search goes through the same stages in each run. A cursor holds a stage's number in their list.

import { type Cursor, firstPage } from "../cursor.js";
import { inside } from "../exact.js";
import { type Index, IndexPoints, IndexShapes } from "../format.js";
import type { Node } from "../proof.js";
import type { Box } from "../types.js";
import { scan } from "./dictionary.js";
import type { Run } from "./layer.js";
import { holds } from "./locate.js";
import { openShape, type Shape, touches } from "./outline.js";
import { halvesOf, range } from "./range.js";
import type { Walk } from "./walk.js";

/** A record, and the fields of a cursor that lead back to it. Without a record, the page must end there. */
export type Found = [Node | undefined, Partial<Cursor>];

/** Yields records of a run from a cursor on. */
export type Stage = (run: Run, from: Cursor) => Iterable<Found>;

type Matches = (run: Run, shape: Shape, box: Box) => boolean;

/** Whether the geometry of a shape meets a box. */
export function geometryMeets(run: Run, shape: Shape, box: Box): boolean {
  if (touches(run.proof, shape, box)) return true;
  if (!inside(box, shape.envelope)) return false;
  // No edge meets the box, so a polygon covers all of it or none.
  return holds(run, shape, [box[0], box[3]]);
}

const emptyStage: Stage = () => [];

/** Every record of a dictionary. */
export function dictionaryStage(name: Index): Stage {
  return function* (run, from) {
    const index = run.index(name);
    if (!index) return;
    for (const { key, link } of scan(run.proof, index, from.key)) yield [link as Node, { key }];
  };
}

function pointsStage(half: Box): Stage {
  return (run, from) => {
    const index = run.near(IndexPoints, half);
    return index ? range(run.proof, index, half, from) : [];
  };
}

/** A shape that also matches the `earlier` half is left out, since that half's stage gave it. */
function shapesStage(half: Box, matches: Matches, earlier?: Box): Stage {
  return function* (run, from) {
    const index = run.near(IndexShapes, half);
    if (!index) return;
    for (const [node, mark] of range(run.proof, index, half, from)) {
      const shape = openShape(run.proof, node);
      if (!matches(run, shape, half)) continue;
      if (earlier && matches(run, shape, earlier)) continue;
      yield [shape.record, mark];
    }
  };
}

/** The points and then the shapes of each half of a box. They are always four, so later stages keep their numbers. */
export function boxStages(box: Box, matches: Matches): Stage[] {
  const [first, second] = halvesOf(box);
  return [
    pointsStage(first),
    shapesStage(first, matches),
    second ? pointsStage(second) : emptyStage,
    second ? shapesStage(second, matches, first) : emptyStage,
  ];
}

/** Adds up to `limit` live records from the cursor on. There is a next page if one more is found, or a stage says so. */
export function addPage(walk: Walk, stages: Stage[], limit: number, cursor: Cursor): { next?: string } {
  const { runs } = walk.layer;
  for (let r = cursor.run; r < runs.length; r++) {
    const run = runs[r];
    const firstStage = r === cursor.run ? cursor.stage : 0;
    for (let stage = firstStage; stage < stages.length; stage++) {
      const from = r === cursor.run && stage === cursor.stage ? cursor : firstPage;
      for (const [record, at] of stages[stage](run, from)) {
        if (record && !run.live(record)) continue;
        if (!record || walk.features.length === limit) return { next: walk.cursor({ ...from, run: r, stage, ...at }) };
        walk.add(record);
      }
    }
  }
  return {};
}
