import type { Results } from "../types.js";
import { networkQuery } from "../walk/network.js";
import { spanningPath } from "../walk/spanning.js";
import { junctionEnds, type Trip, trip } from "../walk/trip.js";

/** Whether roads join two places. */
export const connected = networkQuery<Trip>({
  name: "connected",
  method: "GET",
  path: "/network/connected",
  parameters: trip,
  walk(network, parameters): Results["connected"] {
    const [ends, junctions] = junctionEnds(network, parameters);
    const path = junctions && spanningPath(network, junctions);
    return { ...ends, connected: path !== undefined };
  },
});
