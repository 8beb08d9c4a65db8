// The steps of "Verifying an answer" in docs/proof.md, which are the same for every query.

import { fromBase64, utf8 } from "./bytes.js";
import { openDigest } from "./digest.js";
import { need, Rejection } from "./errors.js";
import { canonical, isObject, type Json, type JsonObject, parseJson, same } from "./json.js";
import { Proof } from "./proof.js";
import type { Table } from "./query.js";
import { parseRequest, type Request } from "./request.js";
import { layerField, splitTile } from "./tile.js";
import type { Answer, Digest, Feature, Trust } from "./types.js";

/** Verifies a reply to a request that was read by this table. */
export function verifyRequest(table: Table, reply: string | Uint8Array, request: Request, trust: Trust): Answer {
  try {
    return openReply(table, reply, request, trust);
  } catch (error) {
    // This is how a runtime refuses a string or a buffer, and a mirror chooses their sizes.
    throw error instanceof RangeError ? new Rejection("altered", `it is too large to verify: ${error.message}`) : error;
  }
}

function openReply(table: Table, reply: string | Uint8Array, request: Request, trust: Trust): Answer {
  const start = performance.now();
  const { query, parameters } = request;
  const tile = reply[0] === layerField ? splitTile(reply as Uint8Array, request) : undefined;
  const parsed = parseJson(tile?.answer ?? reply);
  need(isObject(parsed), "it is not a JSON object");
  const { proof: envelope, links: _, ...claim } = parsed;
  query.dropUnproved?.(claim);
  const [digest, nodes] = openEnvelope(table, envelope, request, trust);

  const features = claimedFeatures(claim);
  const payloads = tile ? [tile.content].filter((content) => content.length > 0) : payloadsOf(features, request);
  const proof = new Proof(nodes, payloads, digest.root);
  const evidence = { proof, version: digest.version, claimed: features as unknown as Feature[] };
  const { document, ...written } = query.answer(evidence, parameters);
  proof.finish();
  need(same(document, claim), "it is not what the signed data gives");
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

/** Checks the digest and the question of an answer's member `proof`, and decodes its nodes. */
function openEnvelope(table: Table, envelope: Json, request: Request, trust: Trust): [Digest, Uint8Array] {
  need(isObject(envelope), "it has no proof");
  const { request: text, digest: note, nodes: encoded, body, ...others } = envelope;
  need(
    typeof text === "string" && typeof note === "string" && typeof encoded === "string" && same(others, {}),
    "its proof does not consist of a request, a digest and nodes",
  );
  const digest = openDigest(note, trust);

  // Escapes can triple the question's length. Parsing takes far more memory than the text, so nothing longer is read.
  need(text.length <= 3 * request.text.length + 2 ** 20, "the request that it names is too long");
  let named: Request;
  try {
    const asAsked = text === request.text && body === request.body;
    named = asAsked ? request : parseRequest(table, text, body);
  } catch {
    throw new Rejection("altered", "the request that it names is not valid");
  }
  if (named.text !== request.text) throw new Rejection("other-question", `it answers ${named.text.slice(0, 200)}`);
  if (!same(body, request.body)) throw new Rejection("other-question", "it answers for another body");
  const { version } = request.cursor;
  if (version && version !== digest.version) {
    throw new Rejection(
      "other-question",
      `this page is from version ${digest.version}, and those before it from version ${version}`,
    );
  }

  const nodes = fromBase64(encoded);
  need(nodes, "its proof is not base64");
  return [digest, nodes];
}

function claimedFeatures(claim: JsonObject): JsonObject[] {
  const features = claim.type === "Feature" ? [claim] : (claim.features ?? []);
  const whole = (f: Json): f is JsonObject => isObject(f) && "id" in f && "properties" in f && "geometry" in f;
  need(Array.isArray(features) && features.every(whole), "a feature lacks its id, properties or geometry");
  return features;
}

/** The texts that the proof may name in place of holding them. */
function payloadsOf(features: JsonObject[], { query, parameters }: Request): Uint8Array[] {
  const { storedGeometry = canonical } = query;
  return features.flatMap(({ id, properties, geometry }) => {
    const head = utf8(`"id":${canonical(id)},"properties":${canonical(properties)}`);
    return parameters.skipGeometry ? [head] : [head, utf8(storedGeometry(geometry))];
  });
}
