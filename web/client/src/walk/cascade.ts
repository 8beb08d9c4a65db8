import { Bytes, noBytes } from "../bytes.js";
import { CascadeKindElement, CascadeKindFork, CascadeKindSplit } from "../format.js";
import type { Node, Proof } from "../proof.js";

// The flags of an element.
const hasEntry = 1;
const hasLink = 2;
const hasFork = 4;

/** Where a search of a cascade stands at one vertex: at the first entry that its key allows. */
export class Position {
  readonly value: Bytes;
  readonly link?: Node;
  readonly #forked: boolean;
  readonly #below: readonly Node[];

  /** Searches from a node for the first key that is at least this one or, with `above`, greater. */
  constructor(
    private readonly proof: Proof,
    node: Node,
    private readonly key: number,
    private readonly above = false,
  ) {
    let [reader, children] = proof.read(node, CascadeKindSplit, CascadeKindElement);
    while (node.kind === CascadeKindSplit) {
      const bound = reader.float();
      const passed = above ? bound <= key : bound < key;
      node = children[passed ? 1 : 0];
      [reader, children] = proof.read(node, CascadeKindSplit, CascadeKindElement);
    }
    const flags = reader.byte();
    if (flags & hasEntry) reader.float(); // the entry's key
    this.value = reader;
    this.link = flags & hasLink ? children[0] : undefined;
    this.#below = flags & hasLink ? children.slice(1) : children;
    this.#forked = (flags & hasFork) > 0;
  }

  data(): Bytes {
    return new Bytes(this.#forked ? this.proof.open(this.#below[0], CascadeKindFork).payload : noBytes);
  }

  degree(): number {
    return this.#blocks().length;
  }

  down(i: number): Position {
    return new Position(this.proof, this.#blocks()[i], this.key, this.above);
  }

  #blocks(): readonly Node[] {
    return this.#forked ? this.proof.open(this.#below[0], CascadeKindFork).children : this.#below;
  }
}
