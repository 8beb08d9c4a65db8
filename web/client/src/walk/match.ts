// Follows a posted line along the roads, keeping every place that each coordinate may stand for.

import { textOf } from "../bytes.js";
import { need } from "../errors.js";
import { KindLine } from "../format.js";
import type { Node } from "../proof.js";
import { chord2, meters, millimeters, unit } from "../sphere.js";
import type { Point } from "../types.js";
import { away, type Network, type Segment, towards } from "./network.js";

const metersPerDegree = 111195.08023353292;
const maxWork = 2_000_000;
/** What a millimetre between a coordinate and its place costs, in millimetres driven. */
const strayCost = 4;
const zero: Point = [0, 0];

/** A segment, and how far along it each of its points is. */
interface Track extends Segment {
  id: number;
  points: Point[];
  along: number[];
}

/** Point i of a track, or a place inside its edge i. */
export interface Place {
  /** The same for all names of one place. */
  key: string;
  track: Track;
  i: number;
  inside: boolean;
  junction?: number;
  along: number;
  point: Point;
}

export interface Drive {
  origin: Place;
  at: Place;
  cost: number;
  length: number;
}

/** The best drive to each place. Replacing one keeps its position. */
type Drives = Map<string, Drive>;

export const better = (a: Drive, b: Drive): boolean => a.cost < b.cost || (a.cost === b.cost && a.length < b.length);

function offer(set: Drives, drive: Drive): boolean {
  const held = set.get(drive.at.key);
  if (held && !better(drive, held)) return false;
  set.set(drive.at.key, drive);
  return true;
}

const moved = (drive: Drive, at: Place, by: number): Drive => ({
  ...drive,
  at,
  cost: drive.cost + by,
  length: drive.length + by,
});

const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];
const norm = (a: Point): number => Math.sqrt(dot(a, a));
const between = (a: Point, b: Point, t: number): Point => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];

/** How far from a to b the point nearest to p is, from 0 to 1. */
function share(p: Point, a: Point, b: Point): number {
  const ab = minus(b, a);
  return dot(ab, ab) === 0 ? 0 : Math.min(Math.max(dot(minus(p, a), ab) / dot(ab, ab), 0), 1);
}

function junctionAt(track: Track, i: number): number | undefined {
  if (i === 0) return track.from;
  return i === track.points.length - 1 ? track.to : undefined;
}

function pointOf(track: Track, i: number): Place {
  const junction = junctionAt(track, i);
  const key = junction === undefined ? `${track.id} ${i}` : `${junction}`;
  return { key, track, i, inside: false, junction, along: track.along[i], point: track.points[i] };
}

export class Matcher {
  readonly #tracks = new Map<number, Track>();
  #work = 0;
  #index = 0;
  /** Metres to a degree of longitude, at the coordinate being matched. */
  #east = 0;

  constructor(
    private readonly network: Network,
    private readonly line: Point[],
    private readonly tolerance: number,
  ) {}

  /** The drives that begin at a coordinate. */
  start(index: number): Drive[] {
    const [x, y] = this.#focus(index);
    const reach = this.tolerance + 0.001;
    // At a pole, a degree of longitude has no length.
    const dx = reach / Math.max(this.#east, 0.000001);
    const dy = reach / metersPerDegree;
    const arrived: Drives = new Map();
    const begin = (at: Place, surcharge = 0): void =>
      this.#arrive(arrived, { origin: at, at, cost: 0, length: 0 }, surcharge);
    for (const { id, node } of this.network.nearby([x - dx, y - dy, x + dx, y + dy])) {
      const track = this.#track(id, node);
      const edges = track.points.length - 1;
      this.#spend(edges);
      for (let i = 0; i <= edges; i++) {
        begin(pointOf(track, i));
        const foot = i < edges && this.#foot(track, i);
        if (foot) begin(...foot);
      }
    }
    return [...arrived.values()];
  }

  /** Continues the drives of the coordinate before. With `obey`, one-way roads are not driven backwards. */
  advance(index: number, drives: Drive[], obey: boolean): Drive[] {
    this.#focus(index);
    const before = this.#local(this.line[index - 1]);
    const arrived: Drives = new Map();
    const passed: Drives = new Map();
    const queue: string[] = [];
    const pass = (drive: Drive): void => {
      if (offer(passed, drive)) queue.push(drive.at.key);
    };
    // Drives along edge i. It returns whether the place on it that is nearest to the coordinate lies ahead.
    const follow = (drive: Drive, { track, along }: Place, i: number, forward: boolean): boolean => {
      this.#spend(1);
      const direction = forward ? away : towards;
      if (obey && !(track.directions & direction)) return false;
      const ahead = (place: Place): number => (forward ? place.along - along : along - place.along);
      const foot = this.#foot(track, i);
      const found = !!foot && ahead(foot[0]) >= 0;
      if (found) this.#arrive(arrived, moved(drive, foot[0], ahead(foot[0])), foot[1]);
      const end = pointOf(track, forward ? i + 1 : i);
      const p = this.#local(end.point);
      // A drive goes on past a point only if that is near the posted line, between the two coordinates.
      const onLine = between(zero, before, share(p, zero, before));
      if (norm(minus(onLine, p)) <= this.tolerance) pass(moved(drive, end, ahead(end)));
      return found;
    };

    drives.forEach(pass);
    for (const key of queue) {
      const drive = passed.get(key) as Drive;
      const { at } = drive;
      if (at.inside) {
        const behind = follow(drive, at, at.i, false);
        const ahead = follow(drive, at, at.i, true);
        if (!behind && !ahead) this.#arrive(arrived, drive);
        continue;
      }
      this.#arrive(arrived, drive);
      if (at.junction === undefined) {
        follow(drive, at, at.i - 1, false);
        follow(drive, at, at.i, true);
        continue;
      }
      for (const { segment, reversed } of this.network.arcs(at.junction)) {
        const track = this.#track(segment);
        const i = reversed ? track.points.length - 1 : 0;
        follow(drive, pointOf(track, i), reversed ? i - 1 : 0, !reversed);
      }
    }
    return [...arrived.values()];
  }

  #focus(index: number): Point {
    this.#index = index;
    this.#east = metersPerDegree * unit([0, this.line[index][1]])[0];
    return this.line[index];
  }

  /** Metres east and north of the coordinate being matched. */
  #local(p: Point): Point {
    const [dx, dy] = minus(p, this.line[this.#index]);
    return [dx * this.#east, dy * metersPerDegree];
  }

  #spend(work: number): void {
    this.#work += work;
    need(this.#work <= maxWork, "this line takes too much work to have an answer");
  }

  #track(id: number, node?: Node): Track {
    let track = this.#tracks.get(id);
    if (track) return track;
    const segment = this.network.open(node ?? this.network.segment(id));
    const points: Point[] = JSON.parse(textOf(this.network.proof.open(segment.line, KindLine).payload)).coordinates;
    const units = points.map(unit);
    const along = [0];
    let sum = 0;
    for (let i = 1; i < points.length - 1; i++) {
      sum += meters(chord2(units[i - 1], units[i]));
      along.push(millimeters(sum));
    }
    along.push(segment.length);
    track = { ...segment, id, points, along };
    this.#tracks.set(id, track);
    return track;
  }

  /** The place inside an edge that is nearest to the coordinate, and what it costs to prefer it to an end. */
  #foot(track: Track, i: number): [Place, surcharge: number] | undefined {
    const p = track.points[i];
    const q = track.points[i + 1];
    const a = this.#local(p);
    const b = this.#local(q);
    const t = share(zero, a, b);
    if (t === 0 || t === 1) return undefined;
    const along = track.along[i] + Math.floor(t * (track.along[i + 1] - track.along[i]) + 0.5);
    const atEnd = this.#index === 0 || this.#index === this.line.length - 1;
    const snap = atEnd ? Math.min(this.tolerance, 1) : this.tolerance;
    const d = Math.min(norm(a), norm(b));
    const place = { key: `${track.id} ${i} ${along}`, track, i, inside: true, along, point: between(p, q, t) };
    return [place, d <= snap ? 2 * millimeters(d) + 1 : 0];
  }

  #arrive(set: Drives, drive: Drive, surcharge = 0): void {
    const d = norm(this.#local(drive.at.point));
    if (d <= this.tolerance) offer(set, { ...drive, cost: drive.cost + strayCost * (millimeters(d) + surcharge) });
  }
}
