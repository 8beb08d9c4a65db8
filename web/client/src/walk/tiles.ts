import { textOf } from "../bytes.js";
import type { Node, Proof } from "../proof.js";
import type { Layer, Shown, TileJSON } from "../types.js";

const [quadKind, fillKind, contentKind] = [98, 99, 100];
const mercatorLimit = 85.051129;

export interface Pyramid {
  top: number;
  result: Shown;
  fields: Node;
  cell: Node;
}

export function openPyramid(proof: Proof, node: Node, version: number): Pyramid {
  const [reader, [fields, cell]] = proof.read(node, 96);
  const [top, shown] = [reader.uvarint(), reader.uvarint()];
  return { top, result: { current: shown === 0, version: shown || version }, fields, cell };
}

/** Takes a tile's content, unless it is empty. */
export function takeTile(proof: Proof, cell: Node, [z, x, y]: number[]): void {
  for (let depth = z - 1; ; depth--) {
    const { kind, payload, children } = proof.open(cell, quadKind, fillKind);
    const slot = depth < 0 ? 4 : ((x >> depth) & 1) + 2 * ((y >> depth) & 1);
    const present = kind === fillKind ? [slot] : [0, 1, 2, 3, 4].filter((bit) => (payload[0] >> bit) & 1);
    if (!present.includes(slot)) return;
    cell = children[present.indexOf(slot)];
    if (kind === fillKind || depth < 0) break;
  }
  proof.take(cell, contentKind);
}

export function tileJSON(proof: Proof, { top, result, fields }: Pyramid, { id, extent }: Layer): TileJSON {
  const clamp = (y: number): number => Math.min(Math.max(y, -mercatorLimit), mercatorLimit);
  const vector_layers = [{ id, fields: JSON.parse(textOf(proof.open(fields, 97).payload)) }];
  const document: TileJSON = { tilejson: "3.0.0", name: id, minzoom: 0, maxzoom: top, vector_layers, result };
  for (const [w, s, e, n] of extent?.spatial.bbox ?? []) document.bounds = [w, clamp(s), e, clamp(n)];
  return document;
}
