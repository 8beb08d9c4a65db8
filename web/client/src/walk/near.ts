// The search for features of any type by their distance.

import { around, toBox, toEdge } from "../distance.js";
import { meets, span } from "../exact.js";
import {
  IndexBoxes,
  IndexNeighbours,
  IndexShapes,
  KindBoxes,
  KindChain,
  KindHullBranch,
  KindPointBucket,
  KindShape,
} from "../format.js";
import type { Node, Proof } from "../proof.js";
import { chord2, roundedMeters, unit, type Vector } from "../sphere.js";
import type { Point } from "../types.js";
import { placeOf } from "./candidate.js";
import { Heap } from "./heap.js";
import { ordinal, type Run } from "./layer.js";
import { covering } from "./locate.js";
import { readSides, type Sides, toSides } from "./neighbours.js";
import { covers, openShape, readBranch, readChain } from "./outline.js";
import { halves, openPath, type Subpath } from "./path.js";
import { halvesOf, range } from "./range.js";

/** How many degrees a run without a tree of boxes is searched at first: about 100 m. */
const firstRing = 1 / 1024;

/** A record and its squared chord, or what leads to more, and a lower bound for all of that. */
interface Lead {
  key: number;
  /** In the order of queueing. Of two that tie the later is first, so the search goes down to a record. */
  number: number;
  next: [Run, Node] | (() => void);
}

/** Restricts a search to the features that match something. */
export interface Sieve {
  /** All the live matches of a run, unless the run is to be searched by distance. */
  few(run: Run): Node[] | undefined;
  /** Tests a feature of a run that `few` did not list. */
  accepts(run: Run, record: Node): boolean;
}

class Search {
  readonly queue = new Heap<Lead>((a, b) => a.key - b.key || b.number - a.number);
  /** By ordinal. */
  readonly found = new Set<number>();
  private readonly origin: Vector;
  private queued = 0;
  /** For each run that the sieve was asked about, whether it listed the matches. */
  private readonly listed = new Map<Run, boolean>();

  constructor(
    private readonly proof: Proof,
    private readonly at: Point,
    private readonly sieve?: Sieve,
  ) {
    this.origin = unit(at);
  }

  push(key: number, next: Lead["next"]): void {
    this.queue.push({ key, number: this.queued, next });
    this.queued++;
  }

  /** Queues the matches of a run in its place, if the sieve lists them. It asks only once for each run. */
  queueFew(run: Run): boolean {
    if (this.listed.has(run)) return false;
    const matches = this.sieve?.few(run);
    this.listed.set(run, !!matches);
    for (const record of matches ?? []) this.pushRecord(run, record);
    return !!matches;
  }

  /** Whether a live record of a run passes the sieve. */
  matches(run: Run, record: Node): boolean {
    return !this.sieve || this.listed.get(run) || this.sieve.accepts(run, record);
  }

  /** Queues a run's indexes, and the polygons that cover the point. */
  enter(run: Run, key: number): void {
    const { proof } = this;
    const neighbours = run.index(IndexNeighbours);
    const path = neighbours && openPath(proof, neighbours, readSides);
    if (path) this.pushPath(run, path);
    const boxes = run.index(IndexBoxes);
    const shapes = run.index(IndexShapes);
    if (boxes) this.push(key, () => this.followBoxes(run, boxes));
    else if (shapes) this.push(key, () => this.widen(run, shapes, firstRing));
    const records = covering(run, this.at).map((record) => [ordinal(proof, record), record] as const);
    for (const [, record] of records.sort(([a], [b]) => b - a)) this.push(0, [run, record]);
  }

  /** Queues one feature, unless its geometry is null or empty. Its run must have its index of outlines. */
  private pushRecord(run: Run, record: Node): void {
    const { proof, at } = this;
    const [{ outline, parts }] = placeOf(run, record);
    if (!outline) {
      if (parts?.length) this.push(chord2(this.origin, unit(parts[0].points[0])), [run, record]);
    } else if (meets(outline.envelope, span(at, at)) && covers(proof, outline, at)) {
      this.push(0, [run, record]);
    } else {
      this.push(toBox(at, outline.envelope), () => this.followOutline(run, outline.tree, ordinal(proof, record)));
    }
  }

  private pushPath(run: Run, path: Subpath<Sides>): void {
    this.push(toSides(this.origin, path.property), () => {
      if (path.length > 1) {
        for (const half of halves(this.proof, path, readSides)) this.pushPath(run, half);
        return;
      }
      const [reader, records] = this.proof.read(path.node, KindPointBucket);
      for (const record of records) this.push(chord2(this.origin, unit(reader.point())), [run, record]);
    });
  }

  private followBoxes(run: Run, node: Node): void {
    const [reader, children] = this.proof.read(node, KindBoxes, KindShape);
    if (node.kind === KindBoxes) {
      for (const child of children) this.push(toBox(this.at, reader.box32()), () => this.followBoxes(run, child));
      return;
    }
    const { envelope, record, tree } = openShape(this.proof, node);
    const owner = ordinal(this.proof, record);
    this.push(toBox(this.at, envelope), () => this.followOutline(run, tree, owner));
  }

  private followOutline(run: Run, node: Node, owner: number): void {
    if (this.found.has(owner)) return;
    const [reader, children] = this.proof.read(node, KindHullBranch, KindChain);
    if (node.kind === KindChain) {
      let best = Infinity;
      for (const [p, q] of readChain(reader).edges) best = toEdge(this.origin, p, q, best);
      this.push(best, [run, children[0]]);
      return;
    }
    for (const [i, box] of readBranch(reader)[1].entries()) {
      this.push(toBox(this.at, box), () => this.followOutline(run, children[i], owner));
    }
  }

  /** For a run from before there were trees of boxes: queues the shapes that a box twice as large as the last adds. */
  private widen(run: Run, tree: Node, degrees: number): void {
    const searched = degrees > firstRing ? halvesOf(around(this.at, degrees / 2)[0]) : [];
    const [box, beyond] = around(this.at, degrees);
    for (const half of halvesOf(box)) {
      for (const [node] of meets(half, run.extent) ? range(this.proof, tree, half) : []) {
        const { envelope } = openShape(this.proof, node);
        if (searched.some((earlier) => meets(envelope, earlier))) continue;
        this.push(toBox(this.at, envelope), () => this.followBoxes(run, node));
      }
      searched.push(half);
    }
    if (degrees < 180) this.push(beyond, () => this.widen(run, tree, 2 * degrees));
  }
}

/** Yields the live records within some metres of a point, nearest first, each with its distance to the millimetre. */
export function* near(
  proof: Proof,
  runs: Run[],
  at: Point,
  within: number,
  sieve?: Sieve,
): Generator<[Node, number], void> {
  const search = new Search(proof, at, sieve);
  // Of several runs, each is sifted only when the search reaches it.
  const isListed = runs.length === 1 && search.queueFew(runs[0]);
  for (const run of isListed ? [] : runs) {
    // The extent of nothing has its west above its east.
    if (run.extent[0] > run.extent[2]) continue;
    const key = toBox(at, run.extent);
    search.push(key, () => {
      if (!search.queueFew(run)) search.enter(run, key);
    });
  }
  for (let lead = search.queue.pop(); lead; lead = search.queue.pop()) {
    const meters = roundedMeters(lead.key);
    if (meters > within) return;
    if (typeof lead.next === "function") {
      lead.next();
      continue;
    }
    const [run, record] = lead.next;
    const own = ordinal(proof, record);
    if (search.found.has(own)) continue;
    search.found.add(own);
    if (run.live(record) && search.matches(run, record)) yield [record, meters];
  }
}
