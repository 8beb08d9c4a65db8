import assert from "node:assert/strict";
import { test } from "node:test";
import { inRepository } from "../rig.js";
import { click, demo, drop, feature, open, press, says, square } from "../user.js";

test("uploads", async (t) => {
  const page = await open(t, "#3/0/-120");
  const field = (label) => page.getByLabel(label, { exact: true });
  const publish = async (name) => {
    await field("Layer name").fill(name);
    await field("Write token").fill(demo.token);
    await press(page, "Publish");
  };
  await says(page, "layers", "Countries");

  await t.test("each option of the form is a parameter of an upload", async () => {
    const { paths, components } = await (await fetch(`${demo.url}/api`)).json();
    const { parameters } = paths["/collections/{layer}"].put;
    const known = parameters.map(({ $ref }) => components.parameters[$ref.split("/").pop()].name);
    const offered = await page.locator("#upload-form [name]").evaluateAll((all) => all.map(({ name }) => name));
    assert.ok(offered.includes("attribution"));
    for (const name of offered) assert.ok(known.includes(name), name);
  });

  await t.test("a lone .shp is to be zipped, and a zip is published", async () => {
    await drop(page, "land.shp", "\0\0'\n");
    await says(page, "upload-state", /Zip it first.*\.dbf/);
    await field("File").setInputFiles(inRepository("samples/land.zip"));
    await page.getByText("Filters and tiles").click();
    await field("Top zoom").fill("1");
    await publish("land");
    await says(page, "upload-state", /Published127 features/);
    await says(page, "layers", "land127 features");
  });

  await t.test("advice names the form's fields", async () => {
    await drop(page, "depots.csv", "e;n\n3,5;28\n");
    await publish("depots");
    await says(page, "upload-state", /Not published.*“X property”/);
    await field("X property").fill("e");
    await field("Y property").fill("n");
    await press(page, "Publish");
    await says(page, "upload-state", /Published1 feature \(CSV/);
    await page.locator("#upload-form").evaluate((form) => form.reset());
  });

  await t.test("a dropped file's text stays text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const unclosed = square(-30, 0, 1, { name: markup, [markup]: markup });
    unclosed.geometry.coordinates[0].pop();
    await page.keyboard.press("Escape");
    await drop(page, "open.geojson", JSON.stringify(unclosed));
    await page.locator("#upload-dialog[open]").waitFor();
    assert.equal(await field("Layer name").inputValue(), "open");
    await publish(markup);
    await says(page, "upload-state li", /ring/);
    await says(page, "layers li:has([type=radio]:checked)", markup);
    await page.keyboard.press("Escape");
    await click(page);
    await says(page, "features", markup);
    assert.equal(await page.locator("aside img").count(), 0);
  });

  await t.test("a profile makes a network", async () => {
    const lane = feature(
      "LineString",
      [
        [-30, 5],
        [-29.99, 5],
      ],
      { highway: "residential" },
    );
    await drop(page, "lanes.geojson", JSON.stringify(lane));
    await page.getByText("Roads", { exact: true }).click();
    await field("Routes by bike").check();
    await publish("lanes");
    await says(page, "layers li:has([type=radio]:checked)", "lanes");
    assert.deepEqual(await page.locator("#profile option").allTextContents(), ["bike", "shortest, any road"]);
  });
});
