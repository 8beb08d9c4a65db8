// Coordinates as maps give them.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Figure } from "../dist/figure.js";
import { readGeometry } from "../dist/geometry.js";
import { Client, verify } from "../dist/index.js";
import { wrapQuestion } from "../dist/wrap.js";
import { startDemo } from "./fixtures.js";

let demo;
before(async () => {
  demo = await startDemo();
});
after(() => demo.stop());

/** What a client sends for a question: the query string, or the body's coordinates. */
async function sent(question) {
  let seen;
  const fetch = async (url, { body }) => {
    seen = body ? JSON.parse(body).coordinates : url.split("?")[1];
    return new Response("", { status: 503 });
  };
  const asked = new Client({ mirrors: [""], key: demo.key, fetch }).ask({ layer: "a", ...question });
  await asked.catch((error) => {
    if (!seen) throw error;
  });
  return seen;
}

const pairs = (text) => text.split(" ").map((pair) => pair.split(",").map(Number));
const line = (text) => ({ type: "LineString", coordinates: pairs(text) });
const polygon = (...rings) => ({ type: "Polygon", coordinates: rings.map(pairs) });

test("a box is what the map shows", async () => {
  for (const [given, want] of [
    ["-298,-120,298,120", "-180,-90,180,90"],
    ["10,0,370,1", "-180,0,180,1"],
    ["170,0,190,1", "170,0,-170,1"],
    ["-190,0,-170,1", "170,0,-170,1"],
    ["-298,0,10,1", "62,0,10,1"],
    ["180,0,190,1", "180,0,-170,1"],
    ["181,0,540,1", "-179,0,-180,1"],
    ["730,0,740,1", "10,0,20,1"],
    ["350,0,10,1", "-10,0,10,1"],
    ["170,-91,-170,0.1", "170,-90,-170,0.1"],
    ["0.30000000000000004,1e-7,180,90.5", "0.30000000000000004,1e-7,180,90"],
    ["180,-90,-180,90", "180,-90,-180,90"],
  ]) {
    assert.equal(await sent({ query: "items", bbox: pairs(given)[0] }), `bbox=${want}`);
  }
});

test("places are wrapped each on its own, and the ends of an edge together", async () => {
  for (const [question, want] of [
    [{ query: "locate", point: [183.25, 0.1] }, "point=-176.75,0.1"],
    [{ query: "near", point: [-900.5, 0] }, "point=179.5,0"],
    [{ query: "route", from: [179, 0], to: [181, 0] }, "from=179,0&to=-179,0"],
    [{ query: "crossings", from: [180, 0], to: [190, 1] }, "from=-180,0&to=-170,1"],
    [{ query: "crossings", from: [170, 0], to: [-170, 1] }, "from=170,0&to=-170,1"],
    [{ query: "ray", from: [-190, 0], toward: [-500, 1] }, "from=170,0&toward=-140,1"],
    [{ query: "check", body: { type: "Feature", geometry: line("371,57 372,58") } }, pairs("11,57 12,58")],
    [{ query: "locateAll", body: { type: "MultiPoint", coordinates: pairs("1,2 181,2") } }, pairs("1,2 -179,2")],
  ]) {
    assert.deepEqual(await sent(question), want);
  }
});

test("what would become another question is refused", async () => {
  for (const [question, message] of [
    [{ query: "crossings", from: [179, 0], to: [181, 0] }, /segment runs across the antimeridian.*179 to 181/],
    [{ query: "ray", from: [-170, 0], toward: [-190, 0] }, /ray runs across the antimeridian/],
    [{ query: "check", body: line("179,0 181,0") }, /line runs across the antimeridian/],
    [{ query: "check", body: polygon("181,0 182,0 182,1 181,0") }, /not a line/],
    [{ query: "locate", point: [35.7, 139.7] }, /"35.7,139.7": give longitude,latitude/],
    [{ query: "locate", point: [1_330_000, 50] }, /"point"/],
    [{ query: "locate", point: [Infinity, 0] }, /"point"/],
    [{ query: "items", bbox: [35, 139, 36, 140] }, /"35,139,36,140"/],
    [{ query: "items", bbox: [-1e5, -1e5, 1e5, 1e5] }, /"bbox"/],
    [{ query: "items", bbox: [298, 0, -298, 1] }, /"bbox"/],
    [{ query: "items", bbox: [0, 100, 1, 95] }, /"bbox"/],
    [{ query: "intersects", body: polygon("35,139 36,139 36,140 35,139") }, /beyond a pole/],
    [{ query: "intersects", body: polygon("170,0 190,0 190,1") }, /not closed/],
  ]) {
    await assert.rejects(sent(question), { name: "TypeError", message });
  }
});

test("a question in text, and one about a saved answer, are strict", async () => {
  const client = new Client({ mirrors: [demo.url], key: demo.key });
  const question = { query: "locate", layer: "countries", point: [183.25, 67] };
  const { request, features } = await client.ask(question);
  assert.match(features[0].properties.name, /Russia/);
  const reply = await (await fetch(demo.url + request)).text();
  assert.deepEqual(verify(reply, request, { key: demo.key }).features, features);
  assert.throws(() => verify(reply, question, { key: demo.key }), TypeError);
  await assert.rejects(client.ask("/collections/countries/locate?point=183.25,67"), TypeError);
});

test("a shape across the antimeridian finds what it covers on the map", async () => {
  const client = new Client({ mirrors: [demo.url], key: demo.key });
  const ids = async (layer, question) => {
    const { features } = await client.ask({ layer, skipGeometry: true, ...question });
    return features.map(({ id }) => id).sort();
  };
  const inBox = await ids("cities", { query: "items", bbox: [140, -50, 300, 100] });
  assert.ok(inBox.length > 10);
  const body = polygon("140,-50 300,-50 300,100 140,100 140,-50");
  assert.deepEqual(await ids("cities", { query: "intersects", body }), inBox);
  // Two prongs reach over the antimeridian, to either side of Fiji, which touches it. Only the second holds land.
  const fork = polygon("186,-40 186,-5 179,-5 179,-6 185,-6 185,-37 175,-37 175,-40 186,-40");
  const { features } = await client.ask({ query: "intersects", layer: "countries", body: fork });
  assert.deepEqual(
    features.map(({ properties }) => properties.name),
    ["New Zealand"],
  );
});

test("a cut shape meets a segment exactly if the whole one meets a copy of it", () => {
  let state = 1;
  const pick = (list) => {
    state = (state * 48271) % 2147483647;
    return list[state % list.length];
  };
  const xs = [-540, -300, -180, -60, 120, 180, 240, 540, 600];
  const ys = [-120, -90, -30, 0, 60, 90, 120];
  // Slanted edges are cut at rounded points, so probes stay off the grid, but for those on the antimeridian.
  const probe = () => [pick([-180, -179.3, -101.7, 7.1, 133.9, 179.3, 180]), pick([-89.3, -47.1, -11.3, 23.9, 71.7])];
  const path = () => [[pick(xs), 0], ...Array.from({ length: pick([2, 3, 6]) }, () => [pick(xs), pick(ys)])];
  const ring = (points) => [...points, points[0]];
  const outcomes = new Set();
  for (let i = 0; i < 400; i++) {
    const body =
      i % 4
        ? { type: "Polygon", coordinates: [path(), path()].map(ring) }
        : { type: "LineString", coordinates: path() };
    const whole = new Figure(readGeometry(body, Infinity, () => true));
    const cut = new Figure(readGeometry(wrapQuestion({ query: "intersects", body }).body));
    for (let j = 0; j < 20; j++) {
      const p = probe();
      const q = j % 2 ? p : probe();
      const meetsCopy = (shift) => whole.meetsSegment([p[0] + shift, p[1]], [q[0] + shift, q[1]]);
      const want = [-720, -360, 0, 360, 720].some(meetsCopy);
      outcomes.add(want);
      // A shape that only touches the antimeridian is on one side of it, as it is if it needs no wrapping.
      const mirror = ([x, y]) => (Math.abs(x) === 180 ? [-x, y] : [x, y]);
      const onEdge = [p, q].filter(([x]) => Math.abs(x) === 180);
      const got = cut.meetsSegment(p, q);
      const onOtherSide = onEdge.some((end) => cut.meetsPoint(mirror(end)));
      const alongOtherSide = p[0] === q[0] && cut.meetsSegment(mirror(p), mirror(q));
      assert.ok(got === want || (want && (onOtherSide || alongOtherSide)), JSON.stringify({ body, p, q, want }));
    }
  }
  assert.equal(outcomes.size, 2);
});
