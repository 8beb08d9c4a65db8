// The layers that the tests publish, and the edits that they make to them.
import { join } from "node:path";
import { release, run } from "./builds.js";

const layers = {
  countries: ["countries.geojson.gz", "--max-zoom", "3"],
  cities: ["cities.geojson.gz", "--max-zoom", "3"],
  rivers: ["rivers.geojson.gz", "--max-zoom", "2"],
  land: ["land.zip", "--no-tiles"],
  roads: ["gothenburg.geojson.gz", "--network", "--max-zoom", "12"],
};

/** Publishes the samples as the release has them, so the questions keep their meaning if a sample changes. */
export async function publish(build, destination) {
  for (const [layer, [file, ...flags]] of Object.entries(layers)) {
    await run(build.gisd, ["publish", join(release.root, "samples", file), "--layer", layer, ...flags, ...destination]);
  }
}

/**
 * Returns an edit of each layer that adds the feature `added/ROUND`, replaces one and deletes another.
 * The new geometries lie in the way of the questions. Rounds count from 1.
 */
export function edits(round) {
  const edit = (type, coordinates, replaced, deleted) => {
    const feature = {
      type: "Feature",
      properties: { name: `Ö "${round}"`, highway: "service", nested: [1e21, null, { a: 0.1 }] },
      geometry: { type, coordinates: JSON.parse(coordinates) },
    };
    const put = [`added/${round}`, replaced].map((id) => ({ ...feature, id }));
    return JSON.stringify({ put, delete: [deleted] });
  };
  const roads = [
    [4263151, 4263152],
    [4263151, 4263153],
  ];
  return {
    countries: edit("Polygon", `[[[0,45],[${4 + round},45],[3,52],[0,45]]]`, 10 + round, 20 + round),
    cities: edit("Point", `[2.${round},48.5,35]`, 10 + round, 2 + round),
    rivers: edit("LineString", `[[1,40],[${round},55]]`, 10 + round, 20 + round),
    land: edit("MultiPoint", `[[${round},48],[179,-17]]`, 10 + round, 20 + round),
    roads: edit(
      "LineString",
      `[[11.966425,57.7044241],[11.97,57.70${round}],[11.9794771,57.6974856]]`,
      ...roads[round - 1],
    ),
  };
}
