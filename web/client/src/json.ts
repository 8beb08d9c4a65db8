import { need, Rejection } from "./errors.js";

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [name: string]: Json };

const maxDepth = 108;
/**
 * The arrays, objects and members that a text may have, or one for every 8 characters if that is more. They are built
 * before anything is proved, and 64 MiB of brackets would fill the heap. An object costs as much as four arrays.
 */
const maxParts = 2 ** 23;
const partsOfObject = 4;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids them in strings
const plainText = /[^"\\\x00-\x1f]*/y;
const numberText = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const loneSurrogate = /\p{Surrogate}/u;
const words = [true, false, null];

// Character codes.
const tab = 9;
const lineFeed = 10;
const carriageReturn = 13;
const space = 32;
const quotationMark = 34;
/** The digits and the minus sign are not above this. */
const digitNine = 57;
const openBracket = 91;
const openBrace = 123;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * Reads JSON, and rejects whatever two readers could take differently. Members come in canonical order and -0
 * becomes 0, so the value depends on the canonical form alone and holds nothing that a mirror is free to choose.
 */
export function parseJson(input: string | Uint8Array): Json {
  let text: string;
  try {
    text = typeof input === "string" ? input : new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(input);
  } catch {
    throw new Rejection("altered", "it is not UTF-8");
  }
  const reader = new JsonReader(text);
  if (text === input && loneSurrogate.test(text)) reader.fail("half of a surrogate pair");
  const value = reader.value(0);
  if (!Number.isNaN(reader.peek())) reader.fail("more text after its end");
  return value;
}

/** Either way of building it defines a member named __proto__, where assigning to a new object would set the prototype. */
function objectOf(members: [string, Json][]): JsonObject {
  if (!members.some(([name]) => name.charCodeAt(0) <= digitNine)) return Object.fromEntries(members);
  // Adding the name "1000" to an object makes V8 allocate 12 KB of slots. JSON.parse allocates what it needs.
  const object: JsonObject = JSON.parse(`{${members.map(([name]) => `${JSON.stringify(name)}:0`)}}`);
  for (const [name, value] of members) object[name] = value;
  return object;
}

function byName(a: [string, Json], b: [string, Json]): number {
  if (a[0] < b[0]) return -1;
  return a[0] > b[0] ? 1 : 0;
}

class JsonReader {
  #at = 0;
  #parts = 0;

  constructor(private readonly text: string) {}

  fail(fault: string): never {
    throw new Rejection("altered", `it is not sound JSON: ${fault} at character ${this.#at}`);
  }

  /** Skips white space, and returns the next character's code: NaN at the end. */
  peek(): number {
    for (; ; this.#at++) {
      const code = this.text.charCodeAt(this.#at);
      if (code !== space && code !== lineFeed && code !== carriageReturn && code !== tab) return code;
    }
  }

  value(depth: number): Json {
    const code = this.peek();
    if (code === quotationMark) return this.#string();
    if (code === openBracket || code === openBrace) {
      if (depth === maxDepth) this.fail("nesting too deep");
      this.#at++;
      this.#spend(code === openBracket ? 1 : partsOfObject);
      return code === openBracket ? this.#array(depth + 1) : this.#object(depth + 1);
    }
    if (code <= digitNine) return this.#number();
    const word = words.find((w) => this.text.startsWith(`${w}`, this.#at));
    if (word === undefined) this.fail("no value");
    this.#at += `${word}`.length;
    return word;
  }

  #spend(parts: number): void {
    this.#parts += parts;
    need(
      this.#parts <= maxParts || this.#parts <= this.text.length / 8,
      "it has too many arrays and objects to hold, so ask with a lower limit",
    );
  }

  #skip(mark: string): boolean {
    const found = this.peek() === mark.charCodeAt(0);
    if (found) this.#at++;
    return found;
  }

  #expect(mark: string): void {
    if (!this.#skip(mark)) this.fail(`no ${mark}`);
  }

  #array(depth: number): Json[] {
    const items: Json[] = [];
    if (this.#skip("]")) return items;
    do items.push(this.value(depth));
    while (this.#skip(","));
    this.#expect("]");
    // An array that has grown keeps room for 16 more items. Its copy does not.
    return items.slice();
  }

  #object(depth: number): JsonObject {
    if (this.#skip("}")) return {};
    const members: [string, Json][] = [];
    do {
      if (this.peek() !== quotationMark) this.fail("no name");
      const name = this.#string();
      this.#expect(":");
      this.#spend(1);
      members.push([name, this.value(depth)]);
    } while (this.#skip(","));
    this.#expect("}");
    members.sort(byName);
    if (members.some(([name], i) => i > 0 && name === members[i - 1][0])) this.fail("a repeated name");
    return objectOf(members);
  }

  #string(): string {
    const start = this.#at;
    this.#at++;
    let escaped = false;
    for (;;) {
      plainText.lastIndex = this.#at;
      if (plainText.test(this.text)) this.#at = plainText.lastIndex;
      if (this.text[this.#at] === '"') break;
      if (this.text[this.#at] !== "\\") this.fail("an unfinished string");
      escaped = true;
      this.#at += 2;
    }
    this.#at++;
    if (!escaped) return this.text.slice(start + 1, this.#at - 1);
    let value: string;
    try {
      value = JSON.parse(this.text.slice(start, this.#at));
    } catch {
      this.fail("a bad escape");
    }
    if (loneSurrogate.test(value)) this.fail("half of a surrogate pair");
    return value;
  }

  #number(): number {
    numberText.lastIndex = this.#at;
    const match = numberText.exec(this.text);
    if (!match) this.fail("no value");
    const [literal, fraction, exponent] = match;
    const value = Number(literal);
    if (!Number.isFinite(value)) this.fail("a number beyond float64");
    const longInteger = !fraction && !exponent && !Number.isSafeInteger(value);
    if (longInteger && `${value}` !== literal && BigInt(value) !== BigInt(literal)) {
      this.fail("an integer that float64 cannot hold");
    }
    this.#at += literal.length;
    return value === 0 ? 0 : value; // never -0
  }
}

const holdsObject = (value: Json): boolean => (Array.isArray(value) ? value.some(holdsObject) : isObject(value));

/** The text of RFC 8785. JSON.stringify alone would put names such as "10" and "9" in numeric order. */
export function canonical(value: Json): string {
  if (isObject(value)) {
    const names = Object.keys(value).sort();
    return `{${names.map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`)}}`;
  }
  return holdsObject(value) ? itemByItem(value) : JSON.stringify(value);
}

/** It does not look for objects again, which would read the innermost array once for each array around it. */
function itemByItem(value: Json): string {
  return Array.isArray(value) ? `[${value.map(itemByItem)}]` : canonical(value);
}

/** Whether two values are the same JSON. It descends no deeper than the shallower of them. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => same(item, b[i]));
  if (!isObject(a) || !isObject(b)) return false;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((n) => Object.hasOwn(b, n) && same(a[n], b[n]));
}
