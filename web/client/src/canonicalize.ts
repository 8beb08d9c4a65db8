// Rewrites a reply's JSON in canonical form without building its values, which would take many times its size.

import { atLeast, noBytes, textOf, utf8 } from "./bytes.js";
import { need, Rejection } from "./errors.js";
import { allowance, maxMembers } from "./limits.js";
import { backslash, closeBrace, closeBracket, colon, comma, openBrace, openBracket, quotationMark } from "./spans.js";
import type { Steps } from "./steps.js";

const maxDepth = 108;
const bytesPerStep = 2 ** 13;
/** A decimal of so many digits is its float64's shortest spelling. */
const safeDigits = 15;
const words = ["true", "false", "null"].map(utf8);
const strictDecoder = new TextDecoder("utf-8", { fatal: true });
const loneSurrogate = /\p{Surrogate}/u;

// Character codes.
const endOfText = -1;
const tab = 9;
const lineFeed = 10;
const carriageReturn = 13;
const space = 32;
const plus = 43;
const minus = 45;
const dot = 46;
const zero = 48;
const capitalE = 69;
const letterE = 101;
const letterU = 117;

/** What each letter after a backslash stands for, other than u. */
const escaped = new Map([...'"\\/bfnrt'].map((c) => [c.charCodeAt(0), JSON.parse(`"\\${c}"`).charCodeAt(0)]));
/** The canonical spelling of each ASCII character in a string. */
const spellings = Array.from({ length: 128 }, (_, c) => utf8(JSON.stringify(String.fromCharCode(c)).slice(1, -1)));

const isDigit = (code: number): boolean => code >= zero && code <= zero + 9;
const hexValues = Array.from({ length: 256 }, (_, code) => Number.parseInt(String.fromCharCode(code), 16));

/** Returns the UTF-8 text of RFC 8785, and rejects whatever two readers could take differently. */
export function* canonicalize(input: string | Uint8Array): Steps<Uint8Array> {
  const isString = typeof input === "string";
  if (isString) need(!loneSurrogate.test(input), "it is not sound JSON: half of a surrogate pair");
  const canonicalizer = new Canonicalizer(isString ? utf8(input) : input);
  while (canonicalizer.advance()) yield;
  return canonicalizer.finish();
}

function needUTF8(bytes: Uint8Array): void {
  try {
    strictDecoder.decode(bytes);
  } catch {
    throw new Rejection("altered", "it is not UTF-8");
  }
}

/** The place of a name's next character, or byte of one, in the order of UTF-16. The closing quote comes first. */
function rank(text: Uint8Array, at: number): number {
  const code = text[at];
  if (code === quotationMark) return -1;
  // U+E000 to U+FFFF begin with these two bytes, and come after the characters that take a surrogate pair.
  if (code === 0xee || code === 0xef) return code + 16;
  if (code !== backslash) return code;
  return escaped.get(text[at + 1]) ?? 16 * hexValues[text[at + 4]] + hexValues[text[at + 5]];
}

/** Orders the canonical names that begin at two offsets. */
function compareNames(text: Uint8Array, a: number, b: number): number {
  for (let i = 1; ; i++) {
    const first = rank(text, a + i);
    const order = first - rank(text, b + i);
    if (order !== 0 || first < 0) return order;
    if (text[a + i] === backslash) i++;
  }
}

/** An object that is being read. */
interface OpenObject {
  /** The index of its first member among those of all open objects. */
  first: number;
  ascending: boolean;
}

/** It keeps its own stack, so that it can stop after any value. */
class Canonicalizer {
  /** The objects and arrays around the next value. An array is null. */
  readonly #open: (OpenObject | null)[] = [];
  #at = 0;
  #size = 0;
  /** Only a number can grow, as 1e20 does. Pages that are never written take no memory. */
  readonly #out: Uint8Array;
  /** Where in the output each member of the open objects begins. */
  #starts = new Uint32Array(64);
  #members = 0;
  #scratch = noBytes;

  constructor(private readonly text: Uint8Array) {
    const mostGrowth = Math.min(4 * text.length, Math.floor(text.length / 2) + allowance);
    this.#out = new Uint8Array(text.length + mostGrowth);
  }

  /** Reads some more, and returns whether the outermost value goes on. */
  advance(): boolean {
    for (const end = this.#at + bytesPerStep; this.#at < end; ) {
      if (this.#value() && !this.#next()) return false;
    }
    return true;
  }

  finish(): Uint8Array {
    if (this.#peek() !== endOfText) this.#fail("more text after its end");
    need(this.#size <= this.#out.length, "its numbers are too long when written out");
    return this.#out.subarray(0, this.#size);
  }

  #fail(fault: string): never {
    throw new Rejection("altered", `it is not sound JSON: ${fault} at byte ${this.#at}`);
  }

  #write(code: number): void {
    this.#out[this.#size] = code;
    this.#size++;
  }

  #copy(): void {
    this.#write(this.text[this.#at]);
    this.#at++;
  }

  /** Skips white space, and returns the next byte. */
  #peek(): number {
    for (; this.#at < this.text.length; this.#at++) {
      const code = this.text[this.#at];
      if (code > space || (code !== space && code !== lineFeed && code !== carriageReturn && code !== tab)) return code;
    }
    return endOfText;
  }

  #accept(mark: number): boolean {
    const found = this.#peek() === mark;
    if (found) this.#copy();
    return found;
  }

  #expect(mark: number): void {
    if (!this.#accept(mark)) this.#fail(`no ${String.fromCharCode(mark)}`);
  }

  /** Reads a value and returns true, or reads up to the first value inside it. */
  #value(): boolean {
    const code = this.#peek();
    if (code === openBracket || code === openBrace) return this.#begin(code === openBrace);
    if (code === quotationMark) this.#string();
    else if (code === minus || isDigit(code)) this.#number();
    else this.#word(code);
    return true;
  }

  /** Opens an object or an array, and returns whether it is empty. */
  #begin(isObject: boolean): boolean {
    if (this.#open.length === maxDepth) this.#fail("nesting too deep");
    this.#copy();
    if (this.#accept(isObject ? closeBrace : closeBracket)) return true;
    const object = isObject ? { first: this.#members, ascending: true } : null;
    this.#open.push(object);
    if (object) this.#name(object);
    return false;
  }

  /** Closes all that ends after a value, and reads up to the next value. It returns whether there is one. */
  #next(): boolean {
    const open = this.#open;
    for (; open.length > 0; open.pop()) {
      const object = open[open.length - 1];
      if (this.#accept(comma)) {
        if (object) this.#name(object);
        return true;
      }
      if (object) {
        if (!object.ascending) this.#sort(object.first);
        this.#members = object.first;
      }
      this.#expect(object ? closeBrace : closeBracket);
    }
    return false;
  }

  #word(first: number): void {
    const word = words.find((w) => w[0] === first) ?? this.#fail("no value");
    for (const code of word) {
      if (this.text[this.#at] !== code) this.#fail("no value");
      this.#copy();
    }
  }

  /** Reads a member's name and its colon. */
  #name(object: OpenObject): void {
    if (this.#peek() !== quotationMark) this.#fail("no name");
    if (this.#open.length === 1 && this.#members === maxMembers) this.#fail(`more than ${maxMembers} members`);
    const start = this.#size;
    this.#string();
    need(this.#size <= this.#out.length, "its numbers are too long when written out");
    if (this.#members > object.first) {
      object.ascending &&= compareNames(this.#out, this.#starts[this.#members - 1], start) < 0;
    }
    this.#push(start);
    this.#expect(colon);
  }

  #push(start: number): void {
    if (this.#members === this.#starts.length) {
      const longer = new Uint32Array(2 * this.#members);
      longer.set(this.#starts);
      this.#starts = longer;
    }
    this.#starts[this.#members] = start;
    this.#members++;
  }

  /** Puts the members of the innermost object in order. */
  #sort(first: number): void {
    const out = this.#out;
    const order = new Array<number>(this.#members - first);
    for (let i = 0; i < order.length; i++) order[i] = first + i;
    // With a comma after the last member, each ends where the next begins.
    this.#write(comma);
    need(this.#size <= out.length, "its numbers are too long when written out");
    this.#push(this.#size);
    const starts = this.#starts;
    // A sort must compare the neighbours of its result, so it meets every repeated name.
    order.sort((a, b) => compareNames(out, starts[a], starts[b]) || this.#fail("a repeated name"));
    this.#scratch = atLeast(this.#scratch, this.#size - starts[first]);
    let size = 0;
    for (const member of order) size = append(this.#scratch, size, out, starts[member], starts[member + 1]);
    append(out, starts[first], this.#scratch, 0, size);
    this.#size--;
  }

  /** Only a string can hold a byte beyond ASCII, so checking each string checks that the whole is UTF-8. */
  #string(): void {
    const { text } = this;
    const start = this.#at;
    let bitsSeen = 0;
    this.#copy();
    for (;;) {
      bitsSeen |= this.#plain();
      if (text[this.#at] === quotationMark) break;
      if (text[this.#at] !== backslash) this.#fail("an unfinished string");
      this.#escape();
    }
    this.#copy();
    if (bitsSeen >= 128) needUTF8(text.subarray(start, this.#at));
  }

  /** Copies the bytes of a string that stand for themselves, and returns all their bits together. */
  #plain(): number {
    const { text } = this;
    const out = this.#out;
    let at = this.#at;
    let size = this.#size;
    let bits = 0;
    for (; at < text.length; at++, size++) {
      const code = text[at];
      if (code < space || code === quotationMark || code === backslash) break;
      out[size] = code;
      bits |= code;
    }
    this.#at = at;
    this.#size = size;
    return bits;
  }

  #escape(): void {
    let point = this.#unit();
    if (point >= 0xd800 && point < 0xe000) {
      const low = this.text[this.#at] === backslash ? this.#unit() : 0;
      if (point >= 0xdc00 || low < 0xdc00 || low >= 0xe000) this.#fail("half of a surrogate pair");
      point = 0x10000 + ((point - 0xd800) << 10) + (low - 0xdc00);
    }
    if (point < spellings.length) {
      for (const code of spellings[point]) this.#write(code);
      return;
    }
    // In UTF-8, the first byte has a leading 1 for each byte, and the others carry six bits each.
    let following = 3;
    if (point < 0x800) following = 1;
    else if (point < 0x10000) following = 2;
    this.#write((0xff80 >> following) | (point >> (6 * following)));
    for (let i = following - 1; i >= 0; i--) this.#write(0x80 | ((point >> (6 * i)) & 0x3f));
  }

  /** Reads an escape, as a unit of UTF-16. */
  #unit(): number {
    const letter = this.text[this.#at + 1];
    this.#at += 2;
    if (letter !== letterU) return escaped.get(letter) ?? this.#fail("a bad escape");
    let unit = 0;
    for (const end = this.#at + 4; this.#at < end; this.#at++) {
      const digit = hexValues[this.text[this.#at]];
      if (!(digit >= 0)) this.#fail("a bad escape");
      unit = 16 * unit + digit;
    }
    return unit;
  }

  /** Passes over one digit or more, and returns how many. */
  #digits(): number {
    const start = this.#at;
    const { text } = this;
    let end = start;
    while (isDigit(text[end])) end++;
    if (end === start) this.#fail("no value");
    this.#at = end;
    return end - start;
  }

  #number(): void {
    const { text } = this;
    const start = this.#at;
    if (text[start] === minus) this.#at++;
    const belowOne = text[this.#at] === zero;
    const whole = this.#digits();
    if (belowOne && whole > 1) this.#fail("a leading zero");
    let fraction = 0;
    if (text[this.#at] === dot) {
      this.#at++;
      fraction = this.#digits();
    }
    const hasExponent = text[this.#at] === letterE || text[this.#at] === capitalE;
    if (hasExponent) {
      this.#at += text[this.#at + 1] === plus || text[this.#at + 1] === minus ? 2 : 1;
      this.#digits();
    }
    // Below one, -0 loses its sign, and more than six places may call for an exponent.
    const plain = fraction === 0 ? !belowOne || text[start] !== minus : text[this.#at - 1] !== zero;
    if (plain && !hasExponent && whole + fraction <= safeDigits && !(belowOne && fraction > 6)) {
      this.#size = append(this.#out, this.#size, text, start, this.#at);
    } else {
      this.#respell(asciiOf(text, start, this.#at), fraction === 0 && !hasExponent);
    }
  }

  #respell(literal: string, isInteger: boolean): void {
    const value = Number(literal);
    if (!Number.isFinite(value)) this.#fail("a number beyond float64");
    const spelling = `${value}`;
    if (isInteger && spelling !== literal && BigInt(value) !== BigInt(literal)) {
      this.#fail("an integer that float64 cannot hold");
    }
    for (let i = 0; i < spelling.length; i++) this.#write(spelling.charCodeAt(i));
  }
}

/** Below this length, a loop is quicker than making a view. */
const shortRun = 32;

/** Copies from[start:end] into a buffer, and returns the offset after it. */
function append(into: Uint8Array, at: number, from: Uint8Array, start: number, end: number): number {
  if (end - start > shortRun) into.set(from.subarray(start, end), at);
  else for (let i = start; i < end; i++) into[at + i - start] = from[i];
  return at + end - start;
}

function asciiOf(text: Uint8Array, start: number, end: number): string {
  if (end - start > shortRun) return textOf(text.subarray(start, end));
  let ascii = "";
  for (let i = start; i < end; i++) ascii += String.fromCharCode(text[i]);
  return ascii;
}
