import assert from "node:assert/strict";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { firstPage } from "../dist/cursor.js";
import { paging } from "../dist/parameters.js";
import { layoutOf } from "../dist/path.js";
import { queries } from "../dist/queries/index.js";
import { pageOf, parseRequest, requestOf } from "../dist/request.js";
import { layerQuery } from "../dist/walk/answer.js";
import { readEndpoints } from "./fixtures.js";

/** A query as Go describes it. The order of its parameters is left out: no verifier depends on another's. */
function describe(query) {
  const parameters = {};
  for (const [name, { required, fallback }] of Object.entries(query.parameters)) {
    const unspelled = fallback === undefined || fallback === firstPage;
    const inPath = layoutOf(query).inPath.has(name);
    parameters[name] = { InPath: inPath, Required: required, Default: unspelled ? "" : `${fallback}` };
  }
  return { Method: query.method, Path: query.path, Paged: "cursor" in parameters, parameters };
}

test("the table of queries is Go's", () => {
  const go = {};
  for (const { Name, Method, Path, Paged, Parameters } of readEndpoints()) {
    const parameters = {};
    for (const { Name, InPath, Required, Default } of Parameters) parameters[Name] = { InPath, Required, Default };
    go[Name] = { Method, Path, Paged, parameters };
  }
  assert.deepEqual(Object.fromEntries(queries.map((query) => [query.name, describe(query)])), go);
});

test("each example of a parameter in Go's table is read", () => {
  for (const { Name: name, Parameters } of readEndpoints()) {
    const { parameters } = queries.find((query) => query.name === name);
    for (const { Name, Example } of Parameters) {
      if (Example) assert.notEqual(parameters[Name].read(Example), undefined, `${name}: ${Name}=${Example}`);
    }
  }
});

test("exactly the posted queries read a body, and no two queries are asked alike", () => {
  for (const { name, method, readBody } of queries) assert.equal(readBody !== undefined, method === "POST", name);
  assert.equal(new Set(queries.map(({ name }) => name)).size, queries.length);
  assert.equal(new Set(queries.map(({ method, path }) => method + path)).size, queries.length);
});

test("two queries on one path differ by method, and a posted one keeps its body on later pages", () => {
  const readBody = (body) => body ?? assert.fail("no body");
  const table = [
    ...queries.filter(({ name }) => name !== "locateAll"),
    layerQuery({ name: "many", method: "POST", path: "/locate", parameters: paging, readBody }),
  ];
  assert.equal(parseRequest(table, "/collections/a/locate?point=1,2").query.name, "locate");
  const posted = parseRequest(table, "/collections/a/locate", [1]);
  assert.equal(posted.query.name, "many");
  assert.deepEqual(pageOf(table, posted, "AQEAAAAA").body, [1]);
  assert.throws(() => requestOf(table, { query: "many", layer: "a" }), /no body/);
  assert.throws(() => requestOf(table, { query: "locate", layer: "a", point: [1, 2], body: [1] }), /takes a body/);
});

test("a question has one spelling, with the cursor last", () => {
  const asked = "/collections/%61/items?cursor=AQEAAAAA&f=json&skipGeometry=true&limit=1000&bbox=-0,1.0,9,2,3,9";
  const canonical = "/collections/a/items?bbox=0,1,2,3&skipGeometry=true&cursor=AQEAAAAA";
  assert.equal(parseRequest(queries, asked).text, canonical);
});

test("a question about the past names one moment, with its zone", () => {
  const text = (past) => requestOf(queries, { query: "layer", layer: "a", ...past }).text;
  const utc = text({ asOf: new Date("2026-03-01T09:30:00Z") });
  assert.equal(text({ asOf: "2026-03-01T10:30:00.0009+01:00" }), utc);
  for (const asOf of ["2026-03-01", "2026-03-01T09:30:00", "2026-02-30T09:30:00Z", new Date(NaN)]) {
    assert.throws(() => text({ asOf }), TypeError);
  }
  for (const version of [0, -1, 1.5, 2 ** 53]) assert.throws(() => text({ version }), TypeError);
  assert.throws(() => text({ version: 1, asOf: new Date() }), /not both/);
});

test("a verifier of tiles bundles no other walk", () => {
  const entryPoints = [fileURLToPath(new URL("../dist/tiles.js", import.meta.url))];
  const { metafile } = buildSync({ entryPoints, bundle: true, format: "esm", write: false, metafile: true });
  const walks = Object.keys(metafile.inputs).flatMap((file) => /dist\/(?:walk|queries)\/(\w+)/.exec(file)?.[1] ?? []);
  const needed = ["answer", "dictionary", "layer", "metadata", "path", "pyramid", "tile", "tilejson", "walk"];
  assert.deepEqual(new Set(walks), new Set(needed));
});
