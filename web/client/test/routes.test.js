import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { readRoute } from "../dist/index.js";

const cases = JSON.parse(readFileSync(new URL("../vectors/routes.json", import.meta.url)));

test("routes are read as gisd check reads them", () => {
  assert.ok(cases.length > 0);
  for (const { name, file, options, line, description, error } of cases) {
    for (const form of typeof file === "string" ? [file] : [file, JSON.stringify(file)]) {
      const read = () => readRoute(form, options);
      if (error) assert.throws(read, (thrown) => thrown instanceof TypeError && thrown.message.includes(error), name);
      else assert.deepEqual(read(), { line: { type: "LineString", coordinates: line }, description }, name);
    }
  }
});

test("a bad option of readRoute is refused", () => {
  for (const options of [{ bbox: [] }, { precision: 7 }, { extent: [[0, 0, 1, 1]] }, { route: 0 }, { leg: 1.5 }]) {
    assert.throws(() => readRoute({ type: "LineString", coordinates: cases[0].line }, options), TypeError);
  }
});

test("an app that reads no route bundles none of that code", () => {
  const resolveDir = fileURLToPath(new URL("../dist", import.meta.url));
  const inputsOf = (names) => {
    const stdin = { contents: `export { ${names} } from "./index.js";`, resolveDir };
    const { metafile } = buildSync({ stdin, bundle: true, format: "esm", write: false, metafile: true });
    const { inputs } = Object.values(metafile.outputs)[0];
    return Object.keys(inputs).filter((path) => path.includes("dist/route/") && inputs[path].bytesInOutput > 0);
  };
  assert.deepEqual(inputsOf("Client, verify, protocol"), []);
  assert.notDeepEqual(inputsOf("readRoute"), []);
});
