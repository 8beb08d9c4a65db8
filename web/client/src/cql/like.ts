import { utf8 } from "../bytes.js";
import type { Key } from "./key.js";

/** The stretches of a pattern between one % and the next, as bytes. The first begins with the kind of its key. */
export type Pattern = number[][];

/** Stands for _ in a pattern. UTF-8 has no such byte. */
export const anyCharacter = 255;

const [backslash, percent, underscore] = utf8("\\%_");

/** A backslash escapes %, _ and itself, and elsewhere is a character like any other. */
export function readPattern(key: Key): Pattern {
  const pieces: Pattern = [[]];
  for (let i = 0; i < key.length; i++) {
    const piece = pieces[pieces.length - 1];
    if (key[i] === backslash && [backslash, percent, underscore].includes(key[i + 1])) {
      i++;
      piece.push(key[i]);
    } else if (key[i] === percent) {
      pieces.push([]);
    } else {
      piece.push(key[i] === underscore ? anyCharacter : key[i]);
    }
  }
  return pieces;
}

const isInsideCharacter = (byte: number): boolean => byte >> 6 === 2;

/** Where a piece ends if the text has it at a place, or else -1. */
function fit(piece: number[], text: Key, start: number): number {
  let at = start;
  for (const byte of piece) {
    if (at === text.length || (byte !== anyCharacter && byte !== text[at])) return -1;
    at++;
    while (byte === anyCharacter && isInsideCharacter(text[at])) at++;
  }
  return at;
}

/** The end of the first fit of a piece from a place on, or -1. The last piece must end with the text. */
function find(piece: number[], text: Key, from: number, last: boolean): number {
  for (let start = from; start <= text.length; start++) {
    const end = isInsideCharacter(text[start]) ? -1 : fit(piece, text, start);
    if (last ? end === text.length : end >= 0) return end;
  }
  return -1;
}

/** Gives each piece the earliest place that it fits, which leaves the most room for the rest. No choice is undone. */
export function isLike(text: Key, pieces: Pattern): boolean {
  let at = fit(pieces[0], text, 0);
  for (let i = 1; at >= 0 && i < pieces.length; i++) at = find(pieces[i], text, at, i === pieces.length - 1);
  return at === text.length;
}
