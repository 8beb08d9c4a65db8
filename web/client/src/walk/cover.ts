// A cover is ranges of a run's property indexes that hold every feature that a filter holds for.

import { utf8 } from "../bytes.js";
import { And, AtLeast, AtMost, Equal, type Filter, Greater, Less, Unlike, Untimed } from "../cql/filter.js";
import { compareKeys, type Key, keyOf, TimeKey } from "../cql/key.js";
import { anyCharacter } from "../cql/like.js";
import type { Json } from "../json.js";
import type { Node } from "../proof.js";
import type { Work } from "./candidate.js";
import { maxKey, openValues, positionOf, type ValueIndex } from "./values.js";

/** So few candidates that looking for a better plan would cost more than testing them. */
export const fewEntries = 8;

/** A key, and the number of entries below it. */
interface Bound {
  key: Key;
  position: number;
}

/** The entries from `low` up to, but not including, `high`. It is never empty. */
export interface Span {
  field: string;
  index: ValueIndex;
  low: Bound;
  high: Bound;
}

export interface Cover {
  /** They are in order, and do not overlap. */
  spans: Span[];
  /** Whether they hold no other feature, and each once. */
  exact: boolean;
}

export const sizeOf = ({ spans }: Cover): number =>
  spans.reduce((sum, { low, high }) => sum + high.position - low.position, 0);

/** A column is the values of one kind in one field. It has a feature at most once. */
export const sameColumn = (a: Span, b: Span): boolean => a.field === b.field && a.low.key[0] === b.low.key[0];

const inOneColumn = (spans: Span[]): boolean => spans.every((span) => sameColumn(span, spans[0]));
const isBelow = (a: Bound, b: Bound): boolean => compareKeys(a.key, b.key) < 0;
const extended = (key: Key, last: number): Key => Uint8Array.of(...key, last);

/** The key of a feature whose field holds no time. It comes before every time. */
const untimed = Uint8Array.of(TimeKey);

export function coverOf(work: Work, root: Node, filter: Filter): Cover | undefined {
  const { proof } = work;
  const { op, parts, field = "" } = filter;
  if (parts) return (op === And ? smallest : union)(parts, (part) => coverOf(work, root, part));
  const [keys, exact] = keysOf(filter);
  const index = keys.length > 0 ? openValues(proof, root, field) : undefined;
  if (!index || (op === Untimed && !index.listsUntimed)) return undefined;
  work.lookups += keys.length;
  const bounds = keys.map((key) => ({ key, position: positionOf(proof, index, key) }));
  const spans: Span[] = [];
  for (let i = 0; i < bounds.length; i += 2) {
    const [low, high] = bounds.slice(i);
    if (low.position < high.position) spans.push({ field, index, low, high });
  }
  return { spans, exact: exact || spans.length === 0 };
}

/** The low and the high key of each span of a test, if an index serves it, and whether they are exact. */
function keysOf({ op, key, folded, pattern }: Filter): [Key[], boolean] {
  if (op === Untimed) return [[untimed, extended(untimed, 0)], true];
  if (!key || folded || op === Unlike) return [[], false];
  if (pattern) {
    const [piece, ...others] = pattern;
    const wild = piece.indexOf(anyCharacter);
    const low = Uint8Array.from(wild < 0 ? piece : piece.slice(0, wild)).subarray(0, maxKey);
    const isPrefix = wild < 0 && others.length === 1 && others[0].length === 0;
    return [[low, extended(low, 255)], isPrefix && low.length < maxKey]; // no text has that byte
  }
  const first = key[0] === TimeKey ? extended(untimed, 0) : key.subarray(0, 1);
  const last = Uint8Array.of(key[0] + 1);
  // The entries from `at` to `past` equal the key. If it was cut, they may also be less or greater.
  const at = key.subarray(0, maxKey);
  const past = extended(at, 0);
  const exact = at.length < maxKey;
  if (op === Equal) return [[at, past], exact];
  if (op === Less || op === AtMost) return [[first, op === Less && exact ? at : past], exact];
  if (op === Greater || op === AtLeast) return [[op === Greater && exact ? past : at, last], exact];
  return [exact ? [first, at, past, last] : [], exact];
}

type Coverer = (part: Filter) => Cover | undefined;

/** Covers an AND. Any part's cover will do, and those in the same column narrow each other. */
function smallest(parts: Filter[], coverPart: Coverer): Cover | undefined {
  const found: Cover[] = [];
  let exact = true;
  for (const [i, part] of parts.entries()) {
    let cover = coverPart(part);
    if (!cover) {
      exact = false;
      continue;
    }
    const { spans } = cover;
    const same = found.findIndex((other) => inOneColumn([...other.spans, ...spans]));
    if (same >= 0) {
      cover = intersection(found[same], cover);
      found[same] = cover;
    } else {
      found.push(cover);
    }
    if (cover.spans.length === 0) return { spans: [], exact: true };
    if (sizeOf(cover) <= fewEntries && i < parts.length - 1) {
      exact = false;
      break;
    }
  }
  const [best] = found.sort((a, b) => sizeOf(a) - sizeOf(b));
  return best && { spans: best.spans, exact: best.exact && exact && found.length === 1 };
}

function intersection(a: Cover, b: Cover): Cover {
  const spans: Span[] = [];
  for (let i = 0, j = 0; i < a.spans.length && j < b.spans.length; ) {
    const span = { ...a.spans[i] };
    const { low, high } = b.spans[j];
    if (isBelow(span.low, low)) span.low = low;
    if (isBelow(high, span.high)) {
      span.high = high;
      j++;
    } else {
      i++;
    }
    if (span.low.position < span.high.position) spans.push(span);
  }
  return { spans, exact: a.exact && b.exact };
}

/** Covers an OR, which needs a cover of every part. */
function union(parts: Filter[], coverPart: Coverer): Cover | undefined {
  const covers: Cover[] = [];
  for (const part of parts) {
    const cover = coverPart(part);
    if (!cover) return undefined;
    covers.push(cover);
  }
  const all = covers.flatMap((cover) => cover.spans);
  all.sort((a, b) => compareKeys(utf8(a.field), utf8(b.field)) || compareKeys(a.low.key, b.low.key));
  const spans: Span[] = [];
  for (const span of all) {
    const last = spans.at(-1);
    if (!last || !sameColumn(last, span) || isBelow(last.high, span.low)) spans.push({ ...span });
    else if (isBelow(last.high, span.high)) last.high = span.high;
  }
  return { spans, exact: covers.every((cover) => cover.exact) && inOneColumn(spans) };
}

/** Whether a span has an entry for a feature whose field has this value. */
export function spanHolds({ low, high }: Span, value: Json): boolean {
  const kind = low.key[0];
  const key = keyOf(kind, value)?.subarray(0, maxKey) ?? (kind === TimeKey ? untimed : undefined);
  return !!key && compareKeys(low.key, key) <= 0 && compareKeys(key, high.key) < 0;
}
