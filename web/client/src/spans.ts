// Finds the parts of canonical JSON, as views of its bytes. Nothing is checked, and nothing is built.

import { textOf } from "./bytes.js";
import { need } from "./errors.js";
import type { Json } from "./json.js";
import { maxMembers } from "./limits.js";

export const quotationMark = 34;
export const comma = 44;
export const colon = 58;
export const openBracket = 91;
export const backslash = 92;
export const closeBracket = 93;
export const openBrace = 123;
export const closeBrace = 125;

/** Builds a value, in up to thirty times the memory of its text. So the text must be proved, or short. */
export const build = (text: Uint8Array): Json => JSON.parse(textOf(text));

/** The offset after the string that opens at `start`. */
function stringEnd(text: Uint8Array, start: number): number {
  let at = start + 1;
  while (text[at] !== quotationMark) at += text[at] === backslash ? 2 : 1;
  return at + 1;
}

/** The offset of the comma or bracket after the value that begins at `start`, or that is open `depth` deep there. */
export function valueEnd(text: Uint8Array, start: number, depth = 0): number {
  for (let at = start; at < text.length; at++) {
    const code = text[at];
    // Digits, and most other bytes of a geometry, lie between these.
    if (code > comma && code < openBracket) continue;
    if (code === quotationMark) at = stringEnd(text, at) - 1;
    else if (code === openBracket || code === openBrace) depth++;
    else if (code === closeBracket || code === closeBrace) depth--;
    if (depth < 0 || (depth === 0 && code === comma)) return at;
  }
  return text.length;
}

/** The members of a small object, by name. Any other value has none. */
export function membersOf(text: Uint8Array): Map<string, Uint8Array> {
  const members = new Map<string, Uint8Array>();
  for (let at = 1; text[0] === openBrace && at < text.length - 1; ) {
    need(members.size < maxMembers, `it has more than ${maxMembers} members`);
    const nameEnd = stringEnd(text, at);
    const end = valueEnd(text, nameEnd + 1);
    members.set(build(text.subarray(at, nameEnd)) as string, text.subarray(nameEnd + 1, end));
    at = end + 1;
  }
  return members;
}

/** Whether `part` stands in `text` at an offset. */
export function standsAt(text: Uint8Array, at: number, part: Uint8Array): boolean {
  for (let i = 0; i < part.length; i++) {
    if (text[at + i] !== part[i]) return false;
  }
  return true;
}
