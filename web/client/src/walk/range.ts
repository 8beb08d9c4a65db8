import { meets } from "../exact.js";
import type { Node, Proof } from "../proof.js";
import type { Box } from "../types.js";
import { Position } from "./cascade.js";

const chunkSize = 12;

interface Item {
  box: Box;
  early: boolean;
  place: number;
}

/** A link of a chain of chunks, whose items are in order of their south. */
class Chunk {
  readonly depth: number;
  readonly items: Item[] = [];
  private readonly links: Node;

  constructor(
    private readonly proof: Proof,
    node: Node,
    private readonly query: Box,
  ) {
    const [reader, [links]] = proof.read(node, 52);
    const code = reader.uvarint();
    const form = code % 4;
    this.links = links;
    this.depth = Math.floor(code / 4);
    while (reader.more) {
      const south = reader.float();
      const north = form & 1 ? reader.float() : south;
      const west = form & 2 ? reader.float() : query[0];
      const east = form === 3 ? reader.float() : form === 2 ? west : query[2];
      this.items.push({ box: [west, south, east, north], early: form === 3 && reader.byte() === 1, place: 0 });
    }
    for (const [i, item] of this.items.entries()) item.place = chunkSize * this.depth + this.items.length - i;
  }

  link(i: number): Node {
    return this.proof.open(this.links, 53).children[i];
  }

  /** The next chunk, or a later one that is not beyond the target depth. */
  next(target = Infinity): Chunk | undefined {
    if (this.depth === 0) return undefined;
    const far = target < this.depth ? jump(this.depth) : -1;
    return new Chunk(
      this.proof,
      this.link(this.items.length + (target <= far && far < this.depth - 1 ? 1 : 0)),
      this.query,
    );
  }
}

/** A depth less its last digit in skew binary. */
function jump(depth: number): number {
  let term = 1;
  while (2 * term + 1 <= depth) term = 2 * term + 1;
  for (let rest = depth; rest !== term; ) {
    if (term < rest) rest -= term;
    else term = (term - 1) / 2;
  }
  return depth - term;
}

/** Yields the link and the place of each item that meets the box, from the place `from` if that is not 0. */
function* scan(proof: Proof, at: Position, box: Box, withEarly: boolean, from = 0): Generator<[Node, number], void> {
  let chunk = at.link && new Chunk(proof, at.link, box);
  const target = from ? Math.floor((from - 1) / chunkSize) : Infinity;
  while (chunk && chunk.depth > target) chunk = chunk.next(target);
  for (; chunk; chunk = chunk.next()) {
    for (const [i, item] of chunk.items.entries()) {
      if (from && item.place > from) continue;
      if (item.box[1] > box[3]) return;
      if (meets(item.box, box) && (withEarly || !item.early)) yield [chunk.link(i), item.place];
    }
  }
}

function splitsOf(position: Position): number[] {
  const splits: number[] = [];
  for (const data = position.data(); data.more; ) splits.push(data.float());
  return splits;
}

/** The children that the box reaches, and whether its west and its east side fall in each. */
function reached(splits: number[], box: Box, west: boolean, east: boolean): [number, boolean, boolean][] {
  const first = west ? splits.filter((x) => x < box[0]).length : 0;
  const last = east ? splits.filter((x) => x <= box[2]).length : splits.length;
  return Array.from({ length: last - first + 1 }, (_, i) => [first + i, west && i === 0, east && first + i === last]);
}

/** Yields the lists of a range search, each as the way to its position and whether early items count. */
function* lists(at: Position, box: Box, west: boolean, east: boolean): Generator<[() => Position, boolean], void> {
  const splits = splitsOf(at);
  const children = splits.length && splits.length + 1;
  if (west && at.degree() > children) yield [() => at.down(children), false];
  if (children === 0) return yield [() => at, west];
  for (const [i, w, e] of reached(splits, box, west, east)) {
    if (w || e) yield* lists(at.down(i), box, w, e);
    else yield [() => at.down(i), false];
  }
}

export interface Mark {
  list: number;
  place: number;
}

/** Yields the link of each item that meets the box, and the mark from which a later search finds it first. */
export function* range(proof: Proof, tree: Node, box: Box, from?: Mark): Generator<[Node, Mark], void> {
  let list = 0;
  for (const [position, withEarly] of lists(new Position(proof, tree, box[1]), box, true, true)) {
    if (++list < (from?.list ?? 0)) continue;
    for (const [link, place] of scan(proof, position(), box, withEarly, list === from?.list ? from.place : 0)) {
      yield [link, { list, place }];
    }
  }
}

/** Counts the points in the box. */
export function count(proof: Proof, tree: Node, box: Box): number {
  const rest = (at: Position, passes: (y: number) => boolean): number => {
    for (let chunk = at.link && new Chunk(proof, at.link, box); chunk; chunk = chunk.next()) {
      const item = chunk.items.find((item) => passes(item.box[1]));
      if (item) return item.place;
    }
    return 0;
  };
  const visit = (south: Position, north: Position, west: boolean, east: boolean): number => {
    if (!west && !east) return rest(south, (y) => y >= box[1]) - rest(north, (y) => y > box[3]);
    const splits = splitsOf(south);
    if (splits.length === 0) return [...scan(proof, south, box, true)].length;
    return reached(splits, box, west, east).reduce(
      (sum, [i, w, e]) => sum + visit(south.down(i), north.down(i), w, e),
      0,
    );
  };
  return visit(new Position(proof, tree, box[1]), new Position(proof, tree, box[3], true), true, true);
}
