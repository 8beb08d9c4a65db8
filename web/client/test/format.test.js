// The Go table is internal to its module, so these tests read its source.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import test from "node:test";
import * as table from "../dist/format.js";

/** The constants of a type in a Go package, by their names without the prefix. */
function constants(folder, type, prefix) {
  const url = new URL(`../../../${folder}/`, import.meta.url);
  const names = readdirSync(url).filter((name) => name.endsWith(".go") && !name.endsWith("_test.go"));
  const source = names.map((name) => readFileSync(new URL(name, url), "utf8")).join("\n");
  const declaration = new RegExp(`${prefix}(\\w+) +${type} += (\\d+)(?: \\+ iota.*((?:\\n\\t\\w+.*)*))?`, "g");
  const found = {};
  for (const [, name, value, following = ""] of source.matchAll(declaration)) {
    found[name] = Number(value);
    const counted = [...following.matchAll(new RegExp(`\\n\\t${prefix}(\\w+)`, "g"))];
    for (const [i, [, next]] of counted.entries()) found[next] = Number(value) + i + 1;
  }
  return found;
}

/** Those of format.ts. */
function own(prefix) {
  const entries = Object.entries(table).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(entries.map(([name, value]) => [name.slice(prefix.length), value]));
}

const format = "geoauth/internal/common/format";

test("the kinds of node are Go's", () => {
  for (const [prefix, folder] of [
    ["PathKind", "pathacc"],
    ["CascadeKind", "fcascade"],
    ["ForestKind", "pathacc/forest"],
    ["Kind", format],
  ]) {
    assert.deepEqual(own(prefix), constants(folder, "hashdag\\.Kind", "[Kk]ind"), folder);
  }
});

test("the indexes of a run and the parts of a layer are Go's", () => {
  assert.deepEqual(own("Index"), constants(format, "Index", "Index"));
  assert.deepEqual(own("Part"), constants(format, "Part", "Part"));
});
