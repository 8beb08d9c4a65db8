// The best route between two positions, for a profile or for none.

import { type Graph, openGraph, type Vertex } from "./graph.js";
import { away, type Network, towards } from "./network.js";
import { free, Profile } from "./profile.js";
import { type End, type Hop, search } from "./search.js";
import { endOf, type Position, type Track } from "./track.js";

/** A track, travelled from one distance along it to another. */
export interface Stretch {
  track: Track;
  start: number;
  finish: number;
  weight: number;
}

/** Whole segments between two stretches, or one stretch that passes no junction. */
export interface Route {
  weight: number;
  first?: Stretch;
  hops: Hop[];
  last?: Stretch;
}

/** Where a search may start or finish, and the stretch between that and the route's own end. */
interface Approach {
  vertex: Vertex;
  stretch?: Stretch;
}

const weightOf = ({ stretch }: Approach): number => stretch?.weight ?? 0;

/** The stretch of the first of the best approaches at a vertex, which is the one that a search keeps. */
function usedAt(approaches: Approach[], id: number): Stretch | undefined {
  const there = approaches.filter(({ vertex }) => vertex.id === id);
  return there.reduce((a, b) => (weightOf(b) < weightOf(a) ? b : a)).stretch;
}

/** A network as a driver sees it. Weights are millimetres, or with a profile milliseconds. */
export class Roads {
  readonly profile?: Profile;

  constructor(
    readonly network: Network,
    profile?: string,
  ) {
    if (profile !== undefined) this.profile = new Profile(network, profile);
  }

  /** The directions in which a track may be travelled from its `from`, and its whole weight. */
  terms(track: Track): { directions: number; length: number } {
    if (!this.profile) return track;
    const junction = this.profile.junction(track.from);
    return junction.arcs[junction.find(track.id, false)] ?? { directions: 0, length: 0 };
  }

  /** Whether a profile keeps off the track. */
  closed(track: Track): boolean {
    return !!this.profile && this.terms(track).directions === 0;
  }

  /** Whether a track may be travelled towards its `to`, or else its `from`. */
  leads(track: Track, forward: boolean): boolean {
    return (this.terms(track).directions & (forward ? away : towards)) !== 0;
  }

  /** Each end is rounded, and not their difference, so that the parts of a track add up to the whole. */
  stretch(track: Track, start: number, finish: number): Stretch {
    const whole = this.terms(track).length;
    const upTo = (along: number): number => Math.floor((whole * along) / track.length + 0.5);
    return { track, start, finish, weight: Math.abs(upTo(finish) - upTo(start)) };
  }

  /** The state of a drive that has come along an open track to its `to`, or else its `from`. */
  stateAfter(track: Track, atTo: boolean): number {
    const junction = this.profile?.junction(endOf(track, atTo).junction);
    return junction?.after(junction.find(track.id, atTo)) ?? free;
  }

  /** The best route from any of some positions to any of others. Its hops are not yet unpacked. */
  route(from: Position[], to: Position[]): Route | undefined {
    const graph = this.profile?.graph() ?? openGraph(this.network);
    const sources = from.flatMap((position) => this.#sources(graph, position));
    const targets = to.flatMap((position) => this.#targets(graph, position));
    const end = (approach: Approach): End => [approach.vertex, [weightOf(approach), 0]];
    const found = search(graph, sources.map(end), targets.map(end));
    const direct = this.#direct(from, to);
    if (direct && (!found || direct.weight <= found.length)) {
      const part = direct.start === direct.finish ? undefined : direct;
      return { weight: direct.weight, first: part, hops: [], last: part };
    }
    if (!found) return undefined;
    const { length, hops, first, last } = found;
    return { weight: length, first: usedAt(sources, first), hops, last: usedAt(targets, last) };
  }

  #sources(graph: Graph, position: Position): Approach[] {
    if (position.junction !== undefined) return [{ vertex: graph.vertex(position.junction, free) }];
    const { track, along } = position;
    const exits = [false, true].filter((atTo) => this.leads(track, atTo));
    return exits.map((atTo) => {
      const end = endOf(track, atTo);
      const vertex = graph.vertex(end.junction, this.stateAfter(track, atTo));
      return { vertex, stretch: this.stretch(track, along, end.along) };
    });
  }

  #targets(graph: Graph, position: Position): Approach[] {
    if (position.junction !== undefined) {
      const states = this.profile?.junction(position.junction).states() ?? [free];
      return states.map((state) => ({ vertex: graph.vertex(position.junction, state) }));
    }
    const { track, along } = position;
    const entrances = [false, true].filter((atTo) => this.leads(track, !atTo));
    return entrances.flatMap((atTo) => {
      const end = endOf(track, atTo);
      const junction = this.profile?.junction(end.junction);
      const states = junction?.before(junction.find(track.id, atTo)) ?? [free];
      const stretch = this.stretch(track, end.along, along);
      return states.map((state) => ({ vertex: graph.vertex(end.junction, state), stretch }));
    });
  }

  /** The first of the best ways that pass no junction. */
  #direct(from: Position[], to: Position[]): Stretch | undefined {
    let best: Stretch | undefined;
    for (const a of from) {
      for (const b of to) {
        if (a.junction !== undefined || b.junction !== undefined || a.track.id !== b.track.id) continue;
        const open = a.along === b.along || this.leads(a.track, b.along > a.along);
        const stretch = this.stretch(a.track, a.along, b.along);
        if (open && (!best || stretch.weight < best.weight)) best = stretch;
      }
    }
    return best;
  }
}
