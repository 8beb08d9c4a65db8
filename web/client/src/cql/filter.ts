// A filter in OGC's CQL2, as Go's package cql has it. Its logic has three values, but every NOT is moved down into
// the tests. AND and OR are then true exactly when they would be if unknown were false, so two values are enough.

import type { Figure } from "../figure.js";
import type { Json } from "../json.js";
import type { Box } from "../types.js";
import { fold } from "./fold.js";
import { compareKeys, type Key, keyOf, TimeKey } from "./key.js";
import { isLike, type Pattern } from "./like.js";

// What a filter does. Each even number is followed by its negation.
export const And = 0; // of no parts, it is TRUE
export const Or = 1; // of no parts, it is FALSE
export const Equal = 2;
export const Unequal = 3;
export const Less = 4;
export const AtLeast = 5;
export const Greater = 6;
export const AtMost = 7;
export const Like = 8;
export const Unlike = 9;
export const Null = 10;
export const NotNull = 11;
export const Intersects = 12;
export const Disjoint = 13;
export const NullGeometry = 14;
export const HasGeometry = 15;
export const Untimed = 16; // the field holds no time. It is never negated

/** A geometry in a filter. */
export interface Region {
  figure: Figure;
  /** If it is a BBOX, which may wrap. */
  box?: Box;
}

/** A test, or an And or Or of filters. */
export interface Filter {
  op: number;
  parts?: Filter[];
  field?: string;
  /** Whether the field's text is folded first. */
  folded?: boolean;
  /** What the field is compared with. */
  key?: Key;
  pattern?: Pattern;
  region?: Region;
  /** Whether it, or any part, looks at the geometry. */
  spatial?: boolean;
}

/** A feature being tested. A filter asks it no more than it must. */
export interface Subject {
  /** An absent property is null. */
  property(name: string): Json;
  hasGeometry(): boolean;
  /** It is asked only of a feature that has a geometry. */
  meets(region: Region): boolean;
}

/** Flattens parts of the same op. Those that look at the geometry go last, as they cost the most. */
export function join(op: number, parts: (Filter | undefined)[]): Filter {
  const flat = parts.flatMap((part) => (part?.op === op ? part.parts : part) ?? []);
  if (flat.length === 1) return flat[0];
  const spatial = flat.filter((part) => part.spatial);
  return { op, parts: [...flat.filter((part) => !part.spatial), ...spatial], spatial: spatial.length > 0 };
}

export const negated = (filter: Filter): Filter => ({
  ...filter,
  op: filter.op ^ 1,
  parts: filter.parts?.map(negated),
});

/** The number of tests. IN has one for each value, and LIKE one for each byte of its key. */
export function testsOf({ parts, pattern, key }: Filter): number {
  if (pattern && key) return key.length;
  return parts?.reduce((sum, part) => sum + testsOf(part), 0) ?? 1;
}

/** Whether a filter is true of a feature, and not false or unknown. */
export function holds(filter: Filter, subject: Subject): boolean {
  const { op, parts, field, region } = filter;
  if (parts) {
    const isTrue = (part: Filter): boolean => holds(part, subject);
    return op === And ? parts.every(isTrue) : parts.some(isTrue);
  }
  if (region) return subject.hasGeometry() && subject.meets(region) === (op === Intersects);
  if (field === undefined) return subject.hasGeometry() === (op === HasGeometry);
  return holdsOf(filter, subject.property(field));
}

function holdsOf({ op, key: wanted, folded, pattern }: Filter, value: Json): boolean {
  if (op === Untimed) return !keyOf(TimeKey, value);
  if (!wanted) return (value === null) === (op === Null);
  let key = keyOf(wanted[0], value);
  if (!key) return false;
  if (folded) key = fold(key);
  if (pattern) return isLike(key, pattern) === (op === Like);
  const order = compareKeys(key, wanted);
  if (order === 0) return op === Equal || op === AtLeast || op === AtMost;
  return op === Unequal || (order < 0 ? op === Less || op === AtMost : op === Greater || op === AtLeast);
}
