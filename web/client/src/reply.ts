// The steps of "Verifying an answer" in docs/proof.md, which are the same for every query.

import { compare, fromBase64, utf8 } from "./bytes.js";
import { canonicalize } from "./canonicalize.js";
import { Claim } from "./claim.js";
import { openDigest } from "./digest.js";
import { Bug, Malformed, need, Rejection } from "./errors.js";
import { canonical } from "./json.js";
import { allowance } from "./limits.js";
import { Proof } from "./proof.js";
import type { Evidence, Table, Written } from "./query.js";
import { parseRequest, type Request } from "./request.js";
import type { CheckSignature } from "./signature.js";
import { build, membersOf, quotationMark } from "./spans.js";
import type { Steps } from "./steps.js";
import { layerField, splitTile } from "./tile.js";
import type { Answer, Digest, Trust } from "./types.js";

const otherBody = "it answers for another body";
/** A body that is not the question's is built only to say whether it is valid, and only up to this size. */
const longestOtherBody = 2 ** 16;

/** What an entry point links: its queries, and its way to check a signature. */
export interface Verifier {
  table: Table;
  checkSignature: CheckSignature;
}

/** Verifies a reply to a request that was read by the verifier's table. */
export function* verifyRequest(
  verifier: Verifier,
  reply: string | Uint8Array,
  request: Request,
  trust: Trust,
): Steps<Answer> {
  try {
    return yield* openReply(verifier, reply, request, trust);
  } catch (error) {
    // This is how a runtime refuses a string or a buffer, and a mirror chooses their sizes.
    throw error instanceof RangeError ? new Rejection("altered", `it is too large to verify: ${error.message}`) : error;
  }
}

function* openReply(verifier: Verifier, reply: string | Uint8Array, request: Request, trust: Trust): Steps<Answer> {
  const start = performance.now();
  const { query, parameters } = request;
  const tile = reply[0] === layerField ? splitTile(reply as Uint8Array, request) : undefined;
  const claim = new Claim(yield* canonicalize(tile?.answer ?? reply));
  yield;
  const [digest, nodes] = yield* openEnvelope(verifier, claim.envelope, request, trust);

  const ofFeatures = yield* claim.payloads(query, parameters.skipGeometry);
  need(!tile || ofFeatures.length === 0, "it is a tile, and has features beside it");
  const payloads = tile ? [tile.content].filter((content) => content.length > 0) : ofFeatures;
  const proof = yield* Proof.check(nodes, payloads, digest.root, reply.length);
  // A walk cannot pause, so the features are built ahead of it, if all their texts have hashed to the signed root.
  if (proof.namesAll) yield* claim.buildAll();
  const { document, ...written } = walk(request, { proof, digest, claimed: (i) => claim.feature(i) });
  proof.finish();
  yield;
  claim.compare(document, query);
  const exists = written.missing === undefined;
  if (query.inTile) need((tile !== undefined) === exists, "it must be a tile exactly if the tile exists");
  if (tile) written.result = { ...written.result, data: tile.plain };
  return {
    request: request.text,
    features: [],
    ...written,
    next: (written.result as { next?: string } | undefined)?.next,
    digest,
    proofSize: nodes.length,
    milliseconds: performance.now() - start,
  } as Answer;
}

/** A walk reads only what has hashed to the signed root. So if it cannot, the mirror is not to blame. */
function walk({ query, parameters }: Request, evidence: Evidence): Written {
  try {
    return query.answer(evidence, parameters);
  } catch (error) {
    throw error instanceof Rejection && !(error instanceof Malformed) ? error : new Bug(error);
  }
}

/** Checks the digest and the question of an answer's member `proof`, and decodes its nodes. */
function* openEnvelope(
  { table, checkSignature }: Verifier,
  envelope: Uint8Array,
  request: Request,
  trust: Trust,
): Steps<[Digest, Uint8Array]> {
  const members = membersOf(envelope);
  const body = members.get("body");
  const [requestText, note, encoded] = ["request", "digest", "nodes"].map((name) => {
    const value = members.get(name);
    need(
      value?.[0] === quotationMark && members.size === (body ? 4 : 3),
      "its proof does not consist of a request, a digest and nodes",
    );
    return value;
  });
  const text = build(requestText) as string;
  const digest = yield* openDigest(build(note) as string, trust, checkSignature);

  // Escapes can triple the question's length. Parsing takes far more memory than the text, so nothing longer is read.
  need(text.length <= 3 * request.text.length + allowance, "the request that it names is too long");
  const ownBody = request.body === undefined ? undefined : utf8(canonical(request.body));
  const sameBody = body && ownBody ? compare(body, ownBody) === 0 : body === ownBody;
  if (!sameBody && body && body.length > longestOtherBody) throw new Rejection("other-question", otherBody);
  let named: Request;
  try {
    const asAsked = text === request.text && sameBody;
    named = asAsked ? request : parseRequest(table, text, body && build(body));
  } catch {
    throw new Rejection("altered", "the request that it names is not valid");
  }
  if (named.text !== request.text) throw new Rejection("other-question", `it answers ${named.text.slice(0, 200)}`);
  if (!sameBody) throw new Rejection("other-question", otherBody);
  const { version } = request.cursor;
  if (version && version !== digest.version) {
    throw new Rejection(
      "other-question",
      `this page is from version ${digest.version}, and those before it from version ${version}`,
    );
  }

  yield;
  // Canonical JSON escapes no character of base64, so the text between the quotes is the value.
  const nodes = fromBase64(encoded.subarray(1, -1));
  need(nodes, "its proof is not base64");
  return [digest, nodes];
}
