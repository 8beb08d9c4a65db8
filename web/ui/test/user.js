// What the suites share: a demo behind a proxy, a browser, and the things that a user does.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, before } from "node:test";
import { inRepository, onMap, startChromium, startDemo, startProxy } from "./rig.js";

export const algeria = "#4/27/2.5";
export let demo;
export let proxy;
let browser;
/** One tab serves all tests, since a new one compiles the scripts and the shaders again. */
let page;
let faults = [];

before(async () => {
  [demo, browser] = await Promise.all([startDemo(), startChromium()]);
  proxy = await startProxy(demo.url);
  page = await browser.newPage({ deviceScaleFactor: 0.5, hasTouch: true, reducedMotion: "reduce" });
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security|layers\.\S+:/.test(message.text()) && faults.push(message.text()));
  page.context().on("request", (request) => request.url().startsWith(proxy.url) || faults.push(request.url()));
});
after(() => Promise.all([browser?.close(), proxy?.stop(), demo?.stop()]));

/** Loads the page. The test fails if it throws, breaks its policy, or asks for anything outside its server. */
export async function open(t, view, { lie, viewport = { width: 860, height: 480 } } = {}) {
  faults = [];
  t.after(async () => {
    proxy.lie = undefined;
    await page.goto(`${proxy.url}ui/credit.txt`);
    await page.evaluate(() => localStorage.clear());
    assert.deepEqual(faults, []);
  });
  proxy.lie = lie;
  await page.setViewportSize(viewport);
  await page.goto(proxy.url + view);
  return page;
}

export async function says(page, id, text) {
  try {
    await page.locator(`#${id}`, { hasText: text }).first().waitFor();
  } catch (cause) {
    throw new Error(`#${id} says ${await page.locator(`#${id}`).allTextContents()}, not ${text}`, { cause });
  }
}

export const tool = (page, name) => page.locator("#tools label", { hasText: name });
export const use = (page, name) => tool(page, name).click();
export const select = (page, title) => page.locator("#layers label", { hasText: title }).click();
export const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();
export const click = async (page, right, down) => page.mouse.click(...(await onMap(page, right, down)));

/** Moves the map by its address, and waits until it has moved. */
export function goTo(page, view) {
  return page.evaluate((hash) => {
    location.hash = hash;
    return new Promise((moved) => addEventListener("hashchange", () => moved(), { once: true }));
  }, view);
}

export async function dragBox(page) {
  await use(page, "Box");
  await page.mouse.move(...(await onMap(page, -150, -100)));
  await page.mouse.down();
  await page.mouse.move(...(await onMap(page, 150, 100)), { steps: 2 });
  await page.mouse.up();
}

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

/** Saves the first answer on show, and returns what `gisd verify` says of the file. It throws if that rejects it. */
export async function saveAndVerify(page) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: /^Save/ }).first().click(),
  ]);
  return execFileSync(inRepository("gisd"), ["verify", await download.path(), "--pub", demo.pub], { encoding: "utf8" });
}

/** Returns a lie that changes the JSON of the answers whose path matches. */
export const editing = (pattern, change) => (path, body) => {
  if (!pattern.test(path)) return body;
  const answer = JSON.parse(body);
  change(answer);
  return JSON.stringify(answer);
};

/** Asks while the proxy lies, and waits for the page to reject the answer and list nothing. */
export async function rejects(page, lie, ask, reason = "") {
  proxy.lie = lie;
  await ask();
  await says(page, "verdict", new RegExp(`^Rejected.*${reason}`));
  assert.equal(await page.locator("#features").textContent(), "");
  proxy.lie = undefined;
}

/** Writes to the source, behind the page's back. */
export async function write(method, path, body) {
  const headers = { Authorization: `Bearer ${demo.token}` };
  const reply = await fetch(`${demo.url}/collections/${path}`, { method, headers, body: body && JSON.stringify(body) });
  assert.ok(reply.ok, await reply.text());
}

/** Publishes features as a layer until the test ends. */
export async function publishFor(t, name, parameters, features) {
  await write("PUT", `${name}?${parameters}`, { type: "FeatureCollection", features });
  t.after(() => write("DELETE", name));
}

export const feature = (type, coordinates, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: { type, coordinates },
});

export function square(x, y, size, properties) {
  const corners = [0, 1, 3, 2, 0].map((bits) => [x + size * (bits & 1), y + size * (bits >> 1)]);
  return feature("Polygon", [corners], properties);
}
