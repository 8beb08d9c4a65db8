import { holds } from "../errors.js";
import type { Results } from "../types.js";
import { Forest, noProperty } from "../walk/forest.js";
import { junctionVertex, type Network, networkQuery } from "../walk/network.js";
import { readPoints } from "../walk/points.js";
import { junctionEnds, type Trip, trip } from "../walk/trip.js";

/** In the forest of blocks, the path between two junctions of one block is junction, block, junction. */
const withinOneBlock = 3;
/** The data of a block that is more than a single segment. */
const notBridge = 0;

function walkBlocks(network: Network, parameters: Trip): Results["biconnected"] {
  const [ends, junctions] = junctionEnds(network, parameters);
  const apart = { ...ends, connected: false, biconnected: false };
  if (!junctions) return apart;
  const [u, v] = junctions;
  const forest = new Forest(network.proof, network.part("blocks"), noProperty);
  const path = forest.path(junctionVertex(u), junctionVertex(v));
  if (!path) return apart;

  const joined = { ...apart, connected: true };
  if (path.length > withinOneBlock) {
    // Every route passes the junction between the first two blocks.
    const [junction] = readPoints(path.at(2).data);
    return { ...joined, separator: { junction } };
  }
  if (path.length === 1 || path.at(1).data.byte() === notBridge) return { ...joined, biconnected: true };
  const bridge = network.arcs(u).find((arc) => arc.other === v);
  holds(bridge, "a segment is not in its network");
  const segment = network.open(network.segment(bridge.segment));
  const drawn = network.draw(segment, u !== segment.from);
  return { ...joined, separator: { segment: drawn.id } };
}

/** Whether two independent routes join two places, and if not, what separates them. */
export const biconnected = networkQuery<Trip>({
  name: "biconnected",
  method: "GET",
  path: "/network/biconnected",
  parameters: trip,
  walk: walkBlocks,
});
