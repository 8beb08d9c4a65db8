import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { inRepository, onMap, sees, startChromium, startDemo, startProxy } from "./rig.js";

const algeria = "#4/27/2.5";
const desktop = { viewport: { width: 1000, height: 640 } };
let demo, proxy, browser;

before(async () => {
  demo = await startDemo();
  proxy = await startProxy(demo.url);
  browser = await startChromium();
});
after(() => Promise.all([browser?.close(), proxy?.stop(), demo?.stop()]));

/** Opens the page. The test fails if it throws, breaks its policy, or asks for anything outside its server. */
async function open(t, view, { lie, device = desktop } = {}) {
  proxy.lie = lie;
  const page = await browser.newPage(device);
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security/.test(message.text()) && faults.push(message.text()));
  page.context().on("request", (request) => request.url().startsWith(proxy.url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(proxy.url + view);
  return page;
}

const says = (page, id, text) => page.locator(`#${id}`, { hasText: text }).waitFor();
const choose = (page, label) => page.locator("label", { hasText: label }).first().click();
const click = async (page, right, down) => page.mouse.click(...(await onMap(page, right, down)));

async function dragBox(page) {
  await choose(page, "Box");
  await page.mouse.move(...(await onMap(page, -150, -100)));
  await page.mouse.down();
  await page.mouse.move(...(await onMap(page, 150, 100)), { steps: 2 });
  await page.mouse.up();
}

/** Returns a lie that changes the JSON of the answers whose path matches. */
const editing = (pattern, change) => (path, body) => {
  if (!pattern.test(path)) return body;
  const answer = JSON.parse(body);
  change(answer);
  return JSON.stringify(answer);
};

async function publish(page, name, file) {
  await page.getByRole("button", { name: "Upload" }).click();
  if (file) await page.getByLabel("File", { exact: true }).setInputFiles(file);
  await page.getByLabel("Layer name").fill(name);
  await page.getByLabel("Write token").fill(demo.token);
  await page.getByRole("button", { name: "Publish" }).click();
}

test("draws tiles, and verifies each kind of question", async (t) => {
  const page = await open(t, algeria);
  await sees(page, "land");
  await says(page, "tiles", /\d+ tiles? verified$/);
  await says(page, "key-origin", "This server supplied the key");
  await click(page);
  await says(page, "verdict", /Verified.*1 feature.*Proof\d.*ms.*Version\d.*ago/);
  await says(page, "features", "Algeria");
  await sees(page, "found");

  await page.getByRole("switch").check();
  await says(page, "verdict", /Rejected.*renamed Algeria/);
  await sees(page, "land");
  await page.getByRole("switch").uncheck();
  await sees(page, "found");

  await dragBox(page);
  await says(page, "features", "Mali");
  for (const [tool, fact] of [
    ["Line", "Edges crossed"],
    ["Ray", "First hit"],
  ]) {
    await choose(page, tool);
    await click(page);
    await click(page, 200, 0);
    await says(page, "verdict", new RegExp(`Verified.*${fact}`));
  }
  await choose(page, "cities");
  await choose(page, "Nearest");
  await click(page);
  await says(page, "verdict", /Verified.*5 features/);
  await choose(page, "gothenburg");
  await click(page, -60, 40);
  await click(page, 80, 60);
  await says(page, "verdict", /Verified.*segments.*Shortest route[\d.]+ k?m.*ConnectedYes/);
});

test("works by keyboard, and by touch on a phone", async (t) => {
  const page = await open(t, algeria, {
    device: { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true },
  });
  await sees(page, "land");
  for (let tabs = 0; tabs < 3; tabs++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await says(page, "features", "Algeria");
  await page.locator("label", { hasText: "Box" }).tap();
  await page.touchscreen.tap(...(await onMap(page, -150, -50)));
  await page.touchscreen.tap(...(await onMap(page, 120, 80)));
  await says(page, "features", "Mali");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("rejects an altered feature, a dropped one and an old version, and draws none", async (t) => {
  const page = await open(t, algeria);
  const rejects = async (lie, ask, reason) => {
    proxy.lie = undefined;
    await ask();
    await says(page, "verdict", /^Verified/);
    await sees(page, "found");
    proxy.lie = lie;
    await ask();
    await says(page, "verdict", new RegExp(`^Rejected.*${reason}`));
    await sees(page, "land");
    assert.equal(await page.locator("#features").textContent(), "");
  };
  await sees(page, "land");
  const rename = editing(/locate/, ({ features }) => Object.assign(features[0].properties, { name: "Numidia" }));
  await rejects(rename, () => click(page), "altered");

  proxy.lie = undefined;
  await click(page);
  const question = await page.locator("#verdict code").textContent();
  const old = await (await fetch(demo.url + question)).text();
  const headers = { Authorization: `Bearer ${demo.token}` };
  assert.ok((await fetch(`${demo.url}/collections/rivers`, { method: "DELETE", headers })).ok);
  await rejects(
    (path) => (path === question ? old : undefined),
    () => click(page),
    "rolled back",
  );

  await rejects(
    editing(/items/, ({ features }) => features.pop()),
    () => dragBox(page),
    "(altered|incomplete)",
  );

  proxy.lie = () => Promise.reject();
  await dragBox(page);
  await says(page, "verdict", /^No answer.*502/);
});

test("rejects swapped tiles, and does not draw them", async (t) => {
  // Each tile is replaced by a true one that is land, with the proof that belongs to it.
  const land = Buffer.from(await (await fetch(`${demo.url}/collections/countries/tiles/5/16/13.mvt`)).arrayBuffer());
  assert.match(land.toString(), /Algeria/);
  const page = await open(t, algeria, { lie: (path) => (/countries.*mvt/.test(path) ? land : undefined) });
  await says(page, "tiles", /rejected and not drawn.*another question/);
  await page.waitForLoadState("networkidle");
  await sees(page, "sea");
});

test("uses a pasted key in place of the server's", async (t) => {
  const page = await open(t, algeria, { lie: (path) => (path === "/source.pub" ? "" : undefined) });
  const paste = async (key) => {
    await page.getByLabel("Content of the .pub file").fill(key);
    await page.getByRole("button", { name: "Use this key" }).click();
  };
  await says(page, "key-origin", "offers no key");
  await paste("not a key");
  await says(page, "key-error", /key/);
  await paste(demo.key);
  await says(page, "key-origin", "You pasted");
  await sees(page, "land");

  const other = await startDemo();
  await other.stop();
  proxy.lie = undefined;
  await page.getByRole("button", { name: "Paste a key" }).click();
  await paste(other.key);
  await says(page, "layers-state", /Rejected.*another key/);
  await sees(page, "sea");
});

test("uploads a table whose columns the user names", async (t) => {
  const page = await open(t, algeria);
  await sees(page, "land");
  const table = { name: "depots.csv", mimeType: "text/csv", buffer: Buffer.from("e;n\n3,5;28\n") };
  await publish(page, "depots", table);
  await says(page, "upload-state", /Not published.*x-property/);
  await page.getByText("More options").click();
  await page.getByLabel("CSV: x property").fill("e");
  await page.getByLabel("CSV: y property").fill("n");
  await page.click("#upload-send");
  await says(page, "upload-state", /Published1 feature \(CSV/);
});

test("uploads a shapefile and a dropped file, and shows their text as text", async (t) => {
  const page = await open(t, algeria);
  await sees(page, "land");
  await publish(page, "land", inRepository("samples/land.zip"));
  await says(page, "upload-state", /Published127 features/);
  await says(page, "layers", "land127 features");
  await page.keyboard.press("Escape");

  const markup = "<img src=x onerror=alert(1)>";
  const geometry = {
    type: "Polygon",
    coordinates: [
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
    ],
  };
  const text = JSON.stringify({ type: "Feature", properties: { name: markup, [markup]: markup }, geometry });
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "open.geojson"));
    return transfer;
  }, text);
  await page.dispatchEvent("main", "drop", { dataTransfer });
  assert.equal(await page.getByLabel("Layer name").inputValue(), "open");
  await page.keyboard.press("Escape");
  await publish(page, markup);
  await says(page, "upload-state li", /ring/);
  await says(page, "layers", markup);
  await page.keyboard.press("Escape");
  await click(page);
  await says(page, "features", markup);
  assert.equal(await page.locator("aside img").count(), 0);
});

test("the demo credits its samples on the map", async (t) => {
  await says(await open(t, algeria), "credit", "© OpenStreetMap contributors");
});
