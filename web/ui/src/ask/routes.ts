// Questions about a road network, and the words for their answers.

import type { Point, ReadRoute, Results } from "@geoauth/client";
import type { Geometry } from "geojson";
import { dot, line } from "../map/shapes.js";
import { distance, duration, place } from "../words.js";
import type { Inquiry, Report, Setting } from "./inquiry.js";
import type { Asked, Part } from "./part.js";

/** An end that moves further than this to reach a road is warned of. */
const farMeters = 250;

type Fact = [string, string];

export function route([from, to]: Point[], { layer, profile }: Setting): Inquiry {
  const trip = { layer: layer.id, from, to, snap: "road" } as const;
  // These know nothing of profiles, so beside one they would be about other roads and other ends.
  const links: Asked[] = [
    { query: "biconnected", ...trip },
    { query: "triconnected", ...trip },
  ];
  return {
    questions: [{ query: "route", ...trip, profile }, ...(profile ? [] : links)],
    report([part, ...others]) {
      const result = part.result<"route">();
      const { meters = 0, seconds, from_meters = 0, to_meters = 0 } = result;
      if (!result.from || !result.to) {
        return { caution: "Verified: no route", summary: "The network has no open road.", listings: [{ part }] };
      }
      const facts: Fact[] = [];
      if (seconds !== undefined) facts.push(["Time", duration(seconds)]);
      if (result.reachable) facts.push(["Length", distance(meters)]);
      facts.push(["Start moved", distance(from_meters)], ["End moved", distance(to_meters)]);
      const ways = others.length > 0 && separateWays(others);
      if (ways) facts.push(["Separate ways", ways]);
      const isFar = Math.max(from_meters, to_meters) > farMeters;
      const report: Report = {
        summary: profile ? `The quickest route for the profile “${profile}”.` : "The shortest route, on any road.",
        facts,
        notes: isFar ? ["An end lies far from any open road. The way to the road is not counted."] : [],
        // A road may have several segments in a row.
        listings: [{ part, rows: part.features.filter(({ id }, i, all) => id !== all[i - 1]?.id) }],
        found: [...travelled(part), dot(result.from), dot(result.to)],
        reveal: [...travelled(part), line([from, result.from]), line([to, result.to])],
        sketch: [dot(from), line([from, result.from]), dot(to), line([to, result.to])],
      };
      if (result.reachable) return report;
      const whom = profile ? ` for the profile “${profile}”` : "";
      return { ...report, caution: "Verified: no route", summary: `No road leads from the start to the end${whom}.` };
    },
  };
}

/** The features are whole segments, of which the route may use only a part of the first and of the last. */
function travelled(part: Part): (Geometry | null)[] {
  const { first_part, last_part } = part.result<"route">();
  const lines = part.features.map(({ geometry }) => geometry);
  if (first_part) lines[0] = first_part;
  if (last_part) lines[Math.max(lines.length - 1, 0)] = last_part;
  return lines;
}

/** The answers are about the junction next to each end. One junction is triconnected with itself, even in a dead end. */
function separateWays([two, three]: Part[]): string | undefined {
  const { connected, biconnected, from_junction, to_junction } = two.result<"biconnected">();
  if (!connected) return "None";
  if (`${from_junction}` === `${to_junction}`) return undefined;
  const fewer = biconnected ? "Two" : "One";
  const count = three.result<"triconnected">().triconnected ? "Three or more" : fewer;
  return `${count} between the junctions next to its ends, ignoring direction`;
}

const faults: Record<NonNullable<Results["check"]["fault"]>["reason"], string> = {
  "off-network": "It leaves the roads",
  "wrong-way": "It goes against a one-way street",
  jump: "It jumps to a road that it cannot reach that way",
  closed: "It uses a road that is closed to this profile",
  "forbidden-turn": "It makes a forbidden turn",
};

/** Whether a route from a file follows the roads. */
export function check({ line: body, description }: ReadRoute, { layer, profile, tolerance }: Setting): Inquiry {
  const { coordinates } = body;
  const sketch = [body, dot(coordinates[0])];
  const terms: Fact[] = [
    ["Read as", description],
    ["Checked for", `${profile ?? "any traffic"}, within ${distance(tolerance)}`],
  ];
  return {
    questions: [{ query: "check", layer: layer.id, body, profile, tolerance }],
    sketch,
    report([part]) {
      const { fault, meters = 0, shortest_meters, seconds, best_seconds } = part.result<"check">();
      const listings = [{ part }];
      if (fault) {
        const { index, reason } = fault;
        const mayBeRough = reason === "off-network" || reason === "jump";
        return {
          caution: "Verified: the route is not valid",
          summary: `${faults[reason]}, at the red mark.`,
          facts: [["Fault", `${place(coordinates[index])} (index ${index})`], ...terms],
          notes: mayBeRough ? ["A GPS track or a simplified line may need a wider tolerance."] : [],
          listings,
          faults: [dot(coordinates[index]), ...(index > 0 ? [line(coordinates.slice(index - 1, index + 1))] : [])],
        };
      }
      const facts: Fact[] = [];
      if (seconds !== undefined) facts.push(["Time", duration(seconds)]);
      if (best_seconds !== undefined) facts.push(["Quickest route", duration(best_seconds)]);
      facts.push(["Length", distance(meters)]);
      if (shortest_meters !== undefined) facts.push(["Shortest route", distance(shortest_meters)]);
      const summary = "The route is valid: it follows the roads.";
      return { summary, facts: [...facts, ...terms], listings, found: [body], sketch: [dot(coordinates[0])] };
    },
  };
}
