import { refuseUnknown } from "./digest.js";
import { checkInScript } from "./ed25519.js";
import { queries } from "./queries/index.js";
import { verifyRequest } from "./reply.js";
import { requestOf } from "./request.js";
import { runNow } from "./steps.js";
import type { Answer, Question, Trust } from "./types.js";

/**
 * Checks that a reply is the correct and complete answer to the caller's own question, under a digest that `trust`
 * accepts. It throws a {@link Rejection} if not, and a TypeError for a bad question or key. It is safe on hostile input.
 */
export function verify<const Q extends Question | string>(
  reply: string | Uint8Array,
  question: Q,
  trust: Trust,
): Answer<Q> {
  refuseUnknown(trust);
  const verifier = { table: queries, checkSignature: checkInScript };
  return runNow(verifyRequest(verifier, reply, requestOf(queries, question), trust)) as Answer<Q>;
}
