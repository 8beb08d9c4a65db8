import { type Bytes, compare } from "../bytes.js";
import type { Node, Proof } from "../proof.js";
import { halves, openPath, type Subpath } from "./path.js";

export interface Entry {
  key: Uint8Array;
  value: Uint8Array;
  link?: Node;
}

type Part = Subpath<Uint8Array>;

const firstKey = (reader: Bytes): Uint8Array => reader.sized();

/** Yields the entries of each bucket from the one where the key belongs. It opens a node only on reaching it. */
function* buckets(proof: Proof, dictionary: Node, key: Uint8Array): Generator<Entry[], void> {
  const later: Part[] = [];
  for (let part = openPath(proof, dictionary, firstKey); part; part = later.pop()) {
    while (part.length > 1) {
      const [first, second]: Part[] = halves(proof, part, firstKey);
      part = compare(second.property, key) <= 0 ? second : first;
      if (part === first) later.push(second);
    }
    const [reader, links] = proof.read(part.node, 32);
    const entries: Entry[] = [];
    for (let linked = 0; reader.more; ) {
      const key = reader.sized();
      const size = reader.uvarint();
      entries.push({ key, value: reader.bytes(Math.floor(size / 2)), link: size % 2 ? links[linked++] : undefined });
    }
    yield entries;
  }
}

export function get(proof: Proof, dictionary: Node, key: Uint8Array): Entry | undefined {
  const [entries] = buckets(proof, dictionary, key);
  return entries?.find((entry) => compare(entry.key, key) === 0);
}

/** Yields the entries whose keys are at least the key. */
export function* scan(proof: Proof, dictionary: Node, key: Uint8Array): Generator<Entry, void> {
  for (const entries of buckets(proof, dictionary, key)) yield* entries.filter((entry) => compare(entry.key, key) >= 0);
}
