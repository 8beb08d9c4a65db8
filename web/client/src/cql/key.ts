// A key is a value in a form whose order, byte by byte, is the order of the values. Its first byte is its kind.

import { utf8 } from "../bytes.js";
import type { Json } from "../json.js";
import { type Instant, parseTime } from "../time.js";

export type Key = Uint8Array;

export const BooleanKey = 1;
export const NumberKey = 2;
export const TextKey = 3;
export const TimeKey = 4;

/** Orders by bytes, and so text by code points, where JavaScript's strings are ordered by UTF-16. */
export function compareKeys(a: Key, b: Key): number {
  const shorter = Math.min(a.length, b.length);
  for (let i = 0; i < shorter; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

export const booleanKey = (value: boolean): Key => Uint8Array.of(BooleanKey, Number(value));

export const textKey = (text: string): Key => utf8(String.fromCharCode(TextKey) + text);

const trimZeros = (key: Key): Key => key.subarray(0, key.findLastIndex((byte) => byte > 0) + 1);

/** Sets the sign bit of a number from 0 up, and inverts all bits of a negative one. */
export function floatKey(value: number): Key {
  let key = new Uint8Array(9);
  new DataView(key.buffer).setFloat64(1, value);
  if (value < 0) key = key.map((byte) => ~byte);
  else key[1] |= 128;
  key[0] = NumberKey;
  return trimZeros(key);
}

/** Counts seconds from before the year 0, in five bytes, and then nanoseconds in four. */
export function timeKey({ seconds, nanos }: Instant): Key {
  const key = new Uint8Array(10);
  const view = new DataView(key.buffer);
  const sinceEpoch = seconds + 2 ** 38;
  key[0] = TimeKey;
  key[1] = Math.floor(sinceEpoch / 2 ** 32);
  view.setUint32(2, sinceEpoch % 2 ** 32);
  view.setUint32(6, nanos);
  return trimZeros(key);
}

/** The key of a value, if it is of that kind. A string that spells a time is of two kinds. */
export function keyOf(kind: number, value: Json): Key | undefined {
  if (kind === BooleanKey && typeof value === "boolean") return booleanKey(value);
  if (kind === NumberKey && typeof value === "number") return floatKey(value);
  if (typeof value !== "string") return undefined;
  if (kind === TextKey) return textKey(value);
  const instant = kind === TimeKey ? parseTime(value) : undefined;
  return instant && timeKey(instant);
}
