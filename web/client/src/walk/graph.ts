import { KindHierarchy, KindSegment, KindShortcut, KindTable, KindVertex } from "../format.js";
import type { Node, Proof } from "../proof.js";
import { type Network, splitArcCode } from "./network.js";

/** A length, and a number that settles equal lengths. */
export type Weight = readonly [length: number, tie: number];

export interface Vertex {
  id: number;
  tier: "lower" | "hub" | "core";
  node?: Node;
}

export interface Edge {
  far: Vertex;
  weight: Weight;
  directions: number;
  /** Gives its segments in the order of travel, each with whether that is from its `to`. */
  unpack(reversed: boolean): Iterable<[Node, boolean]>;
}

/** What a shortest path is searched in. */
export interface Graph {
  /** Only with a profile has a junction any other state than 0. */
  vertex(junction: number, state: number): Vertex;
  edges(vertex: Vertex): Edge[];
}

const tableFanOut = 4;
/** The bit of a hierarchy's flags that a walk reads. The others are for the source. */
const listsHubs = 1;

/** Finds item i in a table of n. Each child but the last holds the same number of items, a power of the fan-out. */
function item(proof: Proof, table: Node, i: number, n: number): Node {
  while (n > 1) {
    let part = 1;
    while (tableFanOut * part < n) part *= tableFanOut;
    const child = Math.floor(i / part);
    table = proof.open(table, KindTable).children[child];
    n = Math.min(part, n - child * part);
    i -= child * part;
  }
  return table;
}

/** Yields the segments of a way, which is a segment or a shortcut over two ways, in the order of travel. */
function* expand(proof: Proof, way: Node, reversed: boolean): Generator<[Node, boolean], void> {
  const pending: [Node, boolean][] = [[way, reversed]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, backwards] = next;
    const { payload, children } = proof.open(node, KindSegment, KindShortcut);
    if (node.kind === KindSegment) {
      yield next;
      continue;
    }
    // The half that is travelled first goes on the stack last.
    const order = backwards ? [0, 1] : [1, 0];
    for (const half of order) {
      const halfReversed = (payload[0] & (1 << half)) !== 0;
      pending.push([children[half], backwards !== halfReversed]);
    }
  }
}

export function hierarchy(proof: Proof, root: Node): Graph {
  const [header, [entries, top]] = proof.read(root, KindHierarchy);
  const listedTier = header.byte() & listsHubs ? "hub" : "core";
  const listed = header.uvarint();
  const size = header.uvarint();
  const tierOf = (id: number): Vertex["tier"] => (id >= listed ? "lower" : listedTier);
  return {
    vertex(junction) {
      const node = item(proof, entries, junction, size);
      const id = proof.read(node, KindVertex)[0].uvarint();
      return { id, tier: tierOf(id), node };
    },
    edges(vertex) {
      const [reader, children] = proof.read(vertex.node ?? item(proof, top, vertex.id, listed), KindVertex);
      reader.uvarint(); // its own id
      // The first child is the table of ways. Each later one is the far vertex of an arc to a lower vertex.
      const [ways] = children;
      let nextLower = 1;
      let id = 0;
      const edges: Edge[] = [];
      while (reader.more) {
        const i = edges.length;
        const arc = splitArcCode(reader.uvarint());
        id += arc.number;
        const far: Vertex = { id, tier: tierOf(id), node: undefined };
        if (far.tier === "lower") {
          far.node = children[nextLower];
          nextLower++;
        }
        edges.push({
          far,
          weight: [reader.uvarint(), reader.uvarint()],
          directions: arc.directions,
          unpack: (reversed) => expand(proof, item(proof, ways, i, edges.length), reversed !== arc.reversed),
        });
      }
      return edges;
    },
  };
}

/** The junctions themselves, for a network whose hierarchy has not been rebuilt since an edit. */
function plain(network: Network): Graph {
  const vertex = (id: number): Vertex => ({ id, tier: "core" });
  return {
    vertex,
    edges: ({ id }) =>
      network.arcs(id).map((arc) => ({
        far: vertex(arc.other),
        weight: [arc.length, arc.tie],
        directions: arc.directions,
        unpack: (reversed) => [[network.segment(arc.segment), reversed !== arc.reversed]],
      })),
  };
}

export function openGraph(network: Network): Graph {
  const root = network.part("hierarchy");
  return root ? hierarchy(network.proof, root) : plain(network);
}
