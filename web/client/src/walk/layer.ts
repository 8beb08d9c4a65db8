import { numberKey } from "../bytes.js";
import { meets } from "../exact.js";
import {
  childOfBit,
  type Index,
  KindLayer,
  KindRecord,
  KindRun,
  PartHistory,
  PartMetadata,
  PartNetwork,
  PartProfiles,
  PartTiles,
  PartTime,
} from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Box, Layer } from "../types.js";
import { get } from "./dictionary.js";

/** Features that were indexed together. */
export class Run {
  constructor(
    readonly proof: Proof,
    private readonly node: Node,
    readonly extent: Box,
    readonly size: number,
    /** Of the features that edits have not removed. */
    readonly count: number,
    /** The dictionary of the ordinals that edits have removed, if there are any. */
    readonly removed?: Node,
  ) {}

  index(name: Index): Node | undefined {
    const [reader, children] = this.proof.read(this.node, KindRun);
    const mask = reader.uvarint();
    return childOfBit(children, mask, name);
  }

  /** The index, unless nothing of the run can meet the box. */
  near(name: Index, box: Box): Node | undefined {
    return meets(this.extent, box) ? this.index(name) : undefined;
  }

  /** Whether no later edit has removed the record. */
  live(record: Node): boolean {
    return !this.removed || !get(this.proof, this.removed, numberKey(ordinal(this.proof, record)));
  }
}

export const ordinal = (proof: Proof, record: Node): number => proof.read(record, KindRecord)[0].uvarint();

export interface OpenLayer {
  runs: Run[];
  itemCount: number;
  network?: Node;
  tiles?: Node;
  metadata?: Node;
  time?: Node;
  profiles?: Node;
  history?: Node;
}

export function openLayer(proof: Proof, node: Node): OpenLayer {
  const [reader, children] = proof.read(node, KindLayer);
  const flags = reader.byte();
  const runs: Run[] = [];
  let itemCount = 0;
  let next = 0;
  while (reader.more) {
    const extent = reader.box();
    const size = reader.uvarint();
    const removed = reader.uvarint();
    // A run from which features were removed is followed by the dictionary of their ordinals.
    const ordinals = removed > 0 ? children[next + 1] : undefined;
    runs.push(new Run(proof, children[next], extent, size, size - removed, ordinals));
    next += removed > 0 ? 2 : 1;
    itemCount += size - removed;
  }
  const parts = children.slice(next);
  return {
    runs,
    itemCount,
    network: childOfBit(parts, flags, PartNetwork),
    tiles: childOfBit(parts, flags, PartTiles),
    metadata: childOfBit(parts, flags, PartMetadata),
    time: childOfBit(parts, flags, PartTime),
    profiles: childOfBit(parts, flags, PartProfiles),
    history: childOfBit(parts, flags, PartHistory),
  };
}

export function describe(name: string, { runs, itemCount, network, tiles }: OpenLayer): Layer {
  const side = (i: number): number[] => runs.map((run) => run.extent[i]);
  const box: Box = [Math.min(...side(0)), Math.min(...side(1)), Math.max(...side(2)), Math.max(...side(3))];
  const layer: Layer = { id: name, title: name, itemType: "feature", itemCount, network: !!network, tiles: !!tiles };
  // The extent of nothing has its west above its east.
  if (box[0] <= box[2]) {
    layer.extent = { spatial: { bbox: [box], crs: "http://www.opengis.net/def/crs/OGC/1.3/CRS84" } };
  }
  return layer;
}
