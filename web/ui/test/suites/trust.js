import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { inRepository, sees } from "../rig.js";
import { algeria, click, demo, editing, open, press, proxy, publishFor, rejects, says, square } from "../user.js";

test("rejects an altered feature and an old version, and marks an answer that is out of date", async (t) => {
  const page = await open(t, algeria);
  await sees(page, "land");
  await says(page, "key-origin", "This server supplied the key");
  await click(page);
  await sees(page, "found");
  const rename = editing(/locate/, ({ features }) => Object.assign(features[0].properties, { name: "Numidia" }));
  await rejects(page, rename, () => click(page), "altered");
  await sees(page, "land");

  await click(page);
  const question = await page.locator("#features code").textContent();
  const old = await (await fetch(demo.url + question)).text();
  await publishFor(t, "annex", "no-tiles=true", [square(-40, 0, 1)]);
  await says(page, "verdict .caution", /^Out of date.*since signed version/);
  await sees(page, "caution");
  await rejects(
    page,
    (path) => (path === question ? old : undefined),
    () => press(page, "Ask again"),
    "rolled back",
  );

  proxy.lie = () => Promise.reject();
  await click(page);
  await says(page, "verdict", /^No answer.*502/);
});

test("rejects swapped tiles, and does not draw them", async (t) => {
  // Each tile is replaced by a true one that is land, with the proof that belongs to it.
  const land = Buffer.from(await (await fetch(`${demo.url}/collections/countries/tiles/3/4/3.mvt`)).arrayBuffer());
  assert.match(land.toString(), /Algeria/);
  const page = await open(t, "#2/27/2.5", { lie: (path) => (/countries.*mvt/.test(path) ? land : undefined) });
  await says(page, "status.bad", /rejected and not drawn.*another question/);
  await page.waitForLoadState("networkidle");
  await sees(page, "backdrop");
});

test("uses a pasted key in place of the server's", async (t) => {
  const page = await open(t, algeria, { lie: (path) => (path === "/source.pub" ? "" : undefined) });
  const paste = async (key) => {
    await page.getByLabel("Content of the .pub file").fill(key);
    await press(page, "Use this key");
  };
  await says(page, "key-origin", "offers no key");
  await paste("not a key");
  await says(page, "key-error", /key/);
  await paste(demo.key);
  await says(page, "key-origin", "You pasted");
  await sees(page, "land");

  const folder = mkdtempSync(join(tmpdir(), "gisd-key-"));
  t.after(() => rmSync(folder, { recursive: true }));
  execFileSync(inRepository("gisd"), ["keygen", "--name", "other.example", "--out", join(folder, "other")], {
    stdio: "ignore",
  });
  proxy.lie = undefined;
  await press(page, "Paste a key");
  await paste(readFileSync(join(folder, "other.pub"), "utf8"));
  await says(page, "layers-state", /Rejected.*another key/);
  await sees(page, "backdrop");
});
