import { Bytes, numberKey, textOf } from "../bytes.js";
import { holds } from "../errors.js";
import { meets } from "../exact.js";
import { KindJunction, KindJunctionBucket, KindLine, KindNetwork, KindRoad, KindSegment } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Query } from "../query.js";
import { roundedMeters } from "../sphere.js";
import type { Box, Feature, Missing, Point } from "../types.js";
import { absent, collection, layerQuery, type WithWalk } from "./answer.js";
import { get } from "./dictionary.js";
import { leafOfId } from "./forest.js";
import { storedLine } from "./line.js";
import { type Neighbour, neighbours } from "./neighbours.js";
import { halves, openPath, type Subpath } from "./path.js";
import type { Walk } from "./walk.js";

// The bits of directions: away from an arc's vertex or a segment's `from`, and towards it.
export const away = 1;
export const towards = 2;
const bothWays = away | towards;

// An arc's code is arcFlags times a number, plus its directions, plus arcReversed if it is reversed.
const arcReversed = 4;
const arcFlags = 8;

/** Takes an arc's code apart. It can pass 2^32, so the number comes by division and not by a shift. */
export function splitArcCode(code: number): { number: number; directions: number; reversed: boolean } {
  const flags = code % arcFlags;
  return { number: Math.floor(code / arcFlags), directions: flags & bothWays, reversed: (flags & arcReversed) !== 0 };
}

/** The id of a junction in each of the forests. Their other vertices have odd ids. */
export const junctionVertex = (junction: number): number => 2 * junction;

/** What a walk throws once it has proved that something does not exist. */
export class Absence extends Error {
  constructor(
    readonly missing: Missing,
    detail: string,
  ) {
    super(detail);
  }
}

export interface Segment {
  from: number;
  to: number;
  length: number;
  directions: number;
  road: Node;
  line: Node;
}

/** One end of a segment, seen from its junction. */
export interface Arc {
  segment: number;
  other: number;
  length: number;
  tie: number;
  directions: number;
  /** Whether this end is the segment's `to`. */
  reversed: boolean;
}

/** The children of a network's node. */
const parts = ["snap", "junctions", "segments", "kinds", "spanning", "blocks", "spqr", "hierarchy"] as const;

/** The property of the path of segments. */
const readSpread = (reader: Bytes): [firstId: number, Box] => [reader.uvarint(), reader.box32()];

export type SegmentIndex = Subpath<ReturnType<typeof readSpread>>;

/** The roads of a layer. Lengths are whole millimetres. */
export class Network {
  readonly proof: Proof;
  readonly #children: readonly Node[];

  constructor(
    readonly walk: Walk,
    node: Node,
  ) {
    this.proof = walk.proof;
    this.#children = this.proof.open(node, KindNetwork).children;
  }

  /** Only the hierarchy may be absent. */
  part(name: (typeof parts)[number]): Node {
    return this.#children[parts.indexOf(name)];
  }

  /** The nearest junction, unless the network has none. */
  snap(place: Point): { junction: number; point: Point; meters: number } | undefined {
    const nearest = this.#nearest(place);
    if (!nearest) return undefined;
    const junction = this.proof.read(nearest.link, KindJunction)[0].uvarint();
    return { junction, point: nearest.point, meters: roundedMeters(nearest.chord) };
  }

  /** Opens the path of segments, which gives nothing if it is empty. */
  index(): SegmentIndex | undefined {
    return openPath(this.proof, this.part("segments"), readSpread);
  }

  halves(index: SegmentIndex): SegmentIndex[] {
    return halves(this.proof, index, readSpread);
  }

  arcs(junction: number): Arc[] {
    const entry = get(this.proof, this.part("junctions"), numberKey(junction));
    holds(entry, "a junction is not in its network");
    const reader = new Bytes(entry.value);
    let segment = 0;
    return Array.from({ length: reader.uvarint() }, () => {
      segment += reader.uvarint();
      const other = reader.uvarint();
      const { number: length, directions, reversed } = splitArcCode(reader.uvarint());
      const tie = reader.uvarint();
      return { segment, other, tie, length, directions, reversed };
    });
  }

  segment(id: number): Node {
    const path = this.index();
    const bucket = path ? this.bucket(leafOfId(this.proof, path, readSpread, ([first]) => first, id)) : [];
    const found = bucket.find((entry) => entry.id === id);
    holds(found, "a segment is not in its network");
    return found.node;
  }

  /** Yields the segments whose boxes meet the box, by id. */
  *nearby(box: Box): Generator<{ id: number; node: Node }, void> {
    const pending = [this.index()];
    for (let path = pending.pop(); path; path = pending.pop()) {
      if (!meets(path.property[1], box)) continue;
      if (path.length > 1) pending.push(...this.halves(path).reverse());
      else yield* this.bucket(path.node).filter((entry) => meets(entry.box, box));
    }
  }

  open(node: Node): Segment {
    const [reader, [road, line]] = this.proof.read(node, KindSegment);
    const from = reader.uvarint();
    const to = reader.uvarint();
    const length = reader.uvarint();
    return { from, to, length, directions: reader.byte() & bothWays, road, line };
  }

  /** Appends a segment as a feature, drawn from its `from` unless it is reversed. */
  draw({ road, line }: Segment, reversed: boolean): Feature {
    this.proof.take(road, KindRoad);
    if (this.walk.skipGeometry) return this.walk.append();
    const geometry = JSON.parse(textOf(this.proof.take(line, KindLine)));
    if (reversed) geometry.coordinates.reverse();
    return Object.assign(this.walk.append(), { geometry });
  }

  #nearest(p: Point): Neighbour | undefined {
    let best: Neighbour | undefined;
    // Distinct positions can share a unit vector. A junction exactly at p wins among them.
    for (const next of neighbours(this.proof, [this.part("snap")], p)) {
      if (next.point[0] === p[0] && next.point[1] === p[1]) return next;
      best ??= next;
      if (next.chord !== 0) break;
    }
    return best;
  }

  bucket(leaf: Node): { id: number; box: Box; node: Node }[] {
    const [reader, segments] = this.proof.read(leaf, KindJunctionBucket);
    let id = 0;
    return segments.map((node) => {
      id += reader.uvarint();
      return { id, box: reader.box32(), node };
    });
  }
}

/** Declares a query about a layer's network. Its walk draws the segments, and returns the `result`. */
export function networkQuery<P>(declared: WithWalk<P, Network, object>): Query {
  return layerQuery<P>({
    ...declared,
    storedGeometry: storedLine,
    walk(walk, parameters) {
      const { network } = walk.layer;
      if (!network) return absent("network", `layer ${walk.layerName} was not published as a network`);
      try {
        return collection(walk, declared.walk(new Network(walk, network), parameters));
      } catch (error) {
        if (error instanceof Absence) return absent(error.missing, error.message);
        throw error;
      }
    },
  });
}
