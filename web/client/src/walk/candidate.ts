import { numberKey, textOf } from "../bytes.js";
import type { Region, Subject } from "../cql/filter.js";
import { IndexOutlines, KindGeometry, KindHead, KindRecord } from "../format.js";
import { type Part, readSignedGeometry } from "../geometry.js";
import type { Json, JsonObject } from "../json.js";
import type { Node, Proof } from "../proof.js";
import { get } from "./dictionary.js";
import { FigureSearch } from "./figure.js";
import { ordinal, type Run } from "./layer.js";
import { openShape, type Shape } from "./outline.js";

const bytesPerStep = 128;
const testsPerStep = 32;
const outlineSteps = 4;
/** Makes a filter long. The limit on features then no longer bounds the work on its matches. */
const manyTests = 256;

/** Where a feature is. It has an outline, or else the parts of its text, which are absent if that is null. */
export interface Place {
  outline?: Shape;
  parts?: Part[];
}

/**
 * A geometry without an outline is a Point, null or empty, and its text is hardly longer than the label that would
 * stand in its place. Only in a run that has no index of outlines can it be long. The number is the text's length.
 */
export function placeOf(run: Run, record: Node): [Place, number] {
  const { proof } = run;
  const own = ordinal(proof, record);
  const outlines = run.index(IndexOutlines);
  const shape = outlines && get(proof, outlines, numberKey(own))?.link;
  if (shape) return [{ outline: openShape(proof, shape) }, 0];
  const { payload } = proof.open(proof.open(record, KindRecord).children[1], KindGeometry);
  return [{ parts: readSignedGeometry(textOf(payload)) }, payload.length];
}

/** What the candidates of one page share. */
export class Work {
  steps = 0;
  /** The keys whose positions were found in indexes. */
  lookups = 0;
  /** The steps for each 128 bytes of a head. */
  readonly textSteps: number;
  private readonly searches = new Map<Region, FigureSearch>();

  constructor(
    readonly proof: Proof,
    readonly runs: Run[],
    private readonly tests: number,
  ) {
    this.textSteps = 1 + Math.floor(tests / testsPerStep);
  }

  /** Undoes the steps of a match, unless the filter is long. */
  takeBack(before: number): void {
    if (this.tests < manyTests) this.steps = before;
  }

  /** There is one search of a region for the whole page, which bounds its own work. */
  search(region: Region): FigureSearch {
    const search = this.searches.get(region) ?? new FigureSearch(region.figure);
    this.searches.set(region, search);
    return search;
  }
}

/** A feature being tested. It opens each part of itself only when a test asks for it. */
export class Candidate implements Subject {
  private properties?: JsonObject;
  private place?: Place;
  private readonly head: Node;

  /** `met` is a region that it is known to meet. */
  constructor(
    private readonly work: Work,
    private readonly run: Run,
    private readonly record: Node,
    private readonly met?: Region,
  ) {
    this.head = work.proof.open(record, KindRecord).children[0];
  }

  property(name: string): Json {
    const { work } = this;
    if (!this.properties) {
      const { payload } = work.proof.open(this.head, KindHead);
      work.steps += (1 + Math.floor(payload.length / bytesPerStep)) * work.textSteps - 1;
      this.properties = (JSON.parse(`{${textOf(payload)}}`).properties ?? {}) as JsonObject;
    }
    return Object.hasOwn(this.properties, name) ? this.properties[name] : null;
  }

  hasGeometry(): boolean {
    if (this.met) return true;
    const { outline, parts } = this.locate();
    return !!(outline ?? parts);
  }

  meets(region: Region): boolean {
    if (region === this.met) return true;
    const { outline, parts = [] } = this.locate();
    this.work.steps += outline ? outlineSteps : 1;
    return outline ? this.work.search(region).meets(this.run, outline) : region.figure.meets(parts);
  }

  private locate(): Place {
    if (!this.place) {
      const [place, bytes] = placeOf(this.run, this.record);
      this.work.steps += Math.floor(bytes / bytesPerStep);
      this.place = place;
    }
    return this.place;
  }
}
