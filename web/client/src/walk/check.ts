import type { Results } from "../types.js";
import { openGraph } from "./graph.js";
import { better, type Drive, Matcher, type Place } from "./match.js";
import { away, type Network, towards } from "./network.js";
import { type End, search } from "./route.js";

/** The least length from a drive's origin to its end. */
function shortest(network: Network, { origin, at }: Drive): number {
  const graph = openGraph(network);
  // `toFrom` is the direction in which the part of the track that ends at its `from` is driven.
  const ends = ({ junction, track, along }: Place, toFrom: number): End[] => {
    if (junction !== undefined) return [[graph.vertex(junction), [0, 0]]];
    const found: End[] = [];
    if (track.directions & toFrom) found.push([graph.vertex(track.from), [along, 0]]);
    if (track.directions & (away + towards - toFrom)) found.push([graph.vertex(track.to), [track.length - along, 0]]);
    return found;
  };
  const around = search(graph, ends(origin, towards), ends(at, away))?.[0] ?? Infinity;
  const gap = at.along - origin.along;
  const oneTrack = origin.junction === undefined && at.junction === undefined && origin.track === at.track;
  const direct = oneTrack && (gap === 0 || at.track.directions & (gap > 0 ? away : towards));
  return direct ? Math.min(Math.abs(gap), around) : around;
}

export function check(network: Network): Results["check"] {
  const { coordinates, tolerance } = network.walk.request;
  const matcher = new Matcher(network, coordinates, tolerance);
  let drives: Drive[] = [];
  for (let index = 0; index < coordinates.length; index++) {
    const before = drives;
    drives = index ? matcher.advance(index, before, true) : matcher.start(0);
    if (drives.length > 0) continue;
    const onRoad = index > 0 && matcher.start(index).length > 0;
    const reason = !onRoad ? "off-network" : matcher.advance(index, before, false).length > 0 ? "wrong-way" : "jump";
    return { valid: false, fault: { index, reason } };
  }
  const best = drives.reduce((a, b) => (better(b, a) ? b : a));
  return { valid: true, meters: best.length / 1000, shortest_meters: shortest(network, best) / 1000 };
}
