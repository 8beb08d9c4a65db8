// Builds each recipe with Vite, and runs it in Chromium against the demo.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { build, preview } from "vite";
import { inRepository, startChromium, startDemo } from "../../ui/test/rig.js";

const recipes = ["maplibre", "leaflet", "openlayers"];
const root = inRepository("web/examples");
const outDir = mkdtempSync(join(tmpdir(), "gisd-examples-"));
const viewport = { width: 800, height: 500 };
let demo;
let site;
let browser;

before(async () => {
  demo = await startDemo();
  process.env.VITE_MIRROR = demo.url;
  process.env.VITE_KEY = demo.key;
  const input = recipes.map((name) => join(root, name, "index.html"));
  const config = { root, logLevel: "error", build: { outDir, rolldownOptions: { input } } };
  await build(config);
  site = await preview({ ...config, preview: { host: "127.0.0.1", port: 0 } });
  browser = await startChromium();
});

after(async () => {
  await Promise.all([browser?.close(), site?.close(), demo?.stop()]);
  rmSync(outDir, { recursive: true });
});

/** Opens a recipe, once `prepare` has had the page. SCREENSHOTS may name a folder for pictures of how each test ends. */
async function open(t, name, prepare) {
  const page = await browser.newPage({ viewport });
  const crashes = [];
  page.on("pageerror", (error) => crashes.push(error));
  t.after(async () => {
    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${t.name.replace(/\W+/g, "-")}.png`) });
    await page.close();
    assert.deepEqual(crashes, []);
  });
  await prepare?.(page);
  await page.goto(`${site.resolvedUrls.local[0]}${name}/`);
  return page;
}

const says = (page, text) => page.locator("#status", { hasText: text }).waitFor();

/** The share of the window that has the recipes' colour for land. */
async function landShare(page) {
  const png = (await page.screenshot()).toString("base64");
  return page.evaluate(async (encoded) => {
    const image = await createImageBitmap(await (await fetch(`data:image/png;base64,${encoded}`)).blob());
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    const pixels = new Uint32Array(context.getImageData(0, 0, image.width, image.height).data.buffer);
    return pixels.filter((pixel) => pixel === 0xff85b67f).length / pixels.length;
  }, png);
}

async function showsLand(page) {
  await says(page, "complete");
  for (const deadline = Date.now() + 30_000; (await landShare(page)) < 0.1; await setTimeout(100)) {
    assert.ok(Date.now() < deadline, "the map shows no land");
  }
}

/** Changes a letter of the property `name`, in tiles and in GeoJSON. */
const lie = (page) =>
  page.route(/\.mvt$|\/items\?/, async (route) => {
    const response = await route.fetch();
    const body = (await response.body()).toString("latin1").replaceAll("name", "nane");
    await route.fulfill({ response, body: Buffer.from(body, "latin1") });
  });

for (const name of recipes) {
  test(`${name} draws verified features, with their credit`, async (t) => {
    const page = await open(t, name);
    await showsLand(page);
    await page.getByText("Natural Earth").waitFor();
  });

  test(`${name} draws nothing that a mirror altered, and says why`, async (t) => {
    const page = await open(t, name, lie);
    await says(page, "altered");
    await page.waitForLoadState("networkidle");
    assert.equal(await landShare(page), 0);
  });

  test(`the docs show the code of ${name}`, () => {
    const code = readFileSync(join(root, name, "main.js"), "utf8");
    assert.ok(readFileSync(inRepository("docs/recipes.md"), "utf8").includes(`\`\`\`js\n${code}\`\`\``));
  });
}

for (const name of ["leaflet", "openlayers"]) {
  test(`${name} fills a view across the antimeridian`, async (t) => {
    const page = await open(t, name);
    await says(page, "complete");
    const isAcross = (response) => {
      const [west, , east] = new URL(response.url()).searchParams.get("bbox")?.split(",").map(Number) ?? [];
      return west > east;
    };
    const answered = page.waitForResponse(isAcross);
    await page.mouse.move(750, 250);
    await page.mouse.down();
    await page.mouse.move(100, 250, { steps: 3 });
    // A map glides on if it is let go while it moves.
    await setTimeout(200);
    await page.mouse.up();
    await answered;
    await showsLand(page);
  });
}

test("tiles are verified in a browser without WebCrypto", async (t) => {
  const page = await open(t, "maplibre", (blank) => blank.addInitScript(() => delete Crypto.prototype.subtle));
  assert.equal(await page.evaluate(() => crypto.subtle), undefined);
  await showsLand(page);
});
