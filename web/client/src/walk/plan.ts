// A plan is where the candidates of one run come from: a cover, a region, or with neither a scan. It depends on the
// question and the signed run, and never on a page's limit or cursor.

import { And, type Filter, holds, Intersects, type Region } from "../cql/filter.js";
import { type Cursor, firstPage } from "../cursor.js";
import { need } from "../errors.js";
import { meets } from "../exact.js";
import { IndexIDs, IndexNulls, IndexPoints, IndexProperties, IndexShapes } from "../format.js";
import type { Node } from "../proof.js";
import type { Box } from "../types.js";
import { Candidate, type Work } from "./candidate.js";
import { type Cover, coverOf, fewEntries, sameColumn, sizeOf, spanHolds } from "./cover.js";
import type { Run } from "./layer.js";
import { halvesOf, range } from "./range.js";
import { boxStages, dictionaryStage, geometryMeets, type Stage } from "./stages.js";
import { entries } from "./values.js";

/** The stage of a cursor in a cover. Its list is a span, and its place a position in that span's index. */
const coverStage = 16;
/** How far the features in a region are counted, to compare them with a cover. */
const mostProbed = 256;

export interface Plan {
  work: Work;
  filter: Filter;
  /** OGC's bbox. It differs from a filter's BBOX in that a null geometry matches it. */
  bbox?: Region;
  run: Run;
  cover?: Cover;
  region?: Region;
}

export function runCover(work: Work, run: Run, filter: Filter, bbox?: Region): Cover | undefined {
  const onlyTombstones = run.size === 0;
  if (onlyTombstones || (work.runs.length > 1 && liesElsewhere(run, filter, bbox))) return { spans: [], exact: true };
  const root = run.index(IndexProperties);
  return root && coverOf(work, root, filter);
}

/** The regions of the tests of S_INTERSECTS that must hold. */
function regionsOf(filter: Filter): Region[] {
  const conjuncts = filter.op === And ? (filter.parts as Filter[]) : [filter];
  return conjuncts.flatMap(({ op, region }) => (op === Intersects && region ? [region] : []));
}

/** Whether the run misses a region that a match must meet. A large layer has many runs side by side. */
function liesElsewhere(run: Run, filter: Filter, bbox?: Region): boolean {
  const misses = ({ figure }: Region): boolean => !meets(run.extent, figure.bounds) || !figure.meetsBox(run.extent);
  return regionsOf(filter).some(misses) || (!!bbox && misses(bbox) && !run.index(IndexNulls));
}

export function planOf(work: Work, run: Run, filter: Filter, bbox?: Region): Plan {
  const cover = runCover(work, run, filter, bbox);
  let region = bbox;
  for (const other of regionsOf(filter)) {
    if (!region || area(boundsOf(other)) < area(boundsOf(region))) region = other;
  }
  const plan = { work, filter, bbox, run };
  return cover && prefersCover(run, sizeOf(cover), region) ? { ...plan, cover } : { ...plan, region };
}

const boundsOf = ({ box, figure }: Region): Box => box ?? figure.bounds;

/** In square degrees, of a box that may wrap or be the box of nothing. */
function area([west, south, east, north]: Box): number {
  const width = east - west;
  return south > north ? 0 : (width < 0 ? width + 360 : width) * (north - south);
}

/**
 * No signed number says how many shapes a box meets, so a few are counted. If both plans are larger than that, the
 * features are taken to be spread evenly over the run's extent.
 */
function prefersCover(run: Run, size: number, region?: Region): boolean {
  if (!region) return size <= run.size;
  if (size <= fewEntries) return true;
  const bounds = boundsOf(region);
  const most = Math.min(size, mostProbed);
  if (bounds[1] > bounds[3] || !hasAtLeast(run, bounds, most)) return false;
  return size === most || size * area(run.extent) < run.size * Math.min(area(bounds), area(run.extent));
}

/** Counts the points and the envelopes in each half of a box, removed or not. */
function hasAtLeast(run: Run, box: Box, most: number): boolean {
  let count = 0;
  for (const half of halvesOf(box)) {
    for (const name of [IndexPoints, IndexShapes]) {
      const index = run.near(name, half);
      for (const _ of index ? range(run.proof, index, half) : []) {
        count++;
        if (count === most) return true;
      }
    }
  }
  return false;
}

function stagesOf({ work, region, bbox }: Plan): Stage[] {
  if (!region) return [dictionaryStage(IndexIDs)];
  if (!region.box) return work.search(region).stages;
  const stages = boxStages(region.box, geometryMeets);
  return region === bbox ? [...stages, dictionaryStage(IndexNulls)] : stages;
}

/**
 * Yields records from a cursor on, each with its cursor but for the run. Only a cover gives removed ones. Without a
 * record, the search for a figure has run out of steps there.
 */
export function* candidates(plan: Plan, from: Cursor = firstPage): Generator<[Node | undefined, Cursor], void> {
  const { run, cover } = plan;
  const atStart = from.stage + from.list + from.place + from.key.length === 0;
  need(atStart || (from.stage === coverStage) === !!cover, "its cursor is of another question");
  if (cover) {
    for (let list = from.list; list < cover.spans.length; list++) {
      const { index, low, high } = cover.spans[list];
      const start = Math.max(low.position, list === from.list ? from.place : 0);
      for (const [record, place] of entries(run.proof, index, start, high.position)) {
        yield [record, { ...firstPage, stage: coverStage, list, place }];
      }
    }
    return;
  }
  const stages = stagesOf(plan);
  for (let stage = from.stage; stage < stages.length; stage++) {
    const start = stage === from.stage ? from : firstPage;
    for (const [record, at] of stages[stage](run, start)) {
      if (!record || run.live(record)) yield [record, { ...start, stage, ...at }];
    }
  }
}

/** Tests a candidate. */
export function matches({ work, filter, bbox, run, cover, region }: Plan, record: Node, at: Cursor): boolean {
  work.steps++;
  if (cover && !run.live(record)) return false;
  if (cover?.exact && !bbox) return true;
  // The search of the bbox gives null geometries too, so it tells nothing of one candidate.
  const candidate = new Candidate(work, run, record, region === bbox ? undefined : region);
  if (cover && cameBefore(cover, at.list, candidate)) return false;
  if (!cover?.exact && !holds(filter, candidate)) return false;
  return !bbox || region === bbox || !candidate.hasGeometry() || candidate.meets(bbox);
}

/** Whether a candidate from one span is also in an earlier span, which has dealt with it. */
function cameBefore({ spans }: Cover, current: number, candidate: Candidate): boolean {
  for (const span of spans) {
    if (sameColumn(span, spans[current])) break; // the spans of a column are together
    if (spanHolds(span, candidate.property(span.field))) return true;
  }
  return false;
}
