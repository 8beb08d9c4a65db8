// Replies that are made to use up the verifier, or to slip between two answers that each verify.
import assert from "node:assert/strict";
import { once } from "node:events";
import test from "node:test";
import { Worker } from "node:worker_threads";
import { canonicalize as inSteps } from "../dist/canonicalize.js";
import { Client, verify } from "../dist/index.js";
import { canonical } from "../dist/json.js";
import { Proof } from "../dist/proof.js";
import { runNow } from "../dist/steps.js";
import { readVectors } from "./fixtures.js";

const canonicalize = (text) => runNow(inSteps(text));
const vectors = readVectors();
const [first, second, foreign] = vectors.filter((v) => v.group === "two stores");
const { question, trust } = first;

/** What a client throws, in a heap of 32 MiB, when its mirror adds 4 MB of a repeated text to a true reply. */
async function refusal(mark, open, unit, close, status = 200) {
  const program = `
    const { parentPort, workerData: { entry, question, trust, reply, status } } = require("node:worker_threads");
    const fetch = async () => new Response(reply, { status });
    import(entry)
      .then(({ Client }) => new Client({ ...trust, mirrors: [""], fetch }).ask(question))
      .then(() => "verified", String)
      .then((outcome) => parentPort.postMessage(outcome));`;
  const entry = new URL("../dist/index.js", import.meta.url).href;
  const units = Array.from({ length: 4e6 / unit(1e5).length }, (_, i) => unit(i));
  const reply = Buffer.from(`${first.reply}`.replace(mark, (found) => found + open + units.join("") + close));
  const worker = new Worker(program, {
    eval: true,
    workerData: { entry, question, trust, reply, status },
    resourceLimits: { maxOldGenerationSizeMb: 32 },
  });
  return (await once(worker, "message"))[0];
}

const brackets = () => `${"[".repeat(100)}${"]".repeat(100)},`;
const member = (i) => `"${i.toString(36)}":0,`;

test("a forged reply does not fill the heap", async () => {
  assert.match(await refusal("{", "", member, ""), /^Rejection.*more than 64 members/);
  assert.match(await refusal("{", '"links":[', () => "{},", "0],"), /^Rejection.*(links take|repeated name)/);
  assert.match(await refusal('"result":{', '"a":[', brackets, "0],"), /^Rejection.*not what the signed data gives/);
  assert.match(await refusal('"geometry":{', '"a":[', () => "{},", "0],"), /^Rejection.*does not match/);
  assert.match(await refusal("{", '"a":[', brackets, "0],", 500), /^Unavailable.*status 500/);
});

test("steps are counted before they are hashed", () => {
  const answer = JSON.parse(first.reply);
  for (const step of ["\x02\x01\x00", "\x01\x00"]) {
    answer.proof.nodes = btoa(`\x01\x00\x02\x01\x00${step.repeat(250_000)}`);
    assert.throws(() => verify(JSON.stringify(answer), question, trust), { message: /too many steps/ });
  }
});

test("names that are numbers change nothing about an object", () => {
  const text = '{"":[[{"1":0}],[2]],"10":1.5,"9":{},"__proto__":{"a":1},"b":null}';
  assert.equal(Buffer.from(canonicalize(text)).toString(), text);
  assert.equal(canonical(JSON.parse(text)), text);
});

test("any spelling of a value has the canonical form of that value", () => {
  let state = 1;
  const pick = (list) => {
    state = (state * 48271) % 2147483647;
    return list[state % list.length];
  };
  const some = (make) => Array.from({ length: pick([0, 1, 2, 3, 4]) }, make);
  const characters =
    String.raw`a " \" \\ \/ / \n \u000A \u001f \u0022 ] é \u00E9 \u20ac \uffff ﬁ 😀 \ud83d\ude00`.split(" ");
  const string = () => `"${some(() => pick(characters.filter((c) => c !== '"'))).join("")}"`;
  const digits = () => some(() => pick(["0", "000", "5", "19", "99999"])).join("");
  const number = () =>
    pick(["", "-"]) +
    pick(["0", "7", "120"]) +
    pick(["", `.${digits()}0`, `.${digits()}1`]) +
    pick(["", "", "E+19", "e-7"]);
  const object = (depth) => {
    const names = new Map(some(string).map((name) => [JSON.parse(name), name]));
    return `{${[...names.values()].map((name) => `${name} : ${value(depth + 1)}`)}}`;
  };
  const array = (depth) => `[ ${some(() => value(depth + 1))}\n]`;
  const value = (depth) => pick(depth < 3 ? [object, object, array, number] : [string, number, () => "null"])(depth);
  for (let i = 0; i < 2000; i++) {
    const text = value(0);
    assert.equal(Buffer.from(canonicalize(text)).toString(), canonical(JSON.parse(text)), text);
  }
  const unsound = String.raw`{"b":0,"a":0,"\u0062":0} {"a":0,"a":0} "\ud800" "\udc00\udc00" "\u12" "\x" " 01 1. - 1e 1e999`;
  for (const text of [...unsound.split(" "), "9007199254740993", "[1,]", "{,}", "nul", "0 0", "", '"\n"']) {
    assert.throws(() => canonicalize(text), { reason: "altered" }, text);
  }
});

test("bytes that are not UTF-8 are refused in any string, and nesting has a limit", () => {
  for (const text of [
    '"\xff"',
    '{"\xc3":0}',
    '["a","\xc3\\u00a9"]',
    '"\\n\xed\xa0\x80"',
    '"\xc0\xa2"',
    "\xef\xbb\xbf0",
  ]) {
    assert.throws(() => canonicalize(Buffer.from(text, "latin1")), { reason: "altered" }, text);
  }
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  assert.equal(canonicalize(nested(108)).length, 216);
  assert.throws(() => canonicalize(nested(109)), /too deep/);
  for (const text of ["[1}", '{"a":1]', "[[1]", '{"a":1,}', '{"a"}', "[1]]"]) {
    assert.throws(() => canonicalize(text), { reason: "altered" }, text);
  }
});

test("a crash in a walk is a bug, with its stack, and counts against no mirror", async (t) => {
  const crash = new RangeError("out of bounds");
  t.mock.method(Proof.prototype, "open", () => {
    throw crash;
  });
  const fetch = async () => new Response(first.reply);
  const client = new Client({ ...trust, mirrors: ["a", "b"], fetch, onFailure: assert.fail });
  await assert.rejects(client.ask(question), { name: "Bug", cause: crash });
});

test("what has no proof is not called altered", () => {
  const printed = JSON.stringify(first.want.document);
  assert.throws(() => verify(printed, question, trust), { reason: "altered", message: "the answer has no proof" });
});

test("a page that the caller asks for by its cursor is of the same root", async () => {
  const both = { key: [...trust.key, ...foreign.trust.key], at: trust.at };
  const fetch = async (url) => new Response((url.includes("cursor") ? foreign : first).reply);
  const client = new Client({ ...both, mirrors: [""], fetch });
  const { root } = (await client.ask(question)).digest;
  await assert.rejects(client.ask(second.question), { reason: "other-question" });
  verify(second.reply, second.question, { ...both, root });
  assert.throws(() => verify(foreign.reply, second.question, { ...both, root }), { reason: "other-question" });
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
