import { concat, fromBase64, hex, utf8 } from "./bytes.js";
import { need, Rejection } from "./errors.js";
import { sha256 } from "./sha256.js";
import type { CheckSignature } from "./signature.js";
import type { Steps } from "./steps.js";
import type { Digest, Trust } from "./types.js";

/** A source's public key. */
export interface Key {
  name: string;
  /** Eight hexadecimal digits that tell keys of one name apart. They are too few to authenticate a key. */
  hash: string;
  bytes: Uint8Array;
}

// A key and a signature are each written after a prefix: the algorithm's number, and the key's hash.
const ed25519 = 1;
const keySize = 32;
const hashSize = 4;
const signatureSize = 64;

/** Reads the content of a `.pub` file, or throws a TypeError. */
export function parseKey(text: string): Key {
  if (typeof text !== "string") throw new TypeError("the key is missing: give the content of the source's .pub file");
  if (text.includes("PRIVATE+KEY"))
    throw new TypeError("this is a private key: keep it secret, and give the .pub file");
  const [, name, hash, encoded] = /^gisd-public-key-1\s+([^\s+]+)\+([0-9a-f]{8})\+(\S{44})$/.exec(text.trim()) ?? [];
  if (!name) throw new TypeError("this is not a public key: give the line that begins with gisd-public-key-1");
  const bytes = fromBase64(encoded);
  if (
    bytes?.length !== 1 + keySize ||
    bytes[0] !== ed25519 ||
    !hex(sha256(concat(utf8(`${name}\n`), bytes))).startsWith(hash)
  ) {
    throw new TypeError("the public key is damaged: copy it again from the source's .pub file");
  }
  return { name, hash, bytes: bytes.subarray(1) };
}

export function parseKeys({ key }: Trust): Key[] {
  return Array.isArray(key) && key.length > 0 ? key.map(parseKey) : [parseKey(key as string)];
}

/** Signatures that have held. Most answers share a digest, and checking one costs more than the rest of an answer. */
const checked = new Set<string>();

function* signed(text: string, signature: Uint8Array, key: Key, check: CheckSignature): Steps<boolean> {
  if (signature.length !== signatureSize) return false;
  const entry = hex(key.bytes) + hex(signature) + text;
  if (checked.has(entry)) return true;
  const verdict = yield check(utf8(text), signature, key.bytes);
  if (verdict !== true) return false;
  if (checked.size >= 32) checked.clear();
  checked.add(entry);
  return true;
}

const maxSignatures = 100;

/** Returns a note's text and the keys that signed it. It checks at most one signature for each key. */
function* openNote(note: string, keys: Key[], check: CheckSignature): Steps<[string, Key[]]> {
  const split = note.lastIndexOf("\n\n") + 1;
  need(split > 0 && note.endsWith("\n"), "its digest is not a signed note");
  const text = note.slice(0, split);
  const signers: Key[] = [];
  const lines = note.slice(split + 1, -1).split("\n", maxSignatures + 1);
  need(lines.length <= maxSignatures, "its digest has too many signatures");
  for (const line of lines) {
    const [, name, encoded] = /^— (\S+) (\S+)$/.exec(line) ?? [];
    const bytes = name && fromBase64(encoded);
    need(bytes, "its digest is not a signed note");
    const key = keys.find((k) => k.name === name && k.hash === hex(bytes.subarray(0, hashSize)));
    if (!key || signers.includes(key)) continue;
    const holds = yield* signed(text, bytes.subarray(hashSize), key, check);
    if (!holds) throw new Rejection("bad-signature", `the signature of ${name} is wrong`);
    signers.push(key);
  }
  if (signers.length === 0) {
    throw new Rejection("other-key", `it has no signature of ${keys.map((k) => `${k.name}+${k.hash}`).join(" or ")}`);
  }
  return [text, signers];
}

const digestText =
  /^gisd digest 1\nname (\S+)\nversion ([1-9]\d*)\nroot ([0-9a-f]{64})\nfiles [0-9a-f]{64}\nissued (\S+)\nexpires (\S+)\n$/;
const clockSkew = 5 * 60_000;

/** Checks a signed digest: its signature, that it is in force, and that it is recent enough. */
export function* openDigest(note: string, trust: Trust, check: CheckSignature): Steps<Digest> {
  const [text, signers] = yield* openNote(note, parseKeys(trust), check);
  const [, name, version, root, issued, expires] = digestText.exec(text) ?? [];
  const digest = { name, version: Number(version), root, issued: new Date(issued), expires: new Date(expires) };
  if (
    !Number.isSafeInteger(digest.version) ||
    digest.issued.toJSON() !== issued ||
    digest.expires.toJSON() !== expires
  ) {
    throw new Rejection("unknown-format", "a newer release of this verifier may read it");
  }
  if (!signers.some((key) => key.name === name)) throw new Rejection("other-key", `it names the source ${name}`);

  // Each test fails on NaN, so a mistyped limit refuses answers and does not lift the limit.
  const { at = new Date(), maxAgeSeconds = Infinity, minVersion = 0 } = trust;
  const age = +at - +digest.issued;
  if (!(at <= digest.expires)) throw new Rejection("expired", `it was valid until ${expires}`);
  if (!(age >= -clockSkew)) throw new Rejection("future", `it is dated ${issued}, so check this device's clock`);
  if (!(age <= maxAgeSeconds * 1000)) {
    throw new Rejection("too-old", `it was issued at ${issued}, over ${maxAgeSeconds} seconds ago`);
  }
  if (!(digest.version >= minVersion)) {
    throw new Rejection("rolled-back", `this is version ${version}, and version ${minVersion} or newer is required`);
  }
  if (trust.root !== undefined && trust.root !== root) {
    throw new Rejection("other-question", "this page and those before it are of different data");
  }
  return digest;
}

/** A misspelt option would otherwise switch its check off without a word. */
export function refuseUnknown(trust: Trust, ...others: string[]): void {
  const known = ["key", "maxAgeSeconds", "minVersion", "at", "root", ...others];
  for (const name of Object.keys(trust)) {
    if (!known.includes(name)) throw new TypeError(`there is no option ${name}: give ${known.join(", ")}`);
  }
}
