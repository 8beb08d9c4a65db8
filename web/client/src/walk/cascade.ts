import { Bytes, noBytes } from "../bytes.js";
import { CascadeKind } from "../format.js";
import type { Node, Proof } from "../proof.js";

// The flags of an element.
const hasEntry = 1;
const hasLink = 2;
const hasFork = 4;

/** Where a search of a cascade stands at one vertex: at the first entry that its key allows. */
export class Position {
  readonly value: Bytes;
  readonly link?: Node;
  private readonly forked: boolean;
  private readonly below: readonly Node[];

  /** Searches from a node for the first key that is at least this one or, with `above`, greater. */
  constructor(
    private readonly proof: Proof,
    node: Node,
    private readonly key: number,
    private readonly above = false,
  ) {
    let [reader, children] = proof.read(node, CascadeKind.Split, CascadeKind.Element);
    while (node.kind === CascadeKind.Split) {
      const bound = reader.float();
      const passed = above ? bound <= key : bound < key;
      node = children[passed ? 1 : 0];
      [reader, children] = proof.read(node, CascadeKind.Split, CascadeKind.Element);
    }
    const flags = reader.byte();
    if (flags & hasEntry) reader.float(); // the entry's key
    this.value = reader;
    this.link = flags & hasLink ? children[0] : undefined;
    this.below = flags & hasLink ? children.slice(1) : children;
    this.forked = (flags & hasFork) > 0;
  }

  data(): Bytes {
    return new Bytes(this.forked ? this.proof.open(this.below[0], CascadeKind.Fork).payload : noBytes);
  }

  degree(): number {
    return this.blocks().length;
  }

  down(i: number): Position {
    return new Position(this.proof, this.blocks()[i], this.key, this.above);
  }

  private blocks(): readonly Node[] {
    return this.forked ? this.proof.open(this.below[0], CascadeKind.Fork).children : this.below;
  }
}
