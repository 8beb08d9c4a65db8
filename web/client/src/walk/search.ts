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

/** An edge, and whether it is travelled in reverse. */
export type Hop = [Edge, boolean];

/** A best path. `first` and `last` are the ids of its source and its target. */
interface Found {
  length: number;
  hops: Hop[];
  first: number;
  last: number;
}

/** Returns the best path from any source to any target. */
export function search(graph: Graph, sources: End[], targets: End[]): Found | undefined {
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

  if (!meeting) return undefined;
  const [before, first] = trail(meeting, forward);
  const [after, last] = trail(meeting, backward);
  return { length: best[0], hops: before.reverse().concat(after), first, last };
}

/** The hops from a visit to one side's end, and the id of that end. */
function trail(visit: Visit, side: number): [Hop[], number] {
  const hops: Hop[] = [];
  for (let at = visit.labels[side]; at?.edge && at.parent; at = visit.labels[side]) {
    hops.push([at.edge, side === backward]);
    visit = at.parent;
  }
  return [hops, visit.vertex.id];
}
