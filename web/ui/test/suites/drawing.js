import assert from "node:assert/strict";
import { test } from "node:test";
import { sees } from "../rig.js";
import { click, editing, goTo, open, proxy, publishFor, says, square } from "../user.js";

test("draws every layer, and exact features past the top zoom", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  for (const i of [10, 2, 3, 4]) await publishFor(t, `plot${i}`, "no-tiles=true", [square(-40, i, 1)]);
  // A tile of zoom 0 has a unit of 0.088°, so it puts this border at 30.059° west.
  const borough = square(-30.03, 0, 1, { BoroName: "Queens", code: "Q" });
  await publishFor(t, "boroughs", new URLSearchParams({ "max-zoom": 0, title: "Zones", attribution: markup }), [
    borough,
  ]);
  const page = await open(t, "#10/0.5/-30.03");

  await says(page, "status.good", /1 exact feature verified$/);
  await sees(page, "layer", 20);
  await sees(page, "backdrop", -20);
  await click(page, 20);
  await says(page, "features h4", "Queens");

  const titles = await page.locator("#layers b").allTextContents();
  assert.deepEqual(titles.slice(3), ["plot2", "plot3", "plot4", "plot10", "Rivers", "Roads of Gothenburg", "Zones"]);
  assert.equal(await page.locator("#layers [type=checkbox]:checked").count(), 10);
  await says(page, "layers li:last-child", markup);
  await says(page, "credit", markup);
  assert.equal(await page.locator("aside img, main img").count(), 0);

  proxy.lie = editing(/boroughs\/items/, ({ features }) => features.pop());
  await goTo(page, "#10/0.51/-30.03");
  await says(page, "status.bad", "Zones: shown as enlarged tiles, as its exact features were rejected");
  await sees(page, "layer", -20);

  // A layer that came while the page was open has the same colour after a reload.
  const colours = () => page.locator(".swatch").evaluateAll((all) => all.map(({ style }) => style.background));
  proxy.lie = undefined;
  await publishFor(t, "annex", "no-tiles=true", [square(-40, 20, 1)]);
  await click(page);
  await says(page, "layers", "annex");
  const before = await colours();
  proxy.lie = editing(/annex\/metadata/, ({ result }) => Object.assign(result, { title: "Forged" }));
  await page.reload();
  await says(page, "layers", /annex1 featureIts title, credit and fields were rejected/);
  assert.deepEqual(await colours(), before);
});
