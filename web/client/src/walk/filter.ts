// The walks of questions with a filter. docs/proof-filters.md is the specification.

import { And, type Filter, holds, type Region, testsOf } from "../cql/filter.js";
import { parseFilter } from "../cql/parse.js";
import { typed } from "../cql/typed.js";
import { type Cursor, firstPage } from "../cursor.js";
import { need } from "../errors.js";
import { meets, span } from "../exact.js";
import { boxFigure } from "../figure.js";
import { IndexNulls } from "../format.js";
import { type Declared, type Form, optional, type Parameter } from "../parameters.js";
import type { Node } from "../proof.js";
import type { Box, Point } from "../types.js";
import { Candidate, Work } from "./candidate.js";
import { countInBox } from "./count.js";
import { sizeOf } from "./cover.js";
import { ordinal, type Run } from "./layer.js";
import { covering } from "./locate.js";
import { fieldType } from "./metadata.js";
import { candidates, matches, planOf, runCover } from "./plan.js";
import { boxStages, dictionaryStage, geometryMeets } from "./stages.js";
import type { Walk } from "./walk.js";

/** Bounds the work of an answer that has no pages, and of a page that is still empty. */
const mostSteps = 100_000;
/** Bounds the work of a page that has a feature. */
const pageSteps = 10_000;
/** Bounds the keys that are looked up in indexes before a further run is begun. */
const mostLookups = 20_000;

/** The parameters of a query that takes a filter. */
export interface Filtering {
  filter?: { text: string; parsed: Filter };
  "filter-lang"?: string;
  "filter-crs"?: string;
}

const cql: Form<Filtering["filter"]> = {
  advice: "CQL2 text",
  read: (text) => ({ text, parsed: parseFilter(text) }),
  write: (value) => `${value?.text}`,
};

/** A parameter that is accepted for the sake of OGC's clients, and changes nothing. */
function synonyms(...texts: string[]): Parameter<string | undefined> {
  return { advice: texts[0], read: (text) => texts.find((known) => known === text), required: false, ignored: true };
}

const crs84 = "://www.opengis.net/def/crs/OGC/1.3/CRS84";

export const filtering: Declared<Filtering> = {
  filter: optional(cql, undefined),
  "filter-lang": synonyms("cql2-text", "cql-text"),
  "filter-crs": synonyms(`http${crs84}`, `https${crs84}`, "OGC:CRS84", "[OGC:CRS84]"),
};

/** The question's filter as it applies to the layer's fields. A layer without metadata has no types to hold it to. */
export function filterOf({ proof, layer: { metadata } }: Walk, given: Filtering["filter"]): Filter | undefined {
  if (!given || !metadata) return given?.parsed;
  const filter = typed(given.parsed, (name) => fieldType(proof, metadata, name));
  need(filter, "the filter does not fit the layer's fields, so the question has no answer");
  return filter;
}

const workOf = ({ proof, layer }: Walk, filter: Filter): Work => new Work(proof, layer.runs, testsOf(filter));

const regionOf = (box?: Box): Region | undefined => box && { figure: boxFigure(box), box };

function needWithinBound(condition: unknown): asserts condition {
  need(condition, "the question takes more work than one answer may");
}

/** Adds up to `limit` matches from the cursor on. A page that has had its share of work ends early. */
export function addMatches(walk: Walk, filter: Filter, limit: number, cursor: Cursor, box?: Box): { next?: string } {
  const work = workOf(walk, filter);
  const bbox = regionOf(box);
  for (let run = cursor.run; run < work.runs.length; run++) {
    if (work.lookups >= mostLookups) return { next: walk.cursor({ run }) };
    const plan = planOf(work, work.runs[run], filter, bbox);
    for (const [record, at] of candidates(plan, run === cursor.run ? cursor : firstPage)) {
      const before = work.steps;
      const spent = before >= (walk.features.length > 0 ? pageSteps : mostSteps);
      if (record && !spent && !matches(plan, record, at)) continue;
      if (!record || spent || walk.features.length === limit) return { next: walk.cursor({ ...at, run }) };
      work.takeBack(before);
      walk.add(record);
    }
  }
  return {};
}

/** The number of all matches. */
export function countMatches(walk: Walk, filter: Filter, box?: Box): number {
  if (filter.op === And && filter.parts?.length === 0) {
    return box ? countUnfiltered(walk, box) : walk.layer.itemCount;
  }
  const work = workOf(walk, filter);
  const bbox = regionOf(box);
  let count = 0;
  for (const run of work.runs) {
    needWithinBound(work.lookups < mostLookups);
    const plan = planOf(work, run, filter, bbox);
    if (plan.cover?.exact && !bbox && !run.removed) {
      count += sizeOf(plan.cover);
      continue;
    }
    for (const [record, at] of candidates(plan)) {
      needWithinBound(record);
      if (matches(plan, record, at)) count++;
      needWithinBound(work.steps <= mostSteps);
    }
  }
  return count;
}

/** Signed numbers count the Points. The rest are counted one by one. */
function countUnfiltered({ layer: { runs } }: Walk, box: Box): number {
  const [, shapes, , wrappedShapes] = boxStages(box, geometryMeets);
  let count = 0;
  for (const run of runs) {
    for (const stage of [shapes, wrappedShapes, dictionaryStage(IndexNulls)]) {
      for (const [record] of stage(run, firstPage)) if (run.live(record as Node)) count++;
    }
  }
  needWithinBound(count <= mostSteps);
  return count + countInBox(runs, box);
}

/** The test of the features that a search without pages finds. */
export function acceptor(walk: Walk, filter?: Filter): (run: Run, record: Node) => boolean {
  if (!filter) return () => true;
  const work = workOf(walk, filter);
  const verdicts = new Map<number, boolean>(); // by ordinal, so that a feature that comes again costs nothing more
  return (run, record) => {
    const own = ordinal(walk.proof, record);
    const known = verdicts.get(own);
    if (known !== undefined) return known;
    const before = work.steps;
    work.steps++;
    const accepted = holds(filter, new Candidate(work, run, record));
    if (accepted) work.takeBack(before);
    needWithinBound(work.steps <= mostSteps);
    verdicts.set(own, accepted);
    return accepted;
  };
}

/** Lists all the matches of a run, if its indexes show that their number squared is at most that of its features. */
export function fewMatches(walk: Walk, filter: Filter): (run: Run) => Node[] | undefined {
  const work = workOf(walk, filter);
  return (run) => {
    if (work.lookups >= mostLookups || work.steps > mostSteps) return undefined;
    const cover = runCover(work, run, filter);
    if (!cover || sizeOf(cover) ** 2 > run.count) return undefined;
    const plan = { work, filter, run, cover };
    const found: Node[] = [];
    for (const [record, at] of candidates(plan)) if (record && matches(plan, record, at)) found.push(record);
    return found;
  };
}

/** The live records that cover a point, and that a test accepts. */
export function acceptedAt(runs: Run[], p: Point, accepts: (run: Run, record: Node) => boolean): Node[] {
  const box = span(p, p);
  const around = runs.filter((run) => meets(run.extent, box));
  return around.flatMap((run) => covering(run, p).filter((record) => run.live(record) && accepts(run, record)));
}
