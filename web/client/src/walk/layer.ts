import { numberKey } from "../bytes.js";
import { meets } from "../exact.js";
import type { Node, Proof } from "../proof.js";
import type { Box, Layer } from "../types.js";
import { get } from "./dictionary.js";

export const recordKind = 40;

/** A run's indexes, in the order of their bits. */
const indexes = ["ids", "nulls", "points", "shapes", "polygons", "deep", "edges", "neighbours", "gone"] as const;

export type Index = (typeof indexes)[number];

/** Features that were indexed together. */
export class Run {
  constructor(
    readonly proof: Proof,
    private readonly node: Node,
    readonly extent: Box,
    readonly size: number,
    private readonly removed?: Node,
  ) {}

  index(name: Index): Node | undefined {
    const [reader, children] = this.proof.read(this.node, 57);
    const mask = reader.uvarint();
    const present = indexes.filter((_, bit) => (mask >> bit) & 1);
    return children[present.indexOf(name)];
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

export const ordinal = (proof: Proof, record: Node): number => proof.read(record, recordKind)[0].uvarint();

export interface OpenLayer {
  runs: Run[];
  itemCount: number;
  network?: Node;
  tiles?: Node;
}

export function openLayer(proof: Proof, node: Node): OpenLayer {
  const [reader, children] = proof.read(node, 56);
  const flags = reader.byte();
  const runs: Run[] = [];
  let itemCount = 0;
  let i = 0;
  while (reader.more) {
    const [extent, size, removed] = [reader.box(), reader.uvarint(), reader.uvarint()];
    runs.push(new Run(proof, children[i++], extent, size, removed ? children[i++] : undefined));
    itemCount += size - removed;
  }
  return {
    runs,
    itemCount,
    network: flags & 1 ? children[i++] : undefined,
    tiles: flags & 2 ? children[i] : undefined,
  };
}

export function describe(name: string, { runs, itemCount, network, tiles }: OpenLayer): Layer {
  const side = (i: number): number[] => runs.map((run) => run.extent[i]);
  const box: Box = [Math.min(...side(0)), Math.min(...side(1)), Math.max(...side(2)), Math.max(...side(3))];
  const layer: Layer = { id: name, title: name, itemType: "feature", itemCount, network: !!network, tiles: !!tiles };
  if (box[0] <= box[2])
    layer.extent = { spatial: { bbox: [box], crs: "http://www.opengis.net/def/crs/OGC/1.3/CRS84" } };
  return layer;
}
