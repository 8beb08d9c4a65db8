import { Bytes, compare, hex, uvarint } from "./bytes.js";
import { Malformed, need, Rejection } from "./errors.js";
import { allowance, bytesPerHashed, bytesPerRepeated } from "./limits.js";
import { Sha256 } from "./sha256.js";
import type { Steps } from "./steps.js";

/** A node of a proof. Only opening it gives its content. */
export interface Node {
  readonly kind: number;
}

export interface Content extends Node {
  readonly payload: Uint8Array;
  readonly children: readonly Node[];
}

interface State extends Content {
  /** The payload of the answer that it names, or -1. */
  readonly named: number;
  opened: boolean;
  taken: boolean;
}

const pruned: Node = { kind: 0 };
const labelSize = 32;
const formatVersion = 1;

// The steps of the stack machine. From firstParentStep on, a step is that plus twice a node's number of children, plus
// 1 if its payload is one of the answer's.
const prunedStep = 0;
const againStep = 1;
const firstParentStep = 2;

/** What a pass over the steps makes of each node. */
interface Maker<T> {
  pruned(labelAt: number): T;
  again(i: number): T;
  parent(kind: number, payload: Uint8Array, named: number, children: T[]): T;
}

const stepsPerPause = 128;

/** Runs the stack machine, which needs no recursion however deep the nodes nest. */
function* run<T>(steps: Bytes, payloads: Uint8Array[], maker: Maker<T>): Steps<T> {
  const stack: T[] = [];
  while (steps.more) {
    advance(stack, steps, payloads, maker);
    yield;
  }
  need(stack.length === 1, "its proof is malformed");
  return stack[0];
}

function advance<T>(stack: T[], steps: Bytes, payloads: Uint8Array[], maker: Maker<T>): void {
  for (let i = 0; i < stepsPerPause && steps.more; i++) {
    const step = steps.uvarint();
    if (step === prunedStep) {
      stack.push(maker.pruned(steps.skip(labelSize)));
      continue;
    }
    if (step === againStep) {
      stack.push(maker.again(steps.uvarint()));
      continue;
    }
    const count = Math.floor((step - firstParentStep) / 2);
    const kind = steps.byte();
    need(kind > 0 && count <= stack.length, "its proof is malformed");
    const named = step % 2 === 1 ? steps.uvarint() : -1;
    need(named < payloads.length, "a feature of its proof is left out");
    const payload = named < 0 ? steps.sized() : payloads[named];
    const children = stack.splice(stack.length - count);
    stack.push(maker.parent(kind, payload, named, children));
  }
}

/** Counts the nodes, and refuses a proof that would take more hashing and memory than a true reply of that size. */
function countNodes(steps: Bytes, replySize: number): number {
  let count = 0;
  let cost = 0;
  while (steps.more) {
    const step = steps.uvarint();
    if (step === prunedStep) {
      steps.skip(labelSize);
      count++;
    } else if (step === againStep) {
      steps.uvarint();
      cost += bytesPerRepeated;
    } else {
      steps.byte();
      const size = steps.uvarint();
      if (step % 2 === 0) steps.skip(size); // otherwise it is the index of a payload
      count++;
      cost += bytesPerHashed;
    }
    need(cost <= replySize + allowance, "its proof has too many steps for a reply of its size");
  }
  return count;
}

/** The root's label. It keeps only the labels of the `count` nodes, so that a forged proof costs little memory. */
function* rootLabel(nodes: Uint8Array, start: number, count: number, payloads: Uint8Array[]): Steps<Uint8Array> {
  const labels = new Uint8Array(count * labelSize);
  const isOpen = new Uint8Array(count);
  const isNamed = new Uint8Array(payloads.length);
  const hasher = new Sha256();
  let made = 0;
  const root = yield* run(new Bytes(nodes, start), payloads, {
    pruned(at) {
      for (let i = 0; i < labelSize; i++) labels[made * labelSize + i] = nodes[at + i];
      return made++;
    },
    again(i) {
      need(isOpen[i] === 1, "its proof is malformed");
      return i;
    },
    parent(kind, payload, named, children) {
      if (named >= 0) {
        // Naming a long payload many times would make hashing quadratic.
        need(isNamed[named] === 0, "its proof names a feature twice");
        isNamed[named] = 1;
      }
      hasher.byte(kind);
      for (const byte of uvarint(payload.length)) hasher.byte(byte);
      hasher.update(payload, 0, payload.length);
      for (const child of children) hasher.update(labels, child * labelSize, (child + 1) * labelSize);
      hasher.finish(labels, made * labelSize);
      isOpen[made] = 1;
      return made++;
    },
  });
  return labels.subarray(root * labelSize, (root + 1) * labelSize);
}

/** The nodes of an answer, once they have hashed to the signed root. It accounts for what a walk uses of them. */
export class Proof {
  /** Whether every payload of the answer is that of a node. */
  readonly namesAll: boolean;
  readonly #hints: Bytes;
  #hintsLeft: number;
  #unopened: number;
  #untaken: number;
  #takes = 0;

  private constructor(
    readonly root: Node,
    private readonly payloads: Uint8Array[],
    hints: Bytes,
    counts: { hints: number; parents: number; named: number },
  ) {
    this.namesAll = counts.named === payloads.length;
    this.#hints = hints;
    this.#hintsLeft = counts.hints;
    this.#unopened = counts.parents;
    this.#untaken = counts.named;
  }

  /** Rejects the answer unless its nodes hash to the signed root. */
  static *check(nodes: Uint8Array, payloads: Uint8Array[], signedRoot: string, replySize: number): Steps<Proof> {
    const steps = new Bytes(nodes);
    need(steps.byte() === formatVersion, "its proof has an unknown format");
    const counts = { hints: steps.uvarint(), parents: 0, named: 0 };
    const hints = new Bytes(nodes, steps.at);
    for (let i = 0; i < counts.hints; i++) steps.skip(steps.uvarint());
    const count = countNodes(new Bytes(nodes, steps.at), replySize);
    const label = yield* rootLabel(nodes, steps.at, count, payloads);
    need(hex(label) === signedRoot, "it does not match what the source signed");

    const made: Node[] = [];
    const keep = (node: Node | State): Node => {
      made.push(node);
      return node;
    };
    const root = yield* run<Node>(steps, payloads, {
      pruned: () => keep(pruned),
      again: (i) => made[i],
      parent(kind, payload, named, children) {
        counts.parents++;
        if (named >= 0) counts.named++;
        return keep({ kind, payload, children, named, opened: false, taken: false });
      },
    });
    return new Proof(root, payloads, hints, counts);
  }

  /** Opens a node, which must be of one of the kinds if any is given. */
  open(node: Node, ...kinds: number[]): Content {
    if (node === pruned) throw new Rejection("incomplete", "its proof leaves out data that this question needs");
    if (kinds.length > 0 && !kinds.includes(node.kind)) throw new Malformed("its proof has a node of the wrong kind");
    const state = node as State;
    if (!state.opened) this.#unopened--;
    state.opened = true;
    return state;
  }

  /** Opens a node, and returns a reader of its payload and its children. */
  read(node: Node, ...kinds: number[]): [Bytes, readonly Node[]] {
    const { payload, children } = this.open(node, ...kinds);
    return [new Bytes(payload), children];
  }

  /** Opens a node whose payload must be the answer's next. */
  take(node: Node, kind: number): Uint8Array {
    const state = this.open(node, kind) as State;
    const i = this.#takes;
    this.#takes++;
    if (i >= this.payloads.length) throw new Rejection("incomplete", "a feature is left out");
    // A node names only one payload, so a feature that comes again is compared with it.
    const isNext = state.taken ? compare(state.payload, this.payloads[i]) === 0 : state.named === i;
    need(isNext, "its features are not those of the signed data, in their order");
    if (!state.taken) this.#untaken--;
    state.taken = true;
    return state.payload;
  }

  /** The next hint, which nothing authenticates. */
  hint(): Bytes {
    if (this.#hintsLeft <= 0) throw new Rejection("incomplete", "its proof lacks a hint");
    this.#hintsLeft--;
    return new Bytes(this.#hints.sized());
  }

  finish(): void {
    need(
      this.#takes === this.payloads.length && this.#untaken === 0,
      "it has features that do not answer the question",
    );
    need(this.#unopened === 0 && this.#hintsLeft === 0, "its proof holds more than this question needs");
  }
}
