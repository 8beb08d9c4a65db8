import assert from "node:assert/strict";
import { EventEmitter, on } from "node:events";
import { after, before, test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { attributionHTML, Client, fillViewport, protocol, Unavailable } from "../dist/index.js";
import { TileClient } from "../dist/tiles.js";
import { startDemo } from "./fixtures.js";

const world = [-298, -95, 298, 95];
let demo;
let roads;
before(async () => {
  demo = await startDemo();
  const { result } = await clientOf().ask({ query: "layers" });
  roads = result.collections.find(({ id }) => id === "gothenburg");
});
after(() => demo.stop());

const clientOf = (fetch, Class = Client) => new Class({ mirrors: [demo.url], key: demo.key, fetch });

/** A map that records what is drawn on it. `settled` waits for the next status other than `loading`. */
function watch(client, bounds, options) {
  const map = Object.assign(new EventEmitter(), { getBounds: () => bounds });
  const statuses = on(map, "status");
  const drawn = [];
  const viewport = fillViewport(map, client, {
    layer: "cities",
    draw: ({ features }, shifts) => drawn.push({ features, shifts }),
    onStatus: (status) => status.state === "loading" || map.emit("status", status),
    ...options,
  });
  const move = (to) => {
    bounds = to;
    map.emit("moveend");
  };
  return { map, viewport, drawn, move, settled: async () => (await statuses.next()).value[0] };
}

/** A client whose pages are made by a generator. */
const paging = (pages) => ({ pages });
const digest = { version: 1 };
const somewhere = { geometry: { type: "Point", coordinates: [0, 0] } };

test("a view is drawn once, with all its pages", async () => {
  assert.ok(roads.itemCount > 1000);
  const { drawn, settled } = watch(clientOf(), world, { layer: roads.id, maxFeatures: roads.itemCount });
  const { state, count } = await settled();
  assert.deepEqual([state, count, drawn.length], ["complete", roads.itemCount, 1]);
  assert.equal(new Set(drawn[0].features.map(({ id }) => id)).size, roads.itemCount);
  assert.deepEqual(drawn[0].shifts, [-360, 0, 360]);
});

test("a view with one feature too many draws none", async () => {
  const { count } = await watch(clientOf(), world).settled();
  const { drawn, settled, move } = watch(clientOf(), world, { maxFeatures: count - 1 });
  assert.deepEqual([await settled(), drawn[0].features], [{ state: "too-many" }, []]);
  move({ getWest: () => 170, getSouth: () => -45, getEast: () => 190, getNorth: () => 0 });
  assert.equal((await settled()).state, "complete");
  const sides = new Set(drawn[1].features.map(({ geometry }) => Math.sign(geometry.coordinates[0])));
  assert.deepEqual([sides.size, drawn[1].shifts], [2, [0, 360]]);
  move(undefined);
  assert.deepEqual([await settled(), drawn[2].features], [{ state: "idle" }, []]);
});

test("a filter narrows the view, and a bad one is reported", async () => {
  const { viewport, drawn, settled } = watch(clientOf(), world, { filter: "name = 'Paris'" });
  assert.equal((await settled()).count, 1);
  assert.equal(drawn[0].features[0].properties.name, "Paris");
  viewport.setFilter("name = ");
  assert.deepEqual([(await settled()).error.name, drawn[1].features], ["TypeError", []]);
  viewport.setFilter("");
  assert.ok((await settled()).count > 100);
});

test("a mirror that repeats the first page fails the whole view", async () => {
  const client = clientOf((url) => fetch(url.replace(/&cursor=.*/, "")));
  const { drawn, settled } = watch(client, world, { layer: roads.id });
  const { state, error } = await settled();
  assert.deepEqual([state, error.reason, drawn[0].features], ["failed", "other-question", []]);
});

test("a missing layer, bad bounds and a failure to draw are reported", async () => {
  const draw = () => assert.fail("no canvas");
  for (const [bounds, options, message] of [
    [world, { layer: "none" }, /no such layer/],
    [[1e6, 7e6, 2e6, 8e6], {}, /"bbox"/],
    [world, { draw }, /no canvas/],
  ]) {
    assert.match((await watch(clientOf(), bounds, options).settled()).error.message, message);
  }
  assert.throws(() => watch(clientOf(), world, { limit: 5 }), /no option limit/);
  assert.throws(() => watch(clientOf(), world, { maxFeatures: NaN }), /whole number/);
  assert.throws(() => watch(clientOf(), world, { onStatus: undefined }), /onStatus is missing/);
});

test("a move, a filter or stopping cancels the request, and its late answer is not drawn", async () => {
  const asked = [];
  const client = paging(async function* (question, { signal }) {
    await new Promise((answer) => asked.push({ question, signal, answer }));
    yield { features: [{ ...somewhere, id: question.filter }, { geometry: null }], digest };
  });
  const { map, viewport, drawn, move } = watch(client, world, { filter: "a = 1" });
  move([0, 0, 1, 1]);
  viewport.setFilter("a = 2");
  assert.deepEqual(
    asked.map(({ question }) => question.filter),
    ["a = 1", "a = 1", "a = 2"],
  );
  assert.deepEqual(
    asked.map(({ signal }) => signal.aborted),
    [true, true, false],
  );
  for (const { answer } of asked.toReversed()) answer();
  await setImmediate();
  assert.deepEqual(drawn, [{ features: [{ ...somewhere, id: "a = 2" }], shifts: [0] }]);

  viewport.refresh();
  viewport.stop();
  viewport.refresh();
  asked[3].answer();
  await setImmediate();
  assert.deepEqual([asked.length, drawn.length, map.listenerCount("moveend")], [4, 1, 0]);
});

test("a view whose version is gone starts again, once, and empty pages end too", async () => {
  for (const [failures, want] of [
    [1, "complete"],
    [2, "failed"],
  ]) {
    let tries = 0;
    const client = paging(async function* () {
      tries++;
      yield { features: [{ ...somewhere, id: tries }], next: "more", digest };
      if (tries <= failures) throw new Unavailable("", "gone", 410);
      yield { features: [], digest };
    });
    const { drawn, settled } = watch(client, world);
    assert.equal((await settled()).state, want);
    assert.deepEqual(
      drawn[0].features.map(({ id }) => id),
      want === "complete" ? [2] : [],
    );
  }
  const endless = paging(async function* () {
    for (;;) yield { features: [], next: "more", digest };
  });
  assert.equal((await watch(endless, world).settled()).state, "too-many");
});

test("a source has the signed attribution, and no other", async () => {
  const load = async (fetch) =>
    (await protocol(clientOf(fetch, TileClient))({ url: "gisd://countries" }, new AbortController())).data;
  const onMetadata = (change) => async (url) => {
    const response = await fetch(url);
    return url.endsWith("/metadata") ? change(await response.text()) : response;
  };
  assert.match((await load()).attribution, /Natural Earth/);
  const forged = onMetadata((text) => new Response(text.replace("Natural Earth", "Somebody else")));
  await assert.rejects(load(forged), { reason: "altered" });
  const withoutRoute = await load(onMetadata(() => new Response("{}", { status: 404 })));
  assert.deepEqual([withoutRoute.name, "attribution" in withoutRoute], ["countries", false]);
});

test("an attribution is text, and a layer may lack metadata", async () => {
  const html = (answer) => attributionHTML({ ask: async () => answer }, "a");
  const attribution = `© <img src="x" alt='y'> &amp;`;
  assert.equal(await html({ result: { attribution } }), "© &#60;img src=&#34;x&#34; alt=&#39;y&#39;&#62; &#38;amp;");
  assert.equal(await html({ missing: "metadata" }), "");
});

test("a large answer lets other tasks run while it is verified, and can be cancelled meanwhile", async (t) => {
  const question = { query: "items", layer: roads.id, limit: 500 };
  const reply = await (await fetch(`${demo.url}/collections/${roads.id}/items?limit=500`)).arrayBuffer();
  const client = clientOf(async () => new Response(reply));
  await client.ask(question);
  // By this clock, every step takes a millisecond.
  let now = 0;
  t.mock.method(performance, "now", () => now++);
  const pending = client.ask(question);
  let turns = 0;
  while (!(await Promise.race([pending, setImmediate()]))) turns++;
  assert.ok(turns > 10, `${turns} turns`);

  const controller = new AbortController();
  const cancelled = client.ask(question, controller);
  const start = now;
  while (now < start + 20) await setImmediate();
  controller.abort();
  await assert.rejects(cancelled, { name: "AbortError" });
});
