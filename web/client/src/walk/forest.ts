import type { Bytes } from "../bytes.js";
import { need } from "../errors.js";
import { ForestKind } from "../format.js";
import type { Node, Proof } from "../proof.js";
import { halves, openPath, type Property, readHead, type Subpath } from "./path.js";

export interface Vertex {
  id: number;
  data: Bytes;
  link?: Node;
}

/** Where the way to a vertex passes through one solid path. */
interface Step<P> {
  slot: number;
  solid: Subpath<P>;
  index: number;
}

/** The leaves from ≤ i < to of a solid path. */
type Piece<P> = [solid: Subpath<P>, from: number, to: number];

export const noProperty = (): undefined => undefined;

const reverse = <P>(path: Subpath<P>): Subpath<P> => ({ ...path, backwards: !path.backwards });

/** A branch's halves in the order in which they are read. */
function ordered<P>(proof: Proof, path: Subpath<P>, property: Property<P>): Subpath<P>[] {
  const stored = halves(proof, path, property);
  return path.backwards ? stored.map(reverse).reverse() : stored;
}

/** Reads a leaf of a solid path. */
function readVertex(proof: Proof, leaf: Node): Vertex {
  const node = leaf.kind === ForestKind.Fork ? proof.open(leaf).children[0] : leaf;
  const [data, [link]] = proof.read(node, ForestKind.Vertex);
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
    const [[leaf]] = this.cover(i, i + 1, () => true);
    return readVertex(this.proof, leaf.node);
  }

  /** The properties whose join is that of the vertices from ≤ i < to. */
  properties(from: number, to: number): P[] {
    return Array.from(this.cover(from, to), ([part]) => part.property);
  }

  /** Yields each vertex that `enter` lets it reach, with its index. */
  *walk(enter: (property: P) => boolean): Generator<[Vertex, number], void> {
    for (const [leaf, index] of this.cover(0, this.length, enter)) yield [readVertex(this.proof, leaf.node), index];
  }

  /** Yields the largest subpaths within a range or, with `enter`, its leaves: each with the index of its first vertex. */
  private *cover(from: number, to: number, enter?: (property: P) => boolean): Generator<[Subpath<P>, number], void> {
    let start = 0;
    for (const [solid, first, end] of this.pieces) {
      const [lo, hi] = [Math.max(from, start), Math.min(to, start + end - first)];
      const pending: [Subpath<P>, number][] = lo < hi ? [[solid, start - first]] : [];
      for (let next = pending.pop(); next; next = pending.pop()) {
        const [part, at] = next;
        if (at >= hi || at + part.length <= lo || enter?.(part.property) === false) continue;
        if (enter ? part.length === 1 : lo <= at && at + part.length <= hi) {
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
  private readonly ids: Node;
  private readonly roots?: Subpath<undefined>;

  constructor(
    private readonly proof: Proof,
    node: Node,
    private readonly property: Property<P>,
  ) {
    const [ids, roots] = proof.open(node, ForestKind.Forest).children;
    this.ids = ids;
    this.roots = openPath(proof, roots, noProperty);
  }

  vertex(id: number): Vertex | undefined {
    return this.find(id)?.[0];
  }

  /** The path between two vertices that exist, unless they are in different trees. */
  path(u: number, v: number): TreePath<P> | undefined {
    const [up, down] = [this.find(u)?.[1], this.find(v)?.[1]];
    need(up && down, "a junction is not in its network");
    if (up[0].slot !== down[0].slot) return undefined;
    let top = 0;
    while (up[top + 1] && down[top + 1] && up[top].index === down[top].index && up[top + 1].slot === down[top + 1].slot)
      top++;
    const piece = (p: Subpath<P>, from: number, to: number): Piece<P> =>
      from <= to ? [p, from, to + 1] : [reverse(p), p.length - 1 - from, p.length - to];
    return new TreePath(this.proof, this.property, [
      ...up
        .slice(top + 1)
        .reverse()
        .map(({ solid, index }) => piece(solid, index, solid.length - 1)),
      piece(up[top].solid, up[top].index, down[top].index),
      ...down.slice(top + 1).map(({ solid, index }) => piece(solid, solid.length - 1, index)),
    ]);
  }

  private find(id: number): [Vertex, Step<P>[]] | undefined {
    const { proof } = this;
    const hint = proof.hint().bytes();
    const wrong = "its proof leads to the wrong place in the network";
    if (hint.length === 0) {
      need(!this.lists(id), wrong);
      return undefined;
    }
    const last = hint[hint.length - 1];
    const size = 8 * (hint.length - 1) + 31 - Math.clz32(last);
    need(last && this.roots, wrong);
    let used = 0;
    const bit = (): number => {
      need(used < size, wrong);
      return (hint[used >> 3] >> (used++ & 7)) & 1;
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
    for (let dashed = this.roots; ; ) {
      const [holder, slot] = descend(dashed, noProperty);
      const [head, [top]] = proof.read(holder, ForestKind.Solid);
      const solid = readHead(head, top, this.property);
      const [leaf, index] = descend(solid, this.property);
      steps.push({ slot, solid, index });
      const [payload, children] = proof.read(leaf, ForestKind.Vertex, ForestKind.Fork);
      if (leaf.kind === ForestKind.Fork && bit()) {
        dashed = readHead(payload, children[1], noProperty);
        continue;
      }
      const vertex = readVertex(proof, leaf);
      need(vertex.id === id && used === size, wrong);
      return [vertex, steps];
    }
  }

  private lists(id: number): boolean {
    const firstId = (reader: Bytes): number => reader.uvarint();
    const path = openPath(this.proof, this.ids, firstId);
    if (!path) return false;
    const [reader] = this.proof.read(leafOfId(this.proof, path, firstId, Number, id), ForestKind.IDs);
    for (let listed = 0; reader.more; ) {
      listed += reader.uvarint();
      if (listed === id) return true;
    }
    return false;
  }
}
