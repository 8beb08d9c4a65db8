import assert from "node:assert/strict";
import { test } from "node:test";
import { sees } from "../rig.js";
import { click, demo, editing, goTo, open, press, proxy, rejects, saveAndVerify, says, select } from "../user.js";

const oldBridge = "#17/57.685/11.8";

test("steps through a layer's versions, and takes no neighbouring state for the one asked", async (t) => {
  const { result } = await (await fetch(`${demo.url}/collections/closures/versions`)).json();
  const [now, closed, first] = result.versions.map(({ version }) => version);
  const page = await open(t, "#17.5/57.685/11.8");
  await says(page, "status.good", "verified");
  assert.ok(await page.locator("#versions").isHidden(), "a layer without history has no control");
  await select(page, "A bridge");
  await says(page, "version-label", `Now: version ${now}`);
  await goTo(page, oldBridge);
  await sees(page, "layer", 0, 60);

  await press(page, "Earlier version");
  await sees(page, "land", 0, 60);
  await click(page);
  await says(page, "verdict", new RegExp(`^Verified, as of version ${closed}.* until `));
  assert.doesNotMatch(await page.locator("#features").textContent(), /Old Bridge/);
  await says(page, "status.caution", `as it was in version ${closed}`);

  await page.getByRole("slider").press("ArrowLeft");
  await says(page, "verdict", `as of version ${first}`);
  await says(page, "features", "Old Bridge");
  assert.match(await saveAndVerify(page), new RegExp(`verified .*version=${first}`));

  // The true answer about the next state, relabelled as the answer to this question.
  const neighbour = async (path) => {
    if (!path.includes("closures/near")) return undefined;
    const answer = await (await fetch(demo.url + path.replace(`version=${first}`, `version=${closed}`))).json();
    answer.proof.request = path;
    return JSON.stringify(answer);
  };
  await rejects(page, neighbour, () => click(page));

  await press(page, "Now");
  await says(page, "verdict", /^Verified\d/);
  await says(page, "status.good", "verified");

  await select(page, "Countries");
  proxy.lie = editing(/closures\/versions/, ({ result }) => result.versions.splice(1, 1));
  await select(page, "A bridge");
  await says(page, "version-failure", /^Rejected/);
  assert.ok(await page.getByRole("slider").isHidden());
});
