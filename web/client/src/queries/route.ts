import type { Results } from "../types.js";
import { openGraph } from "../walk/graph.js";
import { networkQuery, type Trip, trip } from "../walk/network.js";
import { endAt, search } from "../walk/search.js";

/** The shortest route between two places. */
export const route = networkQuery<Trip>({
  name: "route",
  method: "GET",
  path: "/network/route",
  parameters: trip,
  walk(network, parameters): Results["route"] {
    const [ends, junctions] = network.ends(parameters);
    if (!junctions) return { ...ends, reachable: false };
    const graph = openGraph(network);
    const [source, target] = junctions.map((junction) => endAt(graph, junction, 0));
    const found = search(graph, [source], [target]);
    if (!found) return { ...ends, reachable: false };
    for (const [edge, reversed] of found.hops) {
      for (const [segment, backwards] of edge.unpack(reversed)) network.draw(network.open(segment), backwards);
    }
    return { ...ends, reachable: true, meters: found.length / 1000 };
  },
});
