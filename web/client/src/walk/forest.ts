import type { Bytes } from "../bytes.js";
import { holds, need } from "../errors.js";
import { ForestKindForest, ForestKindFork, ForestKindIDs, ForestKindSolid, ForestKindVertex } from "../format.js";
import type { Node, Proof } from "../proof.js";
import { halves, openPath, type Property, readHead, type Subpath } from "./path.js";

export interface Vertex {
  id: number;
  data: Bytes;
  link?: Node;
}

/** Where the way to a vertex passes through one solid path. */
interface Step<P> {
  /** The place of the solid path among those that hang from the same vertex, or among the roots. */
  slot: number;
  solid: Subpath<P>;
  /** The leaf of the solid path at which the way ends, or leaves it. */
  index: number;
}

/** The leaves from ≤ i < to of a solid path. */
type Piece<P> = [solid: Subpath<P>, from: number, to: number];

export const noProperty = (): undefined => undefined;

const reverse = <P>(path: Subpath<P>): Subpath<P> => ({ ...path, backwards: !path.backwards });

/** The leaves of a solid path from one index to another, both included, in either direction. */
function piece<P>(solid: Subpath<P>, from: number, to: number): Piece<P> {
  if (from <= to) return [solid, from, to + 1];
  return [reverse(solid), solid.length - 1 - from, solid.length - to];
}

/** A branch's halves in the order in which they are read. */
function ordered<P>(proof: Proof, path: Subpath<P>, property: Property<P>): Subpath<P>[] {
  const stored = halves(proof, path, property);
  return path.backwards ? stored.map(reverse).reverse() : stored;
}

/** Reads a leaf of a solid path. */
function readVertex(proof: Proof, leaf: Node): Vertex {
  const node = leaf.kind === ForestKindFork ? proof.open(leaf).children[0] : leaf;
  const [data, [link]] = proof.read(node, ForestKindVertex);
  return { id: data.uvarint(), data, link };
}

/** Descends a path whose property begins with its first id, to the leaf where an id belongs. */
export function leafOfId<P>(
  proof: Proof,
  path: Subpath<P>,
  property: Property<P>,
  first: (p: P) => number,
  id: number,
): Node {
  while (path.length > 1) {
    const both = halves(proof, path, property);
    path = both[first(both[1].property) <= id ? 1 : 0];
  }
  return path.node;
}

/** The vertices from one vertex of a tree to another. */
export class TreePath<P> {
  readonly length: number;

  constructor(
    private readonly proof: Proof,
    private readonly property: Property<P>,
    private readonly pieces: Piece<P>[],
  ) {
    this.length = pieces.reduce((sum, [, from, to]) => sum + to - from, 0);
  }

  backwards(): TreePath<P> {
    const pieces = this.pieces.map(([p, from, to]): Piece<P> => [reverse(p), p.length - to, p.length - from]);
    return new TreePath(this.proof, this.property, pieces.reverse());
  }

  at(i: number): Vertex {
    const [[leaf]] = this.#cover(i, i + 1, () => true);
    return readVertex(this.proof, leaf.node);
  }

  /** The properties whose join is that of the vertices from ≤ i < to. */
  properties(from: number, to: number): P[] {
    return Array.from(this.#cover(from, to), ([part]) => part.property);
  }

  /** Yields each vertex that `enter` lets it reach, with its index. */
  *walk(enter: (property: P) => boolean): Generator<[Vertex, number], void> {
    for (const [leaf, index] of this.#cover(0, this.length, enter)) yield [readVertex(this.proof, leaf.node), index];
  }

  /** Yields the largest subpaths within a range or, with `enter`, its leaves: each with the index of its first vertex. */
  *#cover(from: number, to: number, enter?: (property: P) => boolean): Generator<[Subpath<P>, number], void> {
    let start = 0;
    for (const [solid, first, end] of this.pieces) {
      const lo = Math.max(from, start);
      const hi = Math.min(to, start + end - first);
      // Each subpath comes with the index that its first leaf would have in this path.
      const pending: [Subpath<P>, number][] = lo < hi ? [[solid, start - first]] : [];
      for (let next = pending.pop(); next; next = pending.pop()) {
        const [part, at] = next;
        if (at >= hi || at + part.length <= lo || enter?.(part.property) === false) continue;
        const whole = enter ? part.length === 1 : lo <= at && at + part.length <= hi;
        if (whole) {
          yield next;
        } else {
          const [a, b] = ordered(this.proof, part, this.property);
          pending.push([b, at + a.length], [a, at]);
        }
      }
      start += end - first;
    }
  }
}

/** Trees whose paths have a property. The mirror shows the way to a vertex, and its id is checked on arrival. */
export class Forest<P> {
  readonly #ids: Node;
  readonly #roots?: Subpath<undefined>;

  constructor(
    private readonly proof: Proof,
    node: Node,
    private readonly property: Property<P>,
  ) {
    const [ids, roots] = proof.open(node, ForestKindForest).children;
    this.#ids = ids;
    this.#roots = openPath(proof, roots, noProperty);
  }

  vertex(id: number): Vertex | undefined {
    return this.#find(id)?.vertex;
  }

  /** The path between two vertices that exist, unless they are in different trees. */
  path(u: number, v: number): TreePath<P> | undefined {
    const up = this.#find(u)?.steps;
    const down = this.#find(v)?.steps;
    holds(up && down, "a junction is not in its network");
    if (up[0].slot !== down[0].slot) return undefined;

    // The two ways part in the solid path of step `top`. The last leaf of each later one is the nearest to the root.
    const together = (i: number): boolean =>
      i + 1 < Math.min(up.length, down.length) && up[i].index === down[i].index && up[i + 1].slot === down[i + 1].slot;
    let top = 0;
    while (together(top)) top++;
    const climb = up.slice(top + 1).map(({ solid, index }) => piece(solid, index, solid.length - 1));
    const across = piece(up[top].solid, up[top].index, down[top].index);
    const descent = down.slice(top + 1).map(({ solid, index }) => piece(solid, solid.length - 1, index));
    return new TreePath(this.proof, this.property, [...climb.reverse(), across, ...descent]);
  }

  /** Follows a hint, which has a bit for each choice on the way. An empty hint claims that there is no such vertex. */
  #find(id: number): { vertex: Vertex; steps: Step<P>[] } | undefined {
    const { proof } = this;
    const hint = proof.hint().bytes();
    const wrong = "its proof leads to the wrong place in the network";
    if (hint.length === 0) {
      need(!this.#lists(id), wrong);
      return undefined;
    }
    // The highest 1 of the last byte marks the end of the bits.
    const last = hint[hint.length - 1];
    const size = 8 * (hint.length - 1) + 31 - Math.clz32(last);
    need(last !== 0 && this.#roots, wrong);
    let used = 0;
    const bit = (): number => {
      need(used < size, wrong);
      const value = (hint[used >> 3] >> (used & 7)) & 1;
      used++;
      return value;
    };
    const descend = <Q>(path: Subpath<Q>, property: Property<Q>): [Node, number] => {
      let index = 0;
      while (path.length > 1) {
        const both = ordered(proof, path, property);
        path = both[bit()];
        if (path === both[1]) index += both[0].length;
      }
      return [path.node, index];
    };

    const steps: Step<P>[] = [];
    let dashed = this.#roots;
    for (;;) {
      const [holder, slot] = descend(dashed, noProperty);
      const [head, [top]] = proof.read(holder, ForestKindSolid);
      const solid = readHead(head, top, this.property);
      const [leaf, index] = descend(solid, this.property);
      steps.push({ slot, solid, index });
      const [payload, children] = proof.read(leaf, ForestKindVertex, ForestKindFork);
      const goesOn = leaf.kind === ForestKindFork && bit() === 1;
      if (goesOn) {
        dashed = readHead(payload, children[1], noProperty);
        continue;
      }
      const vertex = readVertex(proof, leaf);
      need(vertex.id === id && used === size, wrong);
      return { vertex, steps };
    }
  }

  #lists(id: number): boolean {
    const firstId = (reader: Bytes): number => reader.uvarint();
    const path = openPath(this.proof, this.#ids, firstId);
    if (!path) return false;
    const leaf = leafOfId(this.proof, path, firstId, (first) => first, id);
    const [reader] = this.proof.read(leaf, ForestKindIDs);
    for (let listed = 0; reader.more; ) {
      listed += reader.uvarint();
      if (listed === id) return true;
    }
    return false;
  }
}
