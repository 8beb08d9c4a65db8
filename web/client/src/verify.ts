import { fromBase64, utf8 } from "./bytes.js";
import { openDigest, refuseUnknown } from "./digest.js";
import { need, Rejection } from "./errors.js";
import { canonical, isObject, type Json, type JsonObject, parseJson, same } from "./json.js";
import { Proof } from "./proof.js";
import { parseRequest, type Request, requestOf } from "./request.js";
import { layerField, splitTile } from "./tile.js";
import type { Answer, Digest, Feature, Question, Trust } from "./types.js";
import { answer, networkWalks } from "./walk/answer.js";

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
  return verifyRequest(reply, requestOf(question), trust) as Answer<Q>;
}

export function verifyRequest(reply: string | Uint8Array, request: Request, trust: Trust): Answer {
  try {
    return openReply(reply, request, trust);
  } catch (error) {
    // This is how a runtime refuses a string or a buffer, and a mirror chooses their sizes.
    throw error instanceof RangeError ? new Rejection("altered", `it is too large to verify: ${error.message}`) : error;
  }
}

function openReply(reply: string | Uint8Array, request: Request, trust: Trust): Answer {
  const start = performance.now();
  const tile = reply[0] === layerField ? splitTile(reply as Uint8Array, request) : undefined;
  const parsed = parseJson(tile?.answer ?? reply);
  need(isObject(parsed), "it is not a JSON object");
  const { proof: envelope, links: _, ...claim } = parsed;
  if ("tilejson" in claim) delete claim.tiles;
  if (Array.isArray(claim.collections)) {
    for (const layer of claim.collections) if (isObject(layer)) delete layer.links;
  }
  const [digest, nodes] = openEnvelope(envelope, request, trust);

  const features = claimedFeatures(claim);
  const payloads = tile ? [tile.content].filter((content) => content.length > 0) : payloadsOf(features, request);
  const proof = new Proof(nodes, payloads, digest.root);
  const { document, ...written } = answer(proof, request, digest.version, features as unknown as Feature[]);
  proof.finish();
  need(same(document, claim), "it is not what the signed data gives");
  if (request.query === "tile") need(!tile === !!written.missing, "it must be a tile exactly if the tile exists");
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
function openEnvelope(envelope: Json, request: Request, trust: Trust): [Digest, Uint8Array] {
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
    named = text === request.text && body === request.body ? request : parseRequest(text, body);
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

function payloadsOf(features: JsonObject[], { query, skipGeometry }: Request): Uint8Array[] {
  return features.flatMap(({ id, properties, geometry }) => {
    const head = utf8(`"id":${canonical(id)},"properties":${canonical(properties)}`);
    return skipGeometry ? [head] : [head, utf8(query in networkWalks ? storedLine(geometry) : canonical(geometry))];
  });
}

/** A segment is stored the way round that gives the lesser text, and drawn in the direction of travel. */
function storedLine(line: Json): string {
  need(isObject(line) && Array.isArray(line.coordinates), "a segment is not a line");
  return [line, { ...line, coordinates: line.coordinates.toReversed() }].map(canonical).sort()[0];
}
