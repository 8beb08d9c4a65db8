import { KindPyramid } from "../format.js";
import type { Node } from "../proof.js";
import type { Written } from "../query.js";
import type { Shown } from "../types.js";
import { absent } from "./answer.js";
import type { Walk } from "./walk.js";

/** A layer's tiles. */
export interface Pyramid {
  /** The greatest zoom. */
  top: number;
  result: Shown;
  fields: Node;
  /** The cell of zoom 0. */
  cell: Node;
}

export function openPyramid({ proof, layer, version, past }: Walk): Pyramid | undefined {
  if (!layer.tiles) return undefined;
  const [reader, [fields, cell]] = proof.read(layer.tiles, KindPyramid);
  const top = reader.uvarint();
  // The version that the tiles show, or 0 if no edit has come since they were rendered.
  const shown = reader.uvarint();
  const current = shown === 0;
  const asked = past?.state.start.version ?? version;
  return { top, result: { current, version: current ? asked : shown }, fields, cell };
}

export const noTiles = ({ layerName }: Walk): Written => absent("tileset", `layer ${layerName} has no tiles`);
