import { Bytes, compare, concat, utf8, uvarint } from "./bytes.js";
import { NoProof, need, Rejection } from "./errors.js";
import type { Request } from "./request.js";

// A field of a protocol buffer begins with a key: 8 times its number, plus 2 if a length and bytes follow.

/** The key of a tile's layer, and so its first byte. No JSON begins with it. */
export const layerField = 0x1a;

// The fields of a layer, in the order in which a mirror must write them.
const versionIs2 = [0x78, 2];
const nameField = 0x0a;
const extentIs4096 = [0x28, 0x80, 0x20];
/** Features, keys and values. */
const contentFields = [0x12, 0x1a, 0x22];
/** Field 16, which readers of tiles pass over. */
const answerField = [0x82, 1];

export interface TileReply {
  /** The features, keys and values, which the proof must take. */
  content: Uint8Array;
  /** The JSON answer that the tile carries. */
  answer: Uint8Array;
  /** The tile without that answer. */
  plain: Uint8Array;
}

/** Takes a tile apart. Every byte outside its content and its answer is fixed by the question. */
export function splitTile(reply: Uint8Array, { query, parameters }: Request): TileReply {
  if (!query.inTile) throw new Rejection("other-question", "it is a tile");
  const malformed = "it is not a tile with a proof";
  const whole = new Bytes(reply, 1);
  const body = whole.sized();
  const reader = new Bytes(body);
  const expect = (...bytes: number[]): void => {
    for (const byte of bytes) need(reader.byte() === byte, malformed);
  };
  expect(...versionIs2, nameField);
  const name = reader.sized();
  if (compare(name, utf8(parameters.layer as string)) !== 0)
    throw new Rejection("other-question", "it is a tile of another layer");
  expect(...extentIs4096);
  const start = reader.at;
  while (contentFields.includes(body[reader.at])) {
    reader.byte();
    reader.skip(reader.uvarint());
  }
  const end = reader.at;
  if (!reader.more && !whole.more) throw new NoProof();
  expect(...answerField);
  const answer = reader.sized();
  need(!reader.more && !whole.more, malformed);
  const plain = concat(Uint8Array.of(layerField, ...uvarint(end)), body.subarray(0, end));
  return { content: plain.subarray(plain.length - end + start), answer, plain };
}
