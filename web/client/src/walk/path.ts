import type { Bytes } from "../bytes.js";
import { PathKindBranch, PathKindPath } from "../format.js";
import type { Node, Proof } from "../proof.js";

/** A subpath, and the head that its holder gave for it. One of length 1 is its leaf. */
export interface Subpath<P> {
  node: Node;
  backwards: boolean;
  length: number;
  weight: number;
  property: P;
}

export type Property<P> = (reader: Bytes) => P;

// The flags in the tag of a head. Its low six bits are for balancing, which only the source does.
const readBackwards = 64;
const hasWeight = 128;

export function readHead<P>(reader: Bytes, node: Node, property: Property<P>): Subpath<P> {
  const tag = reader.byte();
  const length = reader.uvarint();
  const weight = tag & hasWeight ? reader.uvarint() : length;
  return { node, backwards: (tag & readBackwards) > 0, length, weight, property: property(reader) };
}

/** Opens a whole path, which gives nothing if it is empty. */
export function openPath<P>(proof: Proof, node: Node, property: Property<P>): Subpath<P> | undefined {
  const [reader, [top]] = proof.read(node, PathKindPath);
  return top && readHead(reader, top, property);
}

/** Opens a branch, and returns its halves as they are stored. */
export function halves<P>(proof: Proof, path: Subpath<P>, property: Property<P>): [Subpath<P>, Subpath<P>] {
  const [reader, children] = proof.read(path.node, PathKindBranch);
  const first = readHead(reader, children[0], property);
  const backwards = (reader.byte() & readBackwards) > 0;
  const length = path.length - first.length;
  const weight = path.weight - first.weight;
  return [first, { node: children[1], backwards, length, weight, property: property(reader) }];
}
