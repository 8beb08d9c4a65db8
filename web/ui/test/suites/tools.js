import assert from "node:assert/strict";
import { test } from "node:test";
import { onMap, sees } from "../rig.js";
import {
  algeria,
  click,
  dragBox,
  editing,
  feature,
  goTo,
  open,
  press,
  publishFor,
  rejects,
  saveAndVerify,
  says,
  select,
  tool,
  use,
} from "../user.js";

const dropLast = (pattern) => editing(pattern, ({ features }) => features.pop());
const names = (page) => page.locator("#features tbody th").allTextContents();

test("each tool gives a verified answer, and rejects a forged one", async (t) => {
  const page = await open(t, algeria);
  await sees(page, "land");

  await t.test("a click tells of polygons, and the answer is saved with its proof", async () => {
    await says(page, "status", /verified$/);
    assert.deepEqual(await page.locator("#profile option").allTextContents(), ["shortest, any road"]);
    await click(page);
    await says(page, "verdict", /^Verified1 feature here.*Proof\d.*ms.*Version\d.*ago/);
    await says(page, "features", "Algeria");
    await sees(page, "found");
    assert.match(await saveAndVerify(page), /verified \/collections\/countries\/locate\?point=2\.\d+,2[67]/);

    await page.getByRole("switch").check();
    await says(page, "verdict", /Rejected.*renamed Algeria/);
    await sees(page, "land");
    await page.getByRole("switch").uncheck();
    await says(page, "verdict", /^Verified/);
  });

  await t.test("a box is listed in a table that sorts and opens", async () => {
    await dragBox(page);
    await says(page, "features", "Mali");
    await press(page, "Feature");
    const sorted = await names(page);
    assert.deepEqual(sorted, sorted.toSorted());
    await press(page, "Mali");
    await says(page, "features .details", "MLI");
    await goTo(page, algeria);
    await rejects(page, dropLast(/items/), () => dragBox(page));
  });

  await t.test("a shape is drawn corner by corner", async () => {
    const draw = async () => {
      for (const [right, down] of [
        [0, 0],
        [-60, 150],
        [10, 10],
      ])
        await click(page, right * 2, down);
      await press(page, "Finish");
    };
    await use(page, "Shape");
    await draw();
    await says(page, "verdict", /^Verified\d features, and none left out/);
    assert.ok((await names(page)).includes("Mali"));
    assert.match(await saveAndVerify(page), /verified .*intersects/);
    await rejects(page, dropLast(/intersects/), draw);
  });

  await t.test("a line crosses, and a ray goes on to its hit", async () => {
    const drawTo = (right) => async () => {
      await click(page);
      await click(page, right, 0);
    };
    const dropEdge = editing(/crossings/, ({ result }) => result.edges.pop());
    const moveHit = editing(/\/ray/, ({ result }) => Object.assign(result, { point: [5, 27] }));
    await use(page, "Line");
    await drawTo(200)();
    await says(page, "verdict", /^Verified.*Edges crossed/);
    await rejects(page, dropEdge, drawTo(200), "altered");
    await use(page, "Ray");
    await drawTo(30)();
    await says(page, "verdict", /^Verified.*First hit9\.\d+, (26\.9|27\.0)/);
    const [, x] = /First hit([\d.]+)/.exec(await page.locator("#verdict").textContent());
    await sees(page, "layer", Math.round(((x - 2.5) / 360) * 512 * 2 ** 4), 0);
    await rejects(page, moveHit, drawTo(30), "altered");
  });

  await t.test("a filter lists its matches, narrows the tools, and names a bad field", async () => {
    const find = async (text) => {
      await page.getByLabel("Filter Countries").fill(text);
      await page.keyboard.press("Enter");
    };
    await page.locator("#field-count").click();
    await press(page, "name text");
    await page.keyboard.type("LIKE 'Mal%'");
    assert.ok(await tool(page, "Ray").locator("input").isDisabled());
    await dragBox(page);
    await says(page, "verdict", /^Verified1 feature.*Filter"name" LIKE 'Mal%'/);
    await press(page, "Find");
    await says(page, "verdict", /^Verified3 features/);
    assert.deepEqual((await names(page)).sort(), ["Malawi", "Malaysia", "Mali"]);
    await rejects(page, dropLast(/filter=/), () => press(page, "Find"));
    await find("nmae = 'Mali'");
    await says(page, "verdict", /^No answer.*nmae/);
    await find("name =");
    await says(page, "verdict", /^Not asked.*character 7/);
    await page.getByLabel("Filter Countries").fill("");
  });

  await t.test("a click tells of a point in another layer, and tools for edges are off on points", async () => {
    await use(page, "Identify");
    await goTo(page, "#4/13.52/2.11");
    await click(page);
    await says(page, "features", /Cities.*Niamey.*Countries.*Niger/);
    await rejects(page, dropLast(/cities\/near/), () => click(page));
    await select(page, "Cities");
    assert.deepEqual(await page.locator("#tools label:has(:disabled)").allTextContents(), ["Line", "Ray"]);
    await use(page, "Nearest");
    await click(page);
    await says(page, "verdict", /^VerifiedThe 5 nearest/);
    assert.deepEqual((await names(page)).slice(0, 2), ["Niamey", "Ouagadougou"]);
    const reverse = editing(/cities\/near/, ({ features }) => features.reverse());
    await rejects(page, reverse, () => click(page), "altered");
  });
});

test("a large answer says that it is partial until it is whole", async (t) => {
  const grid = Array.from({ length: 10_100 }, (_, i) => feature("Point", [(i % 100) / 10, Math.floor(i / 100) / 10]));
  await publishFor(t, "grid", "no-tiles=true", grid);
  const page = await open(t, "#3/0/-120");
  await select(page, "grid");
  await says(page, "status.caution", "grid: not drawn until you zoom in");
  await press(page, "Find");
  await says(page, "verdict .caution", /only a part10,000 of 10,100 features/);
  await says(page, "features", "100 of 10,000 rows");
  assert.match(await saveAndVerify(page), /more pages follow/);
  await press(page, "Get more");
  await says(page, "verdict .good", /10,100 features, and none left out/);
  assert.match(await saveAndVerify(page), /the whole answer, 10,?100 features in 2 pages/);
  const key = await page.locator("#key-origin").boundingBox();
  assert.ok(key.y + key.height <= page.viewportSize().height, "the key's warning is in view");
});

test("works by keyboard, and by touch on a phone", async (t) => {
  const page = await open(t, algeria, { viewport: { width: 360, height: 700 } });
  await sees(page, "land");
  for (let tabs = 0; tabs < 3; tabs++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await says(page, "features", "Algeria");
  await tool(page, "Box").tap();
  await page.touchscreen.tap(...(await onMap(page, -150, -50)));
  await page.touchscreen.tap(...(await onMap(page, 120, 80)));
  await says(page, "features", "Mali");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

  const covered = await page.evaluate(() => {
    const map = document.querySelector("canvas").getBoundingClientRect();
    const overlap = ({ top, bottom, width }) =>
      width * Math.max(0, Math.min(bottom, map.bottom) - Math.max(top, map.top));
    const controls = [...document.querySelectorAll("#tools, #hint, #status, #credit, .maplibregl-ctrl")];
    return (
      controls.reduce((sum, control) => sum + overlap(control.getBoundingClientRect()), 0) / (map.width * map.height)
    );
  });
  assert.ok(covered < 0.15, `controls cover ${covered} of the map`);
});
