// The property index of a run: for each indexed field, a path of buckets of records, in the order of their values.

import { type Bytes, utf8 } from "../bytes.js";
import { compareKeys, type Key } from "../cql/key.js";
import { KindValueBucket } from "../format.js";
import type { Node, Proof } from "../proof.js";
import { get } from "./dictionary.js";
import { halves, openPath, type Subpath } from "./path.js";

/** The length to which an index cuts keys. */
export const maxKey = 64;

/** The index of one field. */
export interface ValueIndex {
  /** Absent if the index is empty. */
  path?: Subpath<Key>;
  /** Whether each feature without a time in the field is there too, before the times. */
  listsUntimed?: boolean;
}

const firstKey = (reader: Bytes): Key => reader.sized();

/** The index of a field, unless the field has values in the run but no index. */
export function openValues(proof: Proof, root: Node, field: string): ValueIndex | undefined {
  const entry = get(proof, root, utf8(field));
  if (!entry) return {};
  return entry.link && { path: openPath(proof, entry.link, firstKey), listsUntimed: entry.value.length > 0 };
}

/** The number of entries whose keys are less than the key. A subpath weighs as much as it has entries. */
export function positionOf(proof: Proof, { path }: ValueIndex, key: Key): number {
  if (!path) return 0;
  let position = 0;
  let part = path;
  while (part.length > 1) {
    const [first, second] = halves(proof, part, firstKey);
    part = compareKeys(second.property, key) < 0 ? second : first;
    if (part === second) position += first.weight;
  }
  const [reader] = proof.read(part.node, KindValueBucket);
  const entry = new Uint8Array(maxKey);
  for (; reader.more; position++) {
    const shared = reader.uvarint();
    const rest = reader.sized();
    entry.set(rest, shared);
    if (compareKeys(entry.subarray(0, shared + rest.length), key) >= 0) break;
  }
  return position;
}

/** Yields the records at the positions from ≤ i < to. It opens a node only on reaching it. */
export function* entries(proof: Proof, { path }: ValueIndex, from: number, to: number): Generator<[Node, number]> {
  const later: [Subpath<Key>, number][] = path ? [[path, 0]] : [];
  for (let next = later.pop(); next; next = later.pop()) {
    const [part, start] = next;
    const low = Math.max(from, start);
    const high = Math.min(to, start + part.weight);
    if (low >= high) continue;
    if (part.length > 1) {
      const [first, second] = halves(proof, part, firstKey);
      later.push([second, start + first.weight], [first, start]);
      continue;
    }
    const { children } = proof.open(part.node, KindValueBucket);
    for (let i = low; i < high; i++) yield [children[i - start], i];
  }
}
