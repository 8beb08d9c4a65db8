import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { holds } from "../dist/cql/filter.js";
import { parseFilter } from "../dist/cql/parse.js";
import { readSignedGeometry } from "../dist/geometry.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const { values, faults } = JSON.parse(read("../vectors/filters.json"));

test("filters are true, false or unknown of the field a, as the vectors say", () => {
  for (const { filter, ...cases } of values) {
    for (const [verdict, list] of Object.entries(cases)) {
      for (const value of list) {
        const subject = { property: (name) => (name === "a" ? value : null), hasGeometry: () => false };
        const got = [filter, `NOT (${filter})`].map((text) => holds(parseFilter(text), subject));
        assert.deepEqual(got, [verdict === "true", verdict === "false"], `${filter} of ${JSON.stringify(value)}`);
      }
    }
  }
});

test("a fault in a filter has the position that the vectors say", () => {
  for (const { filter, position } of faults) {
    assert.throws(() => parseFilter(filter), new RegExp(`^TypeError: .* at character ${position},`), filter);
  }
});

test("a filter's length is limited in bytes", () => {
  parseFilter(`a = '${"é".repeat(8189)}'`);
  assert.throws(() => parseFilter(`a = 'x${"é".repeat(8189)}'`), /limit of 16384 bytes/);
});

test("the table of case folding is Go's", () => {
  const table = (path) => /foldings = `([^`]+)`/.exec(read(path))[1];
  assert.equal(table("../src/cql/fold.ts"), table("../../../geoauth/internal/filter/cql/fold.go"));
});

test("a signed geometry may have empty and long positions", () => {
  const parts = readSignedGeometry('{"coordinates":[[],[1,2,3,4,5]],"type":"MultiPoint"}');
  assert.deepEqual(parts, [{ kind: "points", points: [[1, 2]] }]);
  assert.deepEqual(readSignedGeometry('{"coordinates":[],"type":"Point"}'), []);
});
