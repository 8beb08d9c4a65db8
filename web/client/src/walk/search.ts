// The search for a shortest path: up the hierarchy from both ends, and then through its core.

import type { Edge, Graph, Vertex, Weight } from "./graph.js";
import { Heap } from "./heap.js";
import { away, towards } from "./network.js";

// The sides of the search: from the sources, and from the targets.
const forward = 0;
const backward = 1;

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

/** A junction at which a search may begin or end, so many millimetres from the true end. */
export const endAt = (graph: Graph, junction: number, length: number): End => [graph.vertex(junction), [length, 0]];

/** An edge, and whether it is travelled in reverse. */
type Hop = [Edge, boolean];

/** Returns the least length from any source to any target, and its hops in order. */
export function search(graph: Graph, sources: End[], targets: End[]): { length: number; hops: Hop[] } | undefined {
  const visits = new Map<number, Visit>();
  const queue = (): Heap<Label> =>
    new Heap((a, b) => a.weight[0] - b.weight[0] || a.weight[1] - b.weight[1] || a.visit.number - b.visit.number);
  const climb = [queue(), queue()];
  const core = [queue(), queue()];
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
    if (less(through, best)) {
      best = through;
      meeting = visit;
    }
    // A hub has an edge to every vertex that a best path climbs to, so what it reaches need not climb on.
    if (vertex.tier === "core") core[side].push(label);
    else if (parent?.vertex.tier !== "hub") climb[side].push(label);
  }

  function settle(side: number, { visit, weight }: Label): void {
    const onward = side === forward ? away : towards;
    const back = side === forward ? towards : away;
    const edges = graph.edges(visit.vertex);
    // If a neighbour offers a better way to this vertex, no best path climbs through it ("stall on demand").
    const beats = (e: Edge): boolean =>
      (e.directions & back) > 0 && less(plus(weightOf(e.far.id, side), e.weight), weight);
    if (visit.vertex.tier !== "core" && edges.some(beats)) return;
    for (const edge of edges) {
      if (edge.directions & onward) reach(side, edge.far, plus(weight, edge.weight), visit, edge);
    }
  }

  /** The least weight in a queue, once labels that have since been bettered are dropped from its top. */
  function least(queue: Heap<Label>, side: number): Weight {
    for (let top = queue.peek(); top; top = queue.peek()) {
      if (top === top.visit.labels[side]) return top.weight;
      queue.pop();
    }
    return never;
  }

  /** Settles vertices until the bound on any path still to be found is no less than the best. */
  function drain(queues: Heap<Label>[], bound: (a: Weight, b: Weight) => Weight): void {
    for (;;) {
      const a = least(queues[forward], forward);
      const b = least(queues[backward], backward);
      if (!less(bound(a, b), best)) return;
      const side = less(b, a) ? backward : forward;
      settle(side, queues[side].pop() as Label);
    }
  }

  for (const [vertex, weight] of sources) reach(forward, vertex, weight);
  for (const [vertex, weight] of targets) reach(backward, vertex, weight);
  drain(climb, (a, b) => (less(b, a) ? b : a));
  drain(core, plus);

  const hops = (side: number): Hop[] => {
    const found: Hop[] = [];
    for (let at = meeting?.labels[side]; at?.edge; at = at.parent?.labels[side])
      found.push([at.edge, side === backward]);
    return found;
  };
  if (!meeting) return undefined;
  return { length: best[0], hops: hops(forward).reverse().concat(hops(backward)) };
}
