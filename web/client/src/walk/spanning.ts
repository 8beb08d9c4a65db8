// A network's spanning forest. Along each of its paths, junctions and segments take turns.

import type { Bytes } from "../bytes.js";
import { Forest, type TreePath } from "./forest.js";
import { junctionVertex, type Network } from "./network.js";

/** The property of a path: its millimetres, and a bit for each kind of road on it. */
export interface Stretch {
  length: number;
  kinds: number;
}

const readStretch = (reader: Bytes): Stretch => ({ length: reader.uvarint(), kinds: reader.uvarint() });

/** The path between two junctions, if they are connected. */
export function spanningPath(network: Network, [u, v]: [number, number]): TreePath<Stretch> | undefined {
  const forest = new Forest(network.proof, network.part("spanning"), readStretch);
  return forest.path(junctionVertex(u), junctionVertex(v));
}
