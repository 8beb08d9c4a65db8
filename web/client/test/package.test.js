import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { startDemo } from "./fixtures.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

test("the packed package, installed in an empty folder, verifies an answer from the demo", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "gisd-client-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const demo = await startDemo();
  t.after(demo.stop);
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, encoding: "utf8", stdio: "pipe" });

  // The declared dependencies are packed too, so that the test needs no registry.
  const { dependencies } = JSON.parse(readFileSync(here("../package.json")));
  const copies = Object.keys(dependencies).map((name) => {
    cpSync(here(`../../node_modules/${name}`), join(folder, "copies", name), { recursive: true });
    return `./copies/${name}`;
  });
  run("npm", "pack", "--ignore-scripts", here(".."), ...copies);
  rmSync(join(folder, "copies"), { recursive: true });
  const packed = readdirSync(folder).map((name) => `./${name}`);
  writeFileSync(join(folder, "package.json"), '{"type": "module"}');
  run("npm", "install", "--offline", "--no-audit", ...packed);

  writeFileSync(
    join(folder, "app.ts"),
    `import { Client } from "@geoauth/client";
    const client = new Client(${JSON.stringify({ mirrors: [demo.url], key: demo.key })});
    const answer = await client.ask({ query: "locate", layer: "countries", point: [2.35, 48.86] });
    const nearest = await client.ask({ query: "nearest", layer: "cities", point: [2.35, 48.86], k: 2 });
    if (!nearest.missing) console.log(answer.features[0].properties?.name, nearest.result.meters.length);`,
  );
  run(here("../../node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "app.ts");
  assert.equal(run(process.execPath, "app.js"), "France 2\n");
});

test("an app that only shows tiles loads under 15 KB gzipped", (t) => {
  const contents = `import { protocol, TileClient } from "@geoauth/client/tiles";
    addProtocol("gisd", protocol(new TileClient(options)));`;
  const stdin = { contents, resolveDir: here(".") };
  const options = { stdin, bundle: true, minify: true, splitting: true, format: "esm", outdir: "out", write: false };
  // The fallback for browsers without WebCrypto's Ed25519 is a file of its own, which others never fetch.
  const loaded = buildSync(options).outputFiles.filter(({ path }) => !/ed25519-\w+\.js$/.test(path));
  const size = loaded.reduce((sum, file) => sum + gzipSync(file.contents).length, 0);
  t.diagnostic(`${size} bytes`);
  assert.ok(size < 15_000, `${size} bytes`);
});

test("the whole verifier is under 60 KB gzipped", (t) => {
  const contents = 'export { Client, parseKey, protocol, verify } from "./index.js";';
  const stdin = { contents, resolveDir: here("../dist") };
  const options = { stdin, bundle: true, minify: true, format: "esm", write: false };
  const size = gzipSync(buildSync(options).outputFiles[0].contents).length;
  t.diagnostic(`${size} bytes`);
  assert.ok(size < 60_000, `${size} bytes`);
});
