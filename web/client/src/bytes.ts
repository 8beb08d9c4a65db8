import { Malformed } from "./errors.js";
import type { Box, Point } from "./types.js";

export const noBytes: Uint8Array = new Uint8Array(0);

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
export const utf8 = (text: string): Uint8Array => encoder.encode(text);
export const textOf = (bytes: Uint8Array): string => decoder.decode(bytes);

/** Orders by length, then by bytes, as a dictionary does its keys. */
export function compare(a: Uint8Array, b: Uint8Array): number {
  let order = a.length - b.length;
  for (let i = 0; order === 0 && i < a.length; i++) order = a[i] - b[i];
  return order;
}

export function concat(...parts: Uint8Array[]): Uint8Array {
  const all = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

export const hex = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** The buffer, or a longer one that begins with its bytes. */
export function atLeast(buffer: Uint8Array, size: number): Uint8Array {
  if (size <= buffer.length) return buffer;
  const larger = new Uint8Array(Math.max(size, 2 * buffer.length));
  larger.set(buffer);
  return larger;
}

export function uvarint(value: number): number[] {
  const bytes: number[] = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(128 + (value % 128));
  bytes.push(value);
  return bytes;
}

/** A number as a dictionary's key: big-endian, without leading zeros. */
export function numberKey(value: number): Uint8Array {
  const bytes: number[] = [];
  for (; value > 0; value = Math.floor(value / 256)) bytes.unshift(value % 256);
  return Uint8Array.from(bytes);
}

const digits = new Int8Array(256).fill(-1);
for (const [value, code] of utf8("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/").entries()) {
  digits[code] = value;
}

const equalsSign = 61;

/** Decodes padded base64, of which it accepts only the one spelling. */
export function fromBase64(encoded: string | Uint8Array): Uint8Array | undefined {
  const text = typeof encoded === "string" ? utf8(encoded) : encoded;
  if (text.length % 4) return undefined;
  let end = text.length;
  if (text[end - 1] === equalsSign) end -= text[end - 2] === equalsSign ? 2 : 1;
  const bytes = new Uint8Array(0.75 * text.length);
  for (let i = 0, n = 0; i < end; i += 4, n += 3) {
    const third = i + 2 < end ? digits[text[i + 2]] : 0;
    const fourth = i + 3 < end ? digits[text[i + 3]] : 0;
    // What is no digit is -1, which makes the whole negative.
    const bits = (digits[text[i]] << 18) | (digits[text[i + 1]] << 12) | (third << 6) | fourth;
    if (bits < 0) return undefined;
    bytes[n] = bits >> 16;
    bytes[n + 1] = bits >> 8;
    bytes[n + 2] = bits;
  }
  const size = Math.floor(0.75 * end);
  // Bits left over must be 0, or several texts would give the same bytes.
  return bytes[size] ? undefined : bytes.subarray(0, size);
}

const word = new Uint8Array(8);
const wordView = new DataView(word.buffer);

/** Reads the encodings of a proof, and rejects the answer at a fault. */
export class Bytes {
  constructor(
    private readonly data: Uint8Array,
    public at = 0,
  ) {}

  get more(): boolean {
    return this.at < this.data.length;
  }

  /** Passes over n bytes, and returns where they begin. */
  skip(n: number): number {
    if (!(n <= this.data.length - this.at)) throw new Malformed("its proof is cut short");
    this.at += n;
    return this.at - n;
  }

  byte(): number {
    return this.data[this.skip(1)];
  }

  bytes(n = this.data.length - this.at): Uint8Array {
    return this.data.subarray(this.skip(n), this.at);
  }

  /** A uvarint length and that many bytes. */
  sized(): Uint8Array {
    return this.bytes(this.uvarint());
  }

  uvarint(): number {
    // Most numbers are of one byte.
    if (this.more && this.data[this.at] < 128) return this.byte();
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.byte();
      const part = (byte & 127) * scale;
      const fits = scale < 2 ** 53 && part <= 2 ** 53 - value;
      const shortest = byte > 0 || scale === 1;
      if (!fits || !shortest) throw new Malformed("its proof has a bad number");
      value += part;
      if (byte < 128) return value;
    }
  }

  /** A float whose n lowest bytes come next, and whose others are those of `rest`. */
  float(n = 8, rest = 0): number {
    wordView.setFloat64(0, rest, true);
    return this.#word(n).getFloat64(0, true);
  }

  float32(): number {
    return this.#word(4).getFloat32(0, true);
  }

  point(): Point {
    return [this.float(), this.float()];
  }

  box(): Box {
    return [this.float(), this.float(), this.float(), this.float()];
  }

  box32(): Box {
    return [this.float32(), this.float32(), this.float32(), this.float32()];
  }

  #word(n: number): DataView {
    const start = this.skip(n);
    for (let i = 0; i < n; i++) word[i] = this.data[start + i];
    return wordView;
  }
}
