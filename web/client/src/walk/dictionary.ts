import { type Bytes, compare } from "../bytes.js";
import { KindBucket } from "../format.js";
import type { Node, Proof } from "../proof.js";
import { halves, openPath, type Subpath } from "./path.js";

export interface Entry {
  key: Uint8Array;
  value: Uint8Array;
  link?: Node;
}

type Part = Subpath<Uint8Array>;

const firstKey = (reader: Bytes): Uint8Array => reader.sized();

function readBucket(proof: Proof, node: Node): Entry[] {
  const [reader, links] = proof.read(node, KindBucket);
  const entries: Entry[] = [];
  let linked = 0;
  while (reader.more) {
    const key = reader.sized();
    // Twice the length of the value, plus 1 if the entry has the next link.
    const code = reader.uvarint();
    const entry: Entry = { key, value: reader.bytes(Math.floor(code / 2)), link: undefined };
    if (code % 2 === 1) {
      entry.link = links[linked];
      linked++;
    }
    entries.push(entry);
  }
  return entries;
}

/** Yields the entries of each bucket from the one where the key belongs. It opens a node only on reaching it. */
function* buckets(proof: Proof, dictionary: Node, key: Uint8Array): Generator<Entry[], void> {
  const later: Part[] = [];
  for (let part = openPath(proof, dictionary, firstKey); part; part = later.pop()) {
    while (part.length > 1) {
      const [first, second]: Part[] = halves(proof, part, firstKey);
      part = compare(second.property, key) <= 0 ? second : first;
      if (part === first) later.push(second);
    }
    yield readBucket(proof, part.node);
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
