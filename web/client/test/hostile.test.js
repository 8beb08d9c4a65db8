// Replies that are made to use up the verifier, or to slip between two answers that each verify.
import assert from "node:assert/strict";
import { once } from "node:events";
import test from "node:test";
import { Worker } from "node:worker_threads";
import { Client, verify } from "../dist/index.js";
import { canonical, parseJson } from "../dist/json.js";
import { readVectors } from "./fixtures.js";

const vectors = readVectors();
const [first, second, foreign] = vectors.filter((v) => v.group === "two stores");
const { question, trust } = first;

/** The name and message of what a client throws, in a heap of so many MiB, when its mirror repeats a text in a list. */
async function refusal(heap, text, times, status = 200) {
  const program = `
    const { parentPort, workerData: { entry, question, trust, text, times, status } } = require("node:worker_threads");
    const fetch = async () => new Response("[" + text.repeat(times) + "0]", { status });
    import(entry)
      .then(({ Client }) => new Client({ ...trust, mirrors: [""], fetch }).ask(question))
      .catch((error) => parentPort.postMessage(String(error)));`;
  const entry = new URL("../dist/index.js", import.meta.url).href;
  const worker = new Worker(program, {
    eval: true,
    workerData: { entry, question, trust, text, times, status },
    resourceLimits: { maxOldGenerationSizeMb: heap },
  });
  return (await once(worker, "message"))[0];
}

const brackets = `${"[".repeat(100)}${"]".repeat(100)},`;

test("a small reply does not fill the heap", async () => {
  assert.match(await refusal(64, '{"1000":0},', 50_000), /^Rejection.*not a JSON object/);
  assert.match(await refusal(64, brackets, 6000), /^Rejection.*not a JSON object/);
  assert.match(await refusal(64, brackets, 30_000, 500), /^Unavailable.*status 500/);
});

test("a reply is read only up to a number of objects", async () => {
  assert.match(await refusal(256, "{},", 8_000_000), /^Rejection.*too many arrays and objects/);
});

test("names that are numbers change nothing about an object", () => {
  const text = '{"":[[{"1":0}],[2]],"10":1.5,"9":{},"__proto__":{"a":1},"b":null}';
  assert.deepEqual(parseJson(text), JSON.parse(text));
  assert.equal(canonical(parseJson(text)), text);
});

test("an array is not read once for each array around it", () => {
  let reads = 0;
  const counted = Object.defineProperty([], 0, { get: () => ++reads && 7 });
  let value = [counted, {}];
  for (let depth = 0; depth < 99; depth++) value = [value];
  assert.equal(canonical(value), `${"[".repeat(100)}[7],{}${"]".repeat(100)}`);
  assert.equal(reads, 2);
});

test("a request far longer than the question is not parsed", () => {
  const answer = JSON.parse(first.reply);
  answer.proof.request += `&cursor=AQEAAAAA${"A".repeat(2 ** 21)}`;
  assert.throws(() => verify(JSON.stringify(answer), question, trust), { reason: "altered", message: /too long/ });
});

test("a reply that the runtime cannot hold is rejected", (t) => {
  t.mock.method(Object, "fromEntries", () => "x".repeat(2 ** 40));
  assert.throws(() => verify(first.reply, question, trust), { name: "Rejection", message: /too large/ });
});

test("a mistyped limit on replies is refused", () => {
  for (const limit of [{ maxBytes: NaN }, { maxBytes: "8MB" }, { maxBytes: 0 }, { timeoutSeconds: "5s" }]) {
    assert.throws(() => new Client({ ...trust, mirrors: [""], ...limit }), { name: "TypeError", message: /above 0/ });
  }
});

test("a reply may come a byte at a time, and a 404 may be long", async () => {
  const ask = (vector, body, status) =>
    new Client({ ...vector.trust, mirrors: [""], fetch: async () => new Response(body, { status }) }).ask(
      vector.question,
    );
  const bytes = ReadableStream.from(Array.from(first.reply, (byte) => Uint8Array.of(byte)));
  assert.deepEqual((await ask(first, bytes, 200)).features, first.want.document.features);
  const absent = vectors.find((v) => v.want?.document.result?.missing === "layer");
  const padding = " ".repeat(100_000);
  assert.equal((await ask(absent, absent.reply + padding, 404)).missing, "layer");
  await assert.rejects(ask(absent, `<html>${padding}`, 404), { name: "Unavailable", status: 404 });
});

test("pages are of one root, even if two stores share a version's number", async () => {
  const failures = [];
  const client = new Client({
    key: [...trust.key, ...foreign.trust.key],
    at: trust.at,
    mirrors: ["mixed", "honest"],
    fetch: async (url) =>
      new Response((!url.includes("cursor") ? first : url.startsWith("mixed") ? foreign : second).reply),
    onFailure: ({ mirror, reason }) => failures.push([mirror, reason]),
  });
  const roots = [];
  for await (const page of client.pages(question)) roots.push(page.digest.root);
  assert.deepEqual([roots, failures], [[roots[0], roots[0]], [["mixed", "other-question"]]]);
});

test("changing one part of an answer changes no other part, and no other answer", () => {
  const seen = new Set();
  const visit = (value) => {
    if (typeof value !== "object" || value === null) return;
    assert.ok(!seen.has(value), `${JSON.stringify(value)} is shared`);
    seen.add(value);
    if (ArrayBuffer.isView(value)) visit(value.buffer);
    else Object.values(value).forEach(visit);
  };
  for (const { reply, question, trust, want } of vectors) {
    if (want && reply.length < 8000) visit(verify(reply, question, trust));
  }
});
