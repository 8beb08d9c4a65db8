import type { Node, Proof } from "../proof.js";
import { type Network, segmentKind } from "./network.js";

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
  vertex(junction: number): Vertex;
  edges(vertex: Vertex): Edge[];
}

/** Finds item i in a table of n. */
function item(proof: Proof, table: Node, i: number, n: number): Node {
  while (n > 1) {
    let part = 1;
    while (4 * part < n) part *= 4;
    const child = Math.floor(i / part);
    table = proof.open(table, 81).children[child];
    n = Math.min(part, n - child * part);
    i -= child * part;
  }
  return table;
}

function* expand(proof: Proof, way: Node, reversed: boolean): Generator<[Node, boolean], void> {
  const pending: [Node, boolean][] = [[way, reversed]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, backwards] = next;
    const { payload, children } = proof.open(node, segmentKind, 83);
    if (node.kind === segmentKind) yield next;
    else
      for (const i of backwards ? [0, 1] : [1, 0])
        pending.push([children[i], backwards !== ((payload[0] >> i) & 1) > 0]);
  }
}

function hierarchy(proof: Proof, root: Node): Graph {
  const [header, [entries, top]] = proof.read(root, 80);
  const [hubs, listed, size] = [header.byte(), header.uvarint(), header.uvarint()];
  const tierOf = (id: number): Vertex["tier"] => (id >= listed ? "lower" : hubs ? "hub" : "core");
  return {
    vertex(junction) {
      const node = item(proof, entries, junction, size);
      const id = proof.read(node, 82)[0].uvarint();
      return { id, tier: tierOf(id), node };
    },
    edges(vertex) {
      const [reader, children] = proof.read(vertex.node ?? item(proof, top, vertex.id, listed), 82);
      reader.uvarint();
      const edges: Edge[] = [];
      for (let id = 0, lower = 1; reader.more; ) {
        const [i, code] = [edges.length, reader.uvarint()];
        id += Math.floor(code / 8);
        edges.push({
          far: { id, tier: tierOf(id), node: id >= listed ? children[lower++] : undefined },
          weight: [reader.uvarint(), reader.uvarint()],
          directions: code % 4,
          unpack: (reversed) => expand(proof, item(proof, children[0], i, edges.length), reversed !== code % 8 >= 4),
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
