import assert from "node:assert/strict";
import test from "node:test";
import { Client, Rejection, verify } from "../dist/index.js";
import { queries } from "../dist/queries/index.js";
import { parseRequest } from "../dist/request.js";
import { readVectors } from "./fixtures.js";

const vectors = readVectors();

function accepted({ reply, question, trust, want }) {
  const answer = verify(reply, question, trust);
  const { tile, version, proofSize } = want;
  const { state, ...document } = want.document;
  assert.deepEqual(answer.state, state);
  assert.deepEqual([answer.digest.version, answer.proofSize], [version, proofSize]);
  assert.deepEqual(answer.features, document.type === "Feature" ? [document] : (document.features ?? []));
  assert.equal(answer.next, document.result?.next);
  assert.equal(answer.missing, document.result?.missing);
  if (answer.missing) assert.equal(answer.result, undefined);
  else if (tile)
    assert.deepEqual(answer.result, { ...document.result, data: Uint8Array.from(Buffer.from(tile, "base64")) });
  else assert.deepEqual(answer.result, { Feature: {}, FeatureCollection: document.result }[document.type] ?? document);
}

function rejected({ reply, question, trust, reject, request }) {
  const expected = (error) => error instanceof Rejection && reject.includes(error.reason);
  assert.throws(() => verify(reply, question, trust), expected, `${request} must be rejected as ${reject}`);
}

for (const group of new Set(vectors.map((v) => v.group))) {
  const members = vectors.filter((v) => v.group === group);
  test(`${group} (${members.length})`, (t) => {
    for (const vector of members) {
      try {
        (vector.want ? accepted : rejected)(vector);
      } catch (error) {
        t.diagnostic(vector.request);
        throw error;
      }
    }
  });
}

test("a client, which pauses and uses WebCrypto, gives the same verdicts", async () => {
  for (const { reply, question, trust, want, reject } of vectors.filter(
    (v, i) => v.reject?.includes("bad-signature") || i % 8 === 0,
  )) {
    const asked = new Client({ ...trust, mirrors: [""], fetch: async () => new Response(reply) }).ask(question);
    if (want) assert.deepEqual((await asked).features, verify(reply, question, trust).features);
    else await assert.rejects(asked, (error) => reject.includes(error.reason));
  }
});

test("each query has answers to accept and to reject", () => {
  for (const accept of [true, false]) {
    const some = vectors.filter((v) => !!v.want === accept);
    const asked = some.map((v) => v.question.query ?? parseRequest(queries, v.request).query.name);
    assert.deepEqual(new Set(asked), new Set(queries.map((query) => query.name)));
  }
});

test("the answers include each kind of outcome", () => {
  const results = vectors.map((v) => JSON.stringify(v.want?.document.result)).join();
  const outcomes = [
    ...["connected", "biconnected", "triconnected", "reachable", "valid", "current"].flatMap((name) => [
      `"${name}":true`,
      `"${name}":false`,
    ]),
    ...["layer", "feature", "metadata", "history", "network", "tileset", "tile"].map((what) => `"missing":"${what}"`),
    ...['"off-network"', '"wrong-way"', '"jump"', '"junction"', '"segment"', '"next"', '"point":null', '"from":null'],
  ];
  assert.deepEqual(
    outcomes.filter((outcome) => !results.includes(outcome)),
    [],
  );
});

test("a changed byte is rejected, or changes nothing that the caller sees", () => {
  const seen = ({ milliseconds: _, ...answer }) => answer;
  let state = 1;
  const random = (n) => {
    state = (state * 48271) % 2147483647;
    return state % n;
  };
  for (const { reply, question, trust, want } of vectors) {
    if (!want || reply.length > 4000) continue;
    const truth = seen(verify(reply, question, trust));
    const changed = Uint8Array.from(reply);
    changed[random(reply.length)] ^= 1 << random(8);
    try {
      assert.deepEqual(seen(verify(changed, question, trust)), truth);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
    }
  }
});
