import type { Results } from "../types.js";
import { type Edge, type Graph, openGraph, type Vertex, type Weight } from "./graph.js";
import { Heap } from "./heap.js";
import { away, type Network, towards } from "./network.js";

const never: Weight = [Infinity, Infinity];
const plus = (a: Weight, b: Weight): Weight => [a[0] + b[0], a[1] + b[1]];
const less = (a: Weight, b: Weight): boolean => a[0] < b[0] || (a[0] === b[0] && a[1] < b[1]);

/** The best way found so far from one side's ends to a vertex. */
interface Label {
  visit: Visit;
  weight: Weight;
  parent?: Visit;
  edge?: Edge;
}

interface Visit {
  vertex: Vertex;
  number: number;
  labels: (Label | undefined)[];
}

export type End = [Vertex, Weight];

/** Searches from both sides. It returns the least length, and its edges in order, each with whether it is reversed. */
export function search(graph: Graph, sources: End[], targets: End[]): [number, [Edge, boolean][]] | undefined {
  const visits = new Map<number, Visit>();
  const queue = (): Heap<Label> =>
    new Heap((a, b) => a.weight[0] - b.weight[0] || a.weight[1] - b.weight[1] || a.visit.number - b.visit.number);
  const [climb, core] = [
    [queue(), queue()],
    [queue(), queue()],
  ];
  const weightOf = (id: number, side: number): Weight => visits.get(id)?.labels[side]?.weight ?? never;
  let best = never;
  let meeting: Visit | undefined;

  function reach(side: number, vertex: Vertex, weight: Weight, parent?: Visit, edge?: Edge): void {
    const visit = visits.get(vertex.id) ?? { vertex, number: visits.size, labels: [] };
    visits.set(vertex.id, visit);
    if (!less(weight, weightOf(vertex.id, side))) return;
    const label = { visit, weight, parent, edge };
    visit.labels[side] = label;
    const through = plus(weight, weightOf(vertex.id, 1 - side));
    if (less(through, best)) [best, meeting] = [through, visit];
    if (vertex.tier === "core") core[side].push(label);
    else if (parent?.vertex.tier !== "hub") climb[side].push(label);
  }

  function settle(side: number, { visit, weight }: Label): void {
    const [onward, back] = side ? [towards, away] : [away, towards];
    const edges = graph.edges(visit.vertex);
    const beats = (e: Edge): boolean =>
      (e.directions & back) > 0 && less(plus(weightOf(e.far.id, side), e.weight), weight);
    if (visit.vertex.tier !== "core" && edges.some(beats)) return;
    for (const edge of edges)
      if (edge.directions & onward) reach(side, edge.far, plus(weight, edge.weight), visit, edge);
  }

  function drain(queues: Heap<Label>[], bound: (a: Weight, b: Weight) => Weight): void {
    for (;;) {
      const [a, b] = queues.map((queue, side) => {
        for (let top = queue.peek(); top && top !== top.visit.labels[side]; top = queue.peek()) queue.pop();
        return queue.peek()?.weight ?? never;
      });
      if (!less(bound(a, b), best)) return;
      const side = less(b, a) ? 1 : 0;
      settle(side, queues[side].pop() as Label);
    }
  }

  for (const [side, ends] of [sources, targets].entries()) for (const end of ends) reach(side, ...end);
  drain(climb, (a, b) => (less(b, a) ? b : a));
  drain(core, plus);

  const hops = (side: number): [Edge, boolean][] => {
    const found: [Edge, boolean][] = [];
    for (let at = meeting?.labels[side]; at?.edge; at = at.parent?.labels[side]) found.push([at.edge, side === 1]);
    return found;
  };
  return meeting && [best[0], hops(0).reverse().concat(hops(1))];
}

export function route(network: Network): Results["route"] {
  const [ends, junctions] = network.ends();
  if (!junctions) return { ...ends, reachable: false };
  const graph = openGraph(network);
  const [source, target] = junctions.map((junction): End => [graph.vertex(junction), [0, 0]]);
  const found = search(graph, [source], [target]);
  if (!found) return { ...ends, reachable: false };
  for (const [edge, reversed] of found[1]) {
    for (const [segment, backwards] of edge.unpack(reversed)) network.draw(network.open(segment), backwards);
  }
  return { ...ends, reachable: true, meters: found[0] / 1000 };
}
