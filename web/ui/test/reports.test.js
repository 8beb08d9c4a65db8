// How the page words an answer. This needs no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const entry = fileURLToPath(new URL("../src/ask/routes.ts", import.meta.url));
const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: "esm", write: false });
const { route } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

function separateWays(from_junction, to_junction) {
  const ends = { from: [0.1, 0], to: [0.2, 0], from_junction, to_junction };
  const result = { ...ends, reachable: true, connected: true, biconnected: true, triconnected: true };
  const part = { features: [], result: () => result };
  const { facts } = route([ends.from, ends.to], { layer: { id: "roads" } }).report([part, part, part]);
  return new Map(facts).get("Separate ways");
}

test("separate ways are counted between two junctions, and not from one to itself", () => {
  assert.match(separateWays([0, 0], [1, 0]), /^Three or more between the junctions/);
  assert.equal(separateWays([0, 0], [0, 0]), undefined);
});
