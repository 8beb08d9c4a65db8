import { concatBytes } from "@noble/hashes/utils.js";
import { Bytes, compare, utf8, uvarint } from "./bytes.js";
import { need, Rejection } from "./errors.js";
import type { Request } from "./request.js";

/** The first byte of a tile, with which no JSON begins. */
export const layerField = 0x1a;

const contentFields = [0x12, 0x1a, 0x22];

export interface TileReply {
  /** The features, keys and values, which the proof must take. */
  content: Uint8Array;
  /** The JSON answer that the tile carries. */
  answer: Uint8Array;
  /** The tile without that answer. */
  plain: Uint8Array;
}

/** Takes a tile apart. Every byte outside its content and its answer is fixed by the question. */
export function splitTile(reply: Uint8Array, { query, layer }: Request): TileReply {
  if (query !== "tile") throw new Rejection("other-question", "it is a tile");
  const malformed = "it is not a tile with a proof";
  const whole = new Bytes(reply, 1);
  const body = whole.sized();
  const reader = new Bytes(body);
  const expect = (...bytes: number[]): void =>
    need(
      bytes.every((byte) => reader.byte() === byte),
      malformed,
    );
  expect(0x78, 2, 0x0a);
  if (compare(reader.sized(), utf8(layer))) throw new Rejection("other-question", "it is a tile of another layer");
  expect(0x28, 0x80, 0x20);
  const start = reader.at;
  while (contentFields.includes(body[reader.at])) {
    reader.byte();
    reader.skip(reader.uvarint());
  }
  const end = reader.at;
  expect(0x82, 1);
  const answer = reader.sized();
  need(!reader.more && !whole.more, malformed);
  const plain = concatBytes(Uint8Array.of(layerField, ...uvarint(end)), body.subarray(0, end));
  return { content: plain.subarray(plain.length - end + start), answer, plain };
}
