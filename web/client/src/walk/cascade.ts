import { Bytes, noBytes } from "../bytes.js";
import type { Node, Proof } from "../proof.js";

const [split, element, fork] = [16, 17, 18];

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
    let [reader, children] = proof.read(node, split, element);
    while (node.kind === split) {
      const bound = reader.float();
      node = children[(above ? bound <= key : bound < key) ? 1 : 0];
      [reader, children] = proof.read(node, split, element);
    }
    const flags = reader.byte();
    if (flags & 1) reader.float();
    this.value = reader;
    this.link = flags & 2 ? children[0] : undefined;
    this.below = flags & 2 ? children.slice(1) : children;
    this.forked = (flags & 4) > 0;
  }

  data(): Bytes {
    return new Bytes(this.forked ? this.proof.open(this.below[0], fork).payload : noBytes);
  }

  degree(): number {
    return this.blocks().length;
  }

  down(i: number): Position {
    return new Position(this.proof, this.blocks()[i], this.key, this.above);
  }

  private blocks(): readonly Node[] {
    return this.forked ? this.proof.open(this.below[0], fork).children : this.below;
  }
}
