// The past of a layer: the states that it has had, and when each was in force. docs/proof-history.md has the format.

import type { Bytes } from "../bytes.js";
import { need } from "../errors.js";
import { KindHistory } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Mark, State } from "../types.js";
import { halves, readHead, type Subpath } from "./path.js";

/** A version and a time in milliseconds since 1970, or the difference between two such. */
export interface Span {
  version: number;
  time: number;
}

/** What a layer held between one edit or upload and the next. */
export interface Found {
  /** Among the states that are kept, from the oldest. */
  index: number;
  start: Span;
  /** These are absent for the current state. */
  until?: Span;
  layer?: Node;
}

const readSpan = (reader: Bytes): Span => ({ version: reader.uvarint(), time: reader.uvarint() });
const plus = (a: Span, b: Span): Span => ({ version: a.version + b.version, time: a.time + b.time });

export const markOf = ({ version, time }: Span): Mark => ({ version, time: new Date(time).toISOString() });

export function stateOf({ start, until }: Found): State {
  return until ? { ...markOf(start), until: markOf(until) } : markOf(start);
}

const lasts = ({ version, time }: Span): boolean => version > 0 && time > 0;

/** The source has signed this, but it is a verdict and no bug: such a history would let it tell two pasts. */
const overlap = "the states of the signed history overlap or leave a gap";

/**
 * Halves that outlast their whole would overlap other states. A source could then give one state for a version, which
 * is how a saved answer is checked, and another for a time within it. So could one whose path reads backwards.
 */
function needDivided({ property: whole, backwards }: Subpath<Span>, left: Span, right: Span): void {
  const sum = plus(left, right);
  const divided = lasts(left) && lasts(right) && sum.version === whole.version && sum.time === whole.time;
  need(divided && !backwards, overlap);
}

export class History {
  /** The seconds for which a state is kept after it ends, or 0 for ever. */
  readonly keep: number;
  readonly current: Found;
  /** Where the oldest state began. */
  readonly first: Span;
  /** The earlier states. The property of a subpath is how long its states were in force. */
  readonly #earlier?: Subpath<Span>;

  constructor(
    readonly proof: Proof,
    node: Node,
  ) {
    const [reader, [top]] = proof.read(node, KindHistory);
    this.keep = reader.uvarint();
    const start = readSpan(reader);
    this.#earlier = top && readHead(reader, top, readSpan);
    const { length = 0, property = { version: 0, time: 0 } } = this.#earlier ?? {};
    this.current = { index: length, start };
    this.first = { version: start.version - property.version, time: start.time - property.time };
    if (top) need(lasts(property) && this.first.version > 0 && this.first.time >= 0, overlap);
  }

  /** The last state that had begun, if any. If `begun` holds for one state, it must hold for all earlier ones. */
  find(begun: (state: Found) => boolean): Found | undefined {
    if (begun(this.current)) return this.current;
    let found: Found = { index: 0, start: this.first };
    let path = this.#earlier;
    if (!path || !begun(found)) return undefined;
    while (path.length > 1) {
      const [left, right]: Subpath<Span>[] = halves(this.proof, path, readSpan);
      needDivided(path, left.property, right.property);
      const middle: Found = { index: found.index + left.length, start: plus(found.start, left.property) };
      if (begun(middle)) {
        found = middle;
        path = right;
      } else {
        path = left;
      }
    }
    return { ...found, until: plus(found.start, path.property), layer: path.node };
  }
}
