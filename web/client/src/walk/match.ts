// Follows a posted line along the roads, keeping every place that each coordinate may stand for.

import { need } from "../errors.js";
import type { Node } from "../proof.js";
import { millimeters, unit } from "../sphere.js";
import type { Point } from "../types.js";
import type { Arc } from "./network.js";
import { free } from "./profile.js";
import type { Roads } from "./roads.js";
import { alongEdge, dot, endOf, minus, openTrack, share, type Track } from "./track.js";

const metersPerDegree = 111195.08023353292;
const maxWork = 2_000_000;
/** What a millimetre between a coordinate and its place costs, in millimetres driven. */
const strayCost = 4;
const zero: Point = [0, 0];

/** What a drive may ignore. Each includes those before it. */
export const Ignoring = { nothing: 0, turns: 1, oneWay: 2, closed: 3 } as const;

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

/** Its time, state and heading stay 0 without a profile. */
export interface Drive {
  origin: Place;
  at: Place;
  cost: number;
  length: number;
  time: number;
  /** At a junction, what limits its next turn. */
  state: number;
  /** On a track: 1 towards its `to`, -1 towards its `from`, or 0 if it may go either way. */
  heading: number;
}

/** The best drive to each place, state and heading. Replacing one keeps its position. */
type Drives = Map<string, Drive>;

const keyOf = ({ at, state, heading }: Drive): string => (state || heading ? `${at.key}/${state}/${heading}` : at.key);

export const better = (a: Drive, b: Drive): boolean => (a.cost - b.cost || a.length - b.length || a.time - b.time) < 0;

function offer(set: Drives, drive: Drive): boolean {
  const key = keyOf(drive);
  const held = set.get(key);
  if (held && !better(drive, held)) return false;
  set.set(key, drive);
  return true;
}

const eastAt = (latitude: number): number => metersPerDegree * unit([0, latitude])[0];
const norm = (a: Point): number => Math.sqrt(dot(a, a));
const between = (a: Point, b: Point, t: number): Point => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];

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
    private readonly roads: Roads,
    private readonly line: Point[],
    private readonly tolerance: number,
  ) {}

  /** The drives that begin at a coordinate. */
  start(index: number, ignored: number): Drive[] {
    const [x, y] = this.#focus(index);
    const reach = this.tolerance + 0.001;
    // At a pole, a degree of longitude has no length.
    const dx = reach / Math.max(this.#east, 0.000001);
    const dy = reach / metersPerDegree;
    const arrived: Drives = new Map();
    const begin = (at: Place, surcharge = 0): void =>
      this.#arrive(arrived, { origin: at, at, cost: 0, length: 0, time: 0, state: free, heading: 0 }, surcharge);
    for (const { id, node } of this.roads.network.nearby([x - dx, y - dy, x + dx, y + dy])) {
      const track = this.#track(id, node);
      const edges = track.points.length - 1;
      this.#spend(edges);
      if (ignored < Ignoring.closed && this.roads.closed(track)) continue;
      for (let i = 0; i <= edges; i++) {
        begin(pointOf(track, i));
        const foot = i < edges && this.#foot(track, i);
        if (foot) begin(...foot);
      }
    }
    return [...arrived.values()];
  }

  /** Continues the drives of the coordinate before. */
  advance(index: number, drives: Drive[], ignored: number): Drive[] {
    this.#focus(index);
    const before = this.#local(this.line[index - 1]);
    const arrived: Drives = new Map();
    const passed: Drives = new Map();
    const queue: string[] = [];
    const pass = (drive: Drive): void => {
      if (offer(passed, drive)) queue.push(keyOf(drive));
    };
    // Drives along edge i. It returns whether the place on it that is nearest to the coordinate lies ahead.
    const follow = (drive: Drive, from: Place, i: number, forward: boolean): boolean => {
      const { track, along } = from;
      this.#spend(1);
      if (ignored < Ignoring.oneWay && !this.roads.leads(track, forward)) return false;
      if (ignored < Ignoring.turns && drive.heading === (forward ? -1 : 1)) return false;
      const ahead = (place: Place): number => (forward ? place.along - along : along - place.along);
      const foot = this.#foot(track, i);
      const found = !!foot && ahead(foot[0]) >= 0;
      if (found) this.#arrive(arrived, this.#moved(drive, from, foot[0], forward, ignored), foot[1]);
      const end = pointOf(track, forward ? i + 1 : i);
      const p = this.#local(end.point);
      // A drive goes on past a point only if that is near the posted line, between the two coordinates.
      const onLine = between(zero, before, share(p, zero, before));
      if (norm(minus(onLine, p)) <= this.tolerance) pass(this.#moved(drive, from, end, forward, ignored));
      return found;
    };

    for (const drive of drives) {
      const mayTurn = drive.heading !== 0 && this.#mayTurnRound(drive.at.track, this.line[index - 1]);
      pass(mayTurn ? { ...drive, heading: 0 } : drive);
    }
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
      for (const { segment, reversed } of this.#exits(at.junction, drive.state, ignored)) {
        const track = this.#track(segment);
        const i = reversed ? track.points.length - 1 : 0;
        follow(drive, pointOf(track, i), reversed ? i - 1 : 0, !reversed);
      }
    }
    return [...arrived.values()];
  }

  #focus(index: number): Point {
    this.#index = index;
    this.#east = eastAt(this.line[index][1]);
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
    const { network } = this.roads;
    const track = this.#tracks.get(id) ?? openTrack(network, id, node ?? network.segment(id));
    this.#tracks.set(id, track);
    return track;
  }

  /** A drive, moved along a track between two places that are both given as places of that track. */
  #moved(drive: Drive, { along }: Place, at: Place, forward: boolean, ignored: number): Drive {
    const heading = forward ? 1 : -1;
    const by = heading * (at.along - along);
    const moved = { ...drive, at, cost: drive.cost + by, length: drive.length + by, state: free, heading: 0 };
    if (!this.roads.profile || ignored !== Ignoring.nothing) return moved;
    moved.time += this.roads.stretch(at.track, along, at.along).weight;
    if (at.junction === undefined) moved.heading = heading;
    else moved.state = this.roads.stateAfter(at.track, forward);
    return moved;
  }

  /** Nearer than the tolerance to a junction, a drive could dodge a restriction by turning round where the line does not. */
  #mayTurnRound(track: Track, coordinate: Point): boolean {
    const east = eastAt(coordinate[1]);
    return [false, true].every((atTo) => {
      const [dx, dy] = minus(endOf(track, atTo).point, coordinate);
      return norm([dx * east, dy * metersPerDegree]) > this.tolerance;
    });
  }

  /** The ends of segments by which a drive may leave a junction, whatever their directions. */
  #exits(number: number, state: number, ignored: number): Arc[] {
    const { network, profile } = this.roads;
    if (!profile || ignored === Ignoring.closed) return network.arcs(number);
    const junction = profile.junction(number);
    return junction.arcs.filter((_, i) => ignored >= Ignoring.turns || junction.allows(state, i));
  }

  /** The place inside an edge that is nearest to the coordinate, and what it costs to prefer it to an end. */
  #foot(track: Track, i: number): [Place, surcharge: number] | undefined {
    const p = track.points[i];
    const q = track.points[i + 1];
    const a = this.#local(p);
    const b = this.#local(q);
    const t = share(zero, a, b);
    if (t === 0 || t === 1) return undefined;
    const along = alongEdge(track, i, t);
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
