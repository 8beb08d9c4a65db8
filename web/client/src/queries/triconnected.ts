import type { Bytes } from "../bytes.js";
import type { Results } from "../types.js";
import { Forest } from "../walk/forest.js";
import { junctionVertex, type Network, networkQuery } from "../walk/network.js";
import { junctionEnds, type Trip, trip } from "../walk/trip.js";

/** The property of a path in the SPQR forest: whether it has an R-node, and the junctions that all its vertices hold. */
interface Holding {
  rigid: boolean;
  holds(junction: number): boolean;
}

// A Holding begins with a byte: the number of junctions that follow, or holdsAll, and a flag.
const countMask = 3;
const holdsAll = 3;
const rigidFlag = 4;

function readHolding(reader: Bytes): Holding {
  const code = reader.byte();
  const rigid = (code & rigidFlag) !== 0;
  const count = code & countMask;
  if (count === holdsAll) return { rigid, holds: () => true };
  const held = Array.from({ length: count }, () => reader.uvarint());
  return { rigid, holds: (junction) => held.includes(junction) };
}

/** The id of the vertex for two junctions. Pairs a < b are numbered in order of b, then of a, and pair n has 4n + 1. */
function pairVertex(u: number, v: number): number {
  const a = Math.min(u, v);
  const b = Math.max(u, v);
  return 4 * ((b * (b - 1)) / 2 + a) + 1;
}

function threeRoutes(network: Network, [u, v]: [number, number]): boolean {
  const forest = new Forest(network.proof, network.part("spqr"), readHolding);
  const path = forest.path(junctionVertex(u), junctionVertex(v));
  if (!path) return false;
  if (u === v) return true;

  // The vertices before `end` hold u, and those from `start` on hold v. Those in between hold both.
  const [[, end]] = path.walk(({ holds }) => !holds(u));
  const [[, fromEnd]] = path.backwards().walk(({ holds }) => !holds(v));
  const start = path.length - fromEnd;
  if (start >= end) return false;
  if (path.properties(start, end).some(({ rigid }) => rigid)) return true;

  const pair = forest.vertex(pairVertex(u, v));
  if (!pair) return false;
  // A pair within a larger block has three routes. A pair that is a whole block has only its own segments.
  const code = pair.data.uvarint();
  const wholeBlock = code % 2 === 1;
  const segments = Math.floor(code / 2);
  return !wholeBlock || segments >= 3;
}

/** Whether three independent routes join two places. */
export const triconnected = networkQuery<Trip>({
  name: "triconnected",
  method: "GET",
  path: "/network/triconnected",
  parameters: trip,
  walk(network, parameters): Results["triconnected"] {
    const [ends, junctions] = junctionEnds(network, parameters);
    return { ...ends, triconnected: junctions !== undefined && threeRoutes(network, junctions) };
  },
});
