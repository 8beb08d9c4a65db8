// Ed25519 in JavaScript, for `verify`, which cannot wait for WebCrypto, and for runtimes that lack it.

import { Point } from "@noble/ed25519";
import { sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";

// It imports none of the verifier, so that a bundler can split it off without splitting the rest.
const littleEndian = (bytes: Uint8Array): bigint => BigInt(`0x${bytesToHex(Uint8Array.from(bytes).reverse())}`);

/**
 * The check of RFC 8032, 5.1.7, which also refuses a key of small order. The library's own `verify` is the same, but
 * first builds a table of 4,224 multiples of the base point, which takes as long as ten checks.
 */
export function checkInScript(message: Uint8Array, signature: Uint8Array, key: Uint8Array): boolean {
  const order = Point.CURVE().n;
  const encodedR = signature.subarray(0, 32);
  const s = littleEndian(signature.subarray(32));
  const a = decode(key);
  const r = decode(encodedR);
  if (!a || !r || s >= order || a.isSmallOrder()) return false;
  const k = littleEndian(sha512(concatBytes(encodedR, key, message))) % order;
  const difference = r.add(a.multiplyUnsafe(k)).add(Point.BASE.negate().multiplyUnsafe(s));
  return difference.clearCofactor().is0();
}

/** It takes only the canonical encoding of a point. */
function decode(bytes: Uint8Array): Point | undefined {
  try {
    return Point.fromBytes(bytes, false);
  } catch {
    return undefined;
  }
}
