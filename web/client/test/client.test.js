import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Client, parseKey, protocol, verify } from "../dist/index.js";
import { readVectors, startDemo } from "./fixtures.js";

const paris = { query: "locate", layer: "countries", point: [2.35, 48.86] };
let demo;
before(async () => {
  demo = await startDemo();
});
after(() => demo.stop());

const honest = (path, init) => fetch(demo.url + path, init);
const editing = (from, to) => async (path) => {
  const text = Buffer.from(await (await honest(path)).arrayBuffer()).toString("latin1");
  assert.ok(text.includes(from));
  return new Response(Buffer.from(text.replace(from, to), "latin1"));
};
const stalling = (_, { signal }) =>
  new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

/** A client whose mirrors are functions, and the list of those that it asked. */
function clientOf(mirrors, options) {
  const asked = [];
  const fetch = (url, init) => {
    asked.push(Number(url[0]));
    return mirrors[url[0]](url.slice(1), init);
  };
  return [new Client({ mirrors: Object.keys(mirrors), key: demo.key, fetch, ...options }), asked];
}

test("it leaves a mirror that fails or lies, and stays with the next", async () => {
  const endless = () => new Response(new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(65536)) }));
  for (const [mirror, error] of [
    [editing("France", "Narnia"), { name: "Rejection", reason: "altered", mirror: "0" }],
    [() => honest("/collections/countries/locate?point=0,0"), { reason: "other-question" }],
    [() => honest("/collections/none/locate?point=2.35,48.86"), { reason: "other-question" }],
    [() => new Response("<html>"), { reason: "altered" }],
    [() => new Response("<html>", { status: 502 }), { name: "Unavailable", status: 502 }],
    [() => new Response('{"detail":"no layer"}', { status: 404 }), { name: "Unavailable", message: /404: no layer/ }],
    [() => Response.json({ detail: "a\n\x1b[2Jb" }, { status: 500 }), { message: /500: a {2}\[2Jb$/ }],
    [() => Promise.reject(new TypeError("refused")), { name: "Unavailable", message: /refused/, status: undefined }],
    [endless, { name: "Unavailable", message: /over 1000000 bytes/ }],
  ]) {
    await assert.rejects(clientOf([mirror], { maxBytes: 1e6 })[0].ask(paris), error);
    const failures = [];
    const [client, asked] = clientOf([mirror, honest], { maxBytes: 1e6, onFailure: (e) => failures.push(e.mirror) });
    for (const _ of [1, 2]) assert.match(JSON.stringify((await client.ask(paris)).features[0].properties), /France/);
    assert.deepEqual([asked, failures], [[0, 1, 1], ["0"]]);
  }
});

test("a lie is reported before a failure", async () => {
  const [client] = clientOf([() => new Response("", { status: 503 }), editing("France", "Narnia")]);
  await assert.rejects(client.ask(paris), { reason: "altered", mirror: "1" });
});

test("a stalled mirror times out, and the caller can give up sooner", async () => {
  await assert.rejects(clientOf([stalling], { timeoutSeconds: 0.01 })[0].ask(paris), { message: /took over/ });
  const [client, asked] = clientOf([stalling, honest]);
  const controller = new AbortController();
  const pending = client.ask(paris, controller);
  controller.abort();
  await assert.rejects(pending, { name: "AbortError" });
  assert.deepEqual(asked, [0]);
});

test("it does not go back in version, except to finish pages or a question already asked", async () => {
  const vectors = readVectors();
  const edited = vectors.filter((v) => v.group === "edited");
  const [old, ...descriptions] = edited.filter((v) => v.request === "/collections/edited");
  const newest = descriptions.at(-1);
  const oldPage = edited.find((v) => v.request.includes("cursor="));
  let reply;
  const [client] = clientOf([async () => new Response(await reply)], { key: old.trust.key, at: newest.trust.at });
  const ask = (vector, bytes = vector.reply) => {
    reply = bytes;
    return client.ask(vector.request);
  };
  let deliver;
  const slow = ask(
    old,
    new Promise((resolve) => {
      deliver = resolve;
    }),
  );
  await ask(newest);
  deliver(old.reply);
  assert.equal((await slow).digest.version, old.want.version);
  assert.equal(client.version, newest.want.version);
  await assert.rejects(ask(old), { reason: "rolled-back" });
  assert.ok((await ask(oldPage)).digest.version < client.version);
});

test("pages together are the whole answer", async () => {
  const client = new Client({ mirrors: [`${demo.url}/`], key: demo.key, maxAgeSeconds: 3600 });
  const question = { query: "items", layer: "countries", bbox: [-10, 35, 30, 60], skipGeometry: true };
  const pages = [];
  for await (const page of client.pages({ ...question, limit: 7 })) pages.push(page.features);
  assert.ok(pages.length > 3);
  assert.deepEqual(pages.flat(), (await client.ask(question)).features);
  assert.equal((await client.ask({ query: "item", layer: "countries", id: "no/such" })).missing, "feature");
});

test("a route passes its own check", async () => {
  const [client] = clientOf([honest]);
  const { id: layer } = (await client.ask({ query: "layers" })).result.collections.find((l) => l.network);
  const [{ geometry }] = (await client.ask({ query: "items", layer, limit: 1 })).features;
  const route = await client.ask({
    query: "route",
    layer,
    from: geometry.coordinates[0],
    to: geometry.coordinates.at(-1),
  });
  const coordinates = route.features.flatMap((segment) => segment.geometry.coordinates);
  const { result } = await client.ask({ query: "check", layer, body: { type: "LineString", coordinates } });
  assert.deepEqual(result, { valid: true, meters: route.result.meters, shortest_meters: route.result.meters });
});

test("the protocol keeps a source's tiles in the past", async () => {
  const [client] = clientOf([honest]);
  const load = (url) => protocol(client)({ url }, new AbortController());
  const { result } = await client.ask({ query: "versions", layer: "closures" });
  const [, closed] = result.versions;
  const { data } = await load(`gisd://closures?asOf=${closed.time}`);
  assert.deepEqual(data.tiles, [`gisd://closures/{z}/{x}/{y}?asOf=${closed.time}`]);
  assert.deepEqual(data.result, { current: true, version: closed.version });
  assert.ok((await load(`gisd://closures/0/0/0?version=${closed.version}`)).data.byteLength > 0);
  await assert.rejects(load("gisd://closures/0/0/0?version=1"), /no such history/);
});

test("the protocol hands MapLibre verified tiles, at addresses of its own", async () => {
  const events = [];
  const load = (mirror, url) =>
    protocol(clientOf([mirror])[0], { onAnswer: () => events.push("verified"), onError: (e) => events.push(e.name) })(
      { url },
      new AbortController(),
    );
  const { data: tilejson } = await load(honest, "gisd://countries");
  assert.deepEqual([tilejson.tiles, tilejson.vector_layers[0].id], [["gisd://countries/{z}/{x}/{y}"], "countries"]);
  const tile = Buffer.from((await load(honest, "gisd://countries/0/0/0")).data);
  assert.ok(tile.includes("France") && !tile.includes("digest"));
  await assert.rejects(load(editing("France", "Narnia"), "gisd://countries/0/0/0"));
  await assert.rejects(load(() => honest("/collections/countries/tiles/1/0/0.mvt"), "gisd://countries/1/1/0"));
  await assert.rejects(load(honest, "gisd://none"), /no such layer/);
  assert.deepEqual(events, ["verified", "verified", "Rejection", "Rejection", "Error"]);
});

test("an unproved reply is an error that MapLibre reports", async () => {
  const replies = [
    [null, 404],
    ["<html>", 404],
    ['{"proof":1}', 404],
    [null, 204],
    [null, 200],
    ["<html>", 200],
    [null, 302],
  ];
  for (const url of ["gisd://countries", "gisd://countries/0/0/0"]) {
    for (const [body, status] of replies) {
      const load = protocol(clientOf([() => new Response(body, { status })])[0]);
      // MapLibre passes over these two kinds of error in silence.
      const reported = (error) => error.status === undefined && error.name !== "AbortError";
      await assert.rejects(load({ url }, new AbortController()), reported);
    }
  }
});

test("a bad question is refused before anything is sent", async () => {
  const [client, asked] = clientOf([honest]);
  for (const [question, message] of [
    [{ ...paris, point: [48.86, 182] }, /"point" is "48.86,182": give longitude,latitude/],
    [{ ...paris, point: [NaN, 0] }, /"point"/],
    [{ ...paris, point: undefined }, /"point" is missing/],
    [{ ...paris, limit: 5 }, /"limit" is unknown/],
    [{ ...paris, layer: undefined }, /"layer" is missing/],
    [{ query: "layer", layer: "a", id: "b" }, /"id" is unknown/],
    [{ query: "envelopes", layer: "a" }, /"point" or "bbox"/],
    [{ ...paris, body: {} }, /only .*check takes a body/],
    [{ ...paris, layer: "\ud800" }, /not valid in a URL/],
    [{ ...paris, query: "constructor" }, /no query "constructor"/],
    [{ query: "item", layer: "a", id: "" }, /not the path/],
    [{ query: "tile", layer: "a", z: 1, x: 2, y: 0 }, /no such tile/],
    [{ query: "ray", layer: "a", from: [0, 0], toward: [-0, 0] }, /different points/],
    [{ query: "check", layer: "a", body: { type: "Point", coordinates: [0, 0] } }, /not a line/],
    ["/digest", /not the path/],
  ]) {
    await assert.rejects(client.ask(question), { name: "TypeError", message });
  }
  assert.deepEqual(asked, []);
});

test("a bad key is named, and a mistyped limit is not lifted", async () => {
  assert.throws(() => parseKey("gisd-private-key-1 PRIVATE+KEY+a+00000000+AAAA"), /private key/);
  assert.throws(() => parseKey(demo.key.replace("key-1 ", "key-1 x")), /damaged/);
  assert.throws(() => new Client({ mirrors: [demo.url], key: [] }), /key is missing/);
  assert.throws(() => new Client({ mirrors: demo.url, key: demo.key }), /list of addresses/);
  const reply = await (await honest("/collections")).text();
  for (const limit of [{ maxAgeSeconds: "5m" }, { minVersion: NaN }, { at: new Date("never") }]) {
    assert.throws(() => verify(reply, "/collections", { key: demo.key, ...limit }), { name: "Rejection" });
  }
});

test("a misspelt option is refused, not ignored", () => {
  const refusal = { name: "TypeError", message: /no option maxAge/ };
  assert.throws(() => clientOf([honest], { maxAge: 60 }), refusal);
  assert.throws(() => verify("{}", "/collections", { key: demo.key, maxAge: 60 }), refusal);
});
