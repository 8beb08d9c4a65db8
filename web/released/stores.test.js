// Takes a store through its life, and at each stage has the release verify what this build answers.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { attempt, current, release, run, serve } from "./builds.js";
import { questions } from "./questions.js";
import { edits, publish } from "./site.js";
import { assertAccepted, operationsOf } from "./verifiers.js";

const folder = mkdtempSync(join(tmpdir(), "gisd-released-"));
after(() => rmSync(folder, { recursive: true, force: true }));
const newFolder = () => join(mkdtempSync(join(folder, "store-")), "store");

await run(release.gisd, ["keygen", "--name", "released.example.org", "--out", join(folder, "source")]);
const key = join(folder, "source.key");
const pub = join(folder, "source.pub");

let operations; // that the release knows

test("the release describes its questions", async (t) => {
  const url = await serve(t, release, ["--store", newFolder(), "--key", key]);
  const api = await fetch(`${url}/api`);
  operations = operationsOf(await api.json());
  assert.ok(operations.length > 0);
});

async function digestAt(url) {
  const reply = await fetch(`${url}/digest`);
  return reply.text();
}

/** Starts a mirror, and returns its address once it has what the upstream has. */
async function follow(t, build, upstream, store) {
  const url = await serve(t, build, ["--store", store, "--follow", upstream, "--pub", pub, "--poll", "100ms"]);
  const deadline = Date.now() + 60_000;
  while ((await digestAt(url)) !== (await digestAt(upstream))) {
    assert.ok(Date.now() < deadline, `a mirror run by ${build.name} does not reach its upstream's version`);
    await setTimeout(50);
  }
  return url;
}

async function tilesAreCurrent(url) {
  const client = new release.client.Client({ mirrors: [url], key: readFileSync(pub, "utf8") });
  const answer = await client.ask({ query: "tilejson", layer: "roads" });
  return answer.result.result.current;
}

/** The stages build on each other, so read the first failure first. */
async function testStore(t, writer) {
  const store = newFolder();
  const copy = newFolder();
  const signing = ["--store", store, "--key", key];

  async function hold(t, { rounds, caughtUp }) {
    await run(current.gisd, ["audit", "--store", store, "--pub", pub]);
    const url = await serve(t, current, ["--store", store]);
    assert.equal(await tilesAreCurrent(url), caughtUp);
    await assertAccepted({ url, pub, operations, questions: questions(rounds) });
    // The mirror keeps its folder, so after the first stage it fetches only what has changed.
    const mirror = await follow(t, release, url, copy);
    await run(release.gisd, ["audit", "--store", copy, "--pub", pub]);
    return mirror;
  }

  await t.test("fresh", async (t) => {
    await publish(writer, signing);
    await hold(t, { rounds: 0, caughtUp: true });
  });

  await t.test("edited, before the source has caught up", async (t) => {
    for (const [layer, edit] of Object.entries(edits(1))) await run(writer.editor, [store, key, layer], edit);
    await hold(t, { rounds: 1, caughtUp: false });
  });

  await t.test("edited again by this build and caught up", async (t) => {
    for (const [layer, edit] of Object.entries(edits(2))) {
      await run(current.gisd, ["edit", "-", "--layer", layer, ...signing], edit);
    }
    const mirror = await hold(t, { rounds: 2, caughtUp: true });
    // The other store has nothing that is new to the mirror.
    if (writer === current) await assertAccepted({ url: mirror, pub, operations, questions: questions(2) });
  });
}

test("stores", { concurrency: 2 }, (t) =>
  Promise.all([current, release].map((writer) => t.test(`written by ${writer.name}`, (t) => testStore(t, writer)))),
);

test("the release verifies, follows and edits a layer in partitions", async (t) => {
  const store = newFolder();
  const signing = ["--store", store, "--key", key];
  const side = 400;
  const place = (i) => [(i % side) / 10 - 10, Math.floor(i / side) / 10 + 30];
  const rows = Array.from({ length: side * side }, (_, i) => place(i).join(","));
  const publishing = ["publish", "-", "--layer", "cities", "--no-tiles", "--memory", "128MiB", ...signing];
  const { stderr } = await attempt(current.gisd, publishing, `lon,lat\n${rows.join("\n")}`);
  assert.match(stderr, /indexed in \d+ partitions/);

  const url = await serve(t, current, ["--store", store]);
  const client = new release.client.Client({ mirrors: [url], key: readFileSync(pub, "utf8") });
  const copy = await follow(t, release, url, newFolder());
  async function hold(count) {
    for (const path of ["items/5", "nearest?point=10,50&k=9", "items?bbox=9.5,49.5,10.5,50.5"]) {
      await client.ask(`/collections/cities/${path}`);
      await run(release.gisd, ["query", `${copy}/collections/cities/${path}`, "--pub", pub]);
    }
    const request = `${url}/collections/cities/count?bbox=-180,-90,180,90`;
    const answer = JSON.parse(await run(release.gisd, ["query", request, "--pub", pub]));
    assert.equal(answer.result.count, count);
  }
  await hold(rows.length);

  // So many neighbours that their partition is purged, which leaves a gap among the ordinals.
  const gone = Array.from({ length: 300 }, (_, i) => 1000 + i);
  await run(current.gisd, ["edit", "-", "--layer", "cities", ...signing], JSON.stringify({ delete: gone }));
  await hold(rows.length - gone.length);
  await run(release.gisd, ["edit", "--layer", "cities", "--delete", "7", ...signing]);
  await hold(rows.length - gone.length - 1);
});

test("the released commands write to this build's source", async (t) => {
  const token = join(folder, "token");
  writeFileSync(token, "a-token-for-this-test-only\n");
  const url = await serve(t, current, ["--store", newFolder(), "--key", key, "--token-file", token]);
  const remote = ["--to", url, "--token-file", token];
  await run(release.gisd, ["publish", join(release.root, "samples/land.zip"), "--no-tiles", ...remote]);
  await run(release.gisd, ["edit", "-", "--layer", "land", ...remote], edits(1).land);
  const added = await run(release.gisd, ["query", `${url}/collections/land/items/added%2F1`, "--pub", pub]);
  assert.equal(JSON.parse(added).geometry.type, "MultiPoint");
});
