import type { Bytes } from "../bytes.js";
import { KindPointBucket } from "../format.js";
import type { Node, Proof } from "../proof.js";
import { chord2, unit, type Vector } from "../sphere.js";
import type { Point } from "../types.js";
import { Heap } from "./heap.js";
import { halves, openPath, type Subpath } from "./path.js";

/** The low and the high side on each axis of space. */
export type Sides = [number, number][];

const axes = [0, 1, 2];
/** In place of a grid, this says that the box is one point, given exactly. */
const onePoint = 255;

/** Reads a box whose sides are whole steps of 2^-grid, counted from -2 so that none is negative. */
export function readSides(reader: Bytes): Sides {
  const grid = reader.byte();
  const scale = 2 ** grid;
  return axes.map(() => {
    if (grid === onePoint) {
      const exact = reader.float();
      return [exact, exact];
    }
    const low = reader.uvarint() - 2 * scale;
    const high = low + reader.byte();
    return [low / scale, high / scale];
  });
}

/** The squared chord to the nearest place in a box. */
export function toSides(u: Vector, sides: Sides): number {
  const clamped = sides.map(([low, high], axis) => Math.min(Math.max(u[axis], low), high));
  return chord2(u, clamped);
}

interface Rank {
  chord: number;
  /** Which of the indexes it is in. */
  source: number;
  bucket: number;
  index: number;
}

export interface Neighbour extends Rank {
  point: Point;
  link: Node;
}

/** Yields the points of some indexes, nearest first. */
export function* neighbours(proof: Proof, indexes: (Node | undefined)[], from: Point): Generator<Neighbour, void> {
  const u = unit(from);
  const queue = new Heap<Neighbour | (Rank & { path: Subpath<Sides> })>(
    (a, b) => a.chord - b.chord || a.source - b.source || a.bucket - b.bucket || a.index - b.index,
  );
  const push = (path: Subpath<Sides>, source: number, bucket: number): void => {
    queue.push({ chord: toSides(u, path.property), source, bucket, index: -1, path });
  };
  for (const [source, node] of indexes.entries()) {
    const path = node && openPath(proof, node, readSides);
    if (path) push(path, source, 0);
  }
  for (let next = queue.pop(); next; next = queue.pop()) {
    const { source, bucket } = next;
    if (!("path" in next)) {
      yield next;
    } else if (next.path.length > 1) {
      const [first, second] = halves(proof, next.path, readSides);
      push(first, source, bucket);
      push(second, source, bucket + first.length);
    } else {
      const [reader, links] = proof.read(next.path.node, KindPointBucket);
      for (let index = 0; reader.more; index++) {
        const point = reader.point();
        queue.push({ chord: chord2(u, unit(point)), source, bucket, index, point, link: links[index] });
      }
    }
  }
}
