import { Bytes, numberKey, textOf } from "../bytes.js";
import { need } from "../errors.js";
import { meets } from "../exact.js";
import type { Node, Proof } from "../proof.js";
import { meters, millimeters } from "../sphere.js";
import type { Box, Ends, Feature, Point } from "../types.js";
import { get } from "./dictionary.js";
import { leafOfId } from "./forest.js";
import { type Neighbour, neighbours } from "./nearest.js";
import { halves, openPath } from "./path.js";
import type { Walk } from "./walk.js";

export const [segmentKind, lineKind] = [66, 68];

/** The bits of directions: away from an arc's vertex or a segment's `from`, and towards it. */
export const [away, towards] = [1, 2];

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

const parts = ["snap", "junctions", "segments", "kinds", "spanning", "blocks", "spqr", "hierarchy"] as const;

const readSpread = (reader: Bytes): [firstId: number, Box] => [reader.uvarint(), reader.box32()];

/** The roads of a layer. Lengths are whole millimetres. */
export class Network {
  readonly proof: Proof;
  private readonly children: readonly Node[];

  constructor(
    readonly walk: Walk,
    node: Node,
  ) {
    this.proof = walk.proof;
    this.children = this.proof.open(node, 64).children;
  }

  /** Only the hierarchy may be absent. */
  part(name: (typeof parts)[number]): Node {
    return this.children[parts.indexOf(name)];
  }

  /** Snaps the question's ends. The junctions are absent if the network has none. */
  ends(): [Ends, junctions?: [number, number]] {
    const [u, v] = [this.snap(this.walk.request.from), this.snap(this.walk.request.to)];
    if (!u || !v) return [{ from: null, to: null }];
    const far = ({ chord }: Neighbour): number => millimeters(meters(chord)) / 1000;
    const number = ({ link }: Neighbour): number => this.proof.read(link, 65)[0].uvarint();
    return [{ from: u.point, to: v.point, from_meters: far(u), to_meters: far(v) }, [number(u), number(v)]];
  }

  arcs(junction: number): Arc[] {
    const entry = get(this.proof, this.part("junctions"), numberKey(junction));
    need(entry, "a junction is not in its network");
    const reader = new Bytes(entry.value);
    let segment = 0;
    return Array.from({ length: reader.uvarint() }, () => {
      segment += reader.uvarint();
      const [other, code, tie] = [reader.uvarint(), reader.uvarint(), reader.uvarint()];
      return { segment, other, tie, length: Math.floor(code / 8), directions: code % 4, reversed: code % 8 >= 4 };
    });
  }

  segment(id: number): Node {
    const path = openPath(this.proof, this.part("segments"), readSpread);
    const bucket = path ? this.bucket(leafOfId(this.proof, path, readSpread, ([first]) => first, id)) : [];
    const found = bucket.find((entry) => entry.id === id);
    need(found, "a segment is not in its network");
    return found.node;
  }

  /** Yields the segments whose boxes meet the box, by id. */
  *nearby(box: Box): Generator<{ id: number; node: Node }, void> {
    const pending = [openPath(this.proof, this.part("segments"), readSpread)];
    for (let path = pending.pop(); path; path = pending.pop()) {
      if (!meets(path.property[1], box)) continue;
      if (path.length > 1) pending.push(...halves(this.proof, path, readSpread).reverse());
      else yield* this.bucket(path.node).filter((entry) => meets(entry.box, box));
    }
  }

  open(node: Node): Segment {
    const [reader, [road, line]] = this.proof.read(node, segmentKind);
    const [from, to, length] = [reader.uvarint(), reader.uvarint(), reader.uvarint()];
    return { from, to, length, directions: reader.byte() & 3, road, line };
  }

  /** Appends a segment as a feature, drawn from its `from` unless it is reversed. */
  draw({ road, line }: Segment, reversed: boolean): Feature {
    this.proof.take(road, 67);
    if (this.walk.request.skipGeometry) return this.walk.append();
    const geometry = JSON.parse(textOf(this.proof.take(line, lineKind)));
    if (reversed) geometry.coordinates.reverse();
    return Object.assign(this.walk.append(), { geometry });
  }

  private snap(p: Point): Neighbour | undefined {
    let best: Neighbour | undefined;
    // Distinct positions can share a unit vector. A junction exactly at p wins among them.
    for (const next of neighbours(this.proof, [this.part("snap")], p)) {
      if (next.point[0] === p[0] && next.point[1] === p[1]) return next;
      best ??= next;
      if (next.chord !== 0) break;
    }
    return best;
  }

  private bucket(leaf: Node): { id: number; box: Box; node: Node }[] {
    const [reader, segments] = this.proof.read(leaf, 69);
    let id = 0;
    return segments.map((node) => {
      id += reader.uvarint();
      return { id, box: reader.box32(), node };
    });
  }
}
