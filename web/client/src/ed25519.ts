// Ed25519 in JavaScript, for `verify`, which cannot wait for WebCrypto, and for runtimes that lack it.
// It imports none of the verifier, so that a bundler can split it off without splitting the rest.

import { hashes, verify } from "@noble/ed25519";
import { sha512 } from "@noble/hashes/sha2.js";

/** The strict check of RFC 8032, which also refuses a key of small order. */
export function checkInScript(message: Uint8Array, signature: Uint8Array, key: Uint8Array): boolean {
  hashes.sha512 ??= sha512;
  return verify(signature, message, key, { zip215: false });
}
