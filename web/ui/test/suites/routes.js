import assert from "node:assert/strict";
import { test } from "node:test";
import { sees } from "../rig.js";
import { algeria, click, drop, editing, goTo, open, rejects, saveAndVerify, says, use } from "../user.js";

// Drottninggatan leads east. This reply goes west along it, and the track east.
const westwards = JSON.stringify({ code: "Ok", routes: [{ geometry: "mwe_JqdahAb@lFd@zF" }] });
const points = [
  [11.969, 57.70594],
  [11.97026, 57.70613],
  [11.97145, 57.70631],
].map(([x, y]) => `<trkpt lon="${x}" lat="${y}"/>`);
const eastwards = `<gpx version="1.1"><trk><trkseg>${points.join("")}</trkseg></trk></gpx>`;

test("roads", async (t) => {
  const page = await open(t, algeria);
  await says(page, "layers", "Gothenburg");

  await t.test("Route finds the network, and gives a profile's time and how far each end moved", async () => {
    await use(page, "Route");
    await says(page, "layers li:has([type=radio]:checked)", "Roads of Gothenburg");
    await click(page, -60, 20);
    await click(page, 60, 40);
    await says(
      page,
      "verdict",
      /^Verified.*quickest.*“car”.*Time\d.*Length[\d.]+ k?mStart moved[\d.]+ mEnd moved[\d.]+ m/,
    );
    assert.match(await saveAndVerify(page), /verified .*network\/route.*profile=car/);
    const hurry = editing(/network\/route/, ({ result }) => Object.assign(result, { seconds: result.seconds / 2 }));
    await rejects(page, hurry, () => page.locator("#profile").selectOption("foot"));
    await page.locator("#profile").selectOption("");
    await says(page, "verdict", /^VerifiedThe shortest route.*Length.*Separate ways/);
  });

  await t.test("a dropped reply is checked, and its fault is marked", async () => {
    await drop(page, "osrm.json", westwards);
    await says(page, "verdict .caution", /not valid.*one-way street.*11\.97026, 57\.70613 \(index 1\).*OSRM/);
    await goTo(page, "#17/57.70613/11.97026");
    await sees(page, "fault", 0, 0);
    assert.match(await saveAndVerify(page), /verified .*network\/check/);
    const excuse = editing(/check/, (answer) => {
      answer.result = { valid: true, meters: 151, shortest_meters: 151 };
    });
    await rejects(page, excuse, () => drop(page, "osrm.json", westwards));
  });

  await t.test("so is a GPX track, and what cannot be read says why", async () => {
    await drop(page, "drive.gpx", eastwards);
    await says(page, "verdict .good", /The route is valid.*Length15\d m.*GPX/);
    await drop(page, "osrm.json", '{"code": "NoRoute", "message": "<b>Impossible</b>"}');
    await says(page, "verdict", /^The file was not checked.*<b>Impossible/);
  });

  await t.test("a click tells of a street", async () => {
    await use(page, "Identify");
    await goTo(page, "#17/57.70622/11.970855");
    await click(page);
    await says(page, "features", "Drottninggatan");
    await says(page, "credit", "© OpenStreetMap contributors");
    await says(page, "map .maplibregl-ctrl-scale", /\d+\sm/);
  });
});
