import type { Bytes } from "../bytes.js";
import { meets } from "../exact.js";
import { KindChunk, KindLinks } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Box } from "../types.js";
import { Position } from "./cascade.js";

const chunkSize = 12;

// A chunk begins with formCount times its depth, plus its form: the sides that its items have beside their south.
const formCount = 4;
const hasNorth = 1;
const hasWest = 2;
const wholeBox = hasNorth | hasWest;

/** A box as one that does not wrap the antimeridian, or two. */
export function halvesOf(box: Box): Box[] {
  const [west, south, east, north] = box;
  if (west <= east) return [box];
  return [
    [west, south, 180, north],
    [-180, south, east, north],
  ];
}

interface Item {
  box: Box;
  early: boolean;
  /** It falls along a chain, and counts the items from this one to the end. */
  place: number;
}

/** An item without a west is in a list that the query spans, so it takes the query's west and east. */
function readItem(reader: Bytes, form: number, query: Box): Item {
  const south = reader.float();
  const north = form & hasNorth ? reader.float() : south;
  if (!(form & hasWest)) return { box: [query[0], south, query[2], north], early: false, place: 0 };
  const west = reader.float();
  if (form !== wholeBox) return { box: [west, south, west, north], early: false, place: 0 };
  const east = reader.float();
  return { box: [west, south, east, north], early: reader.byte() === 1, place: 0 };
}

/** A link of a chain of chunks, whose items are in order of their south. */
class Chunk {
  readonly depth: number;
  readonly items: Item[] = [];
  readonly #links: Node;

  constructor(
    private readonly proof: Proof,
    node: Node,
    private readonly query: Box,
  ) {
    const [reader, [links]] = proof.read(node, KindChunk);
    const code = reader.uvarint();
    const form = code % formCount;
    this.#links = links;
    this.depth = Math.floor(code / formCount);
    while (reader.more) this.items.push(readItem(reader, form, query));
    for (const [i, item] of this.items.entries()) item.place = chunkSize * this.depth + this.items.length - i;
  }

  link(i: number): Node {
    return this.proof.open(this.#links, KindLinks).children[i];
  }

  /** The next chunk, or a later one that is not beyond the target depth. */
  next(target = Infinity): Chunk | undefined {
    if (this.depth === 0) return undefined;
    const far = target < this.depth ? jump(this.depth) : -1;
    // After the links of the items come the next chunk and then, if it is another, the chunk to jump to.
    const jumps = target <= far && far < this.depth - 1;
    const link = this.link(this.items.length + (jumps ? 1 : 0));
    return new Chunk(this.proof, link, this.query);
  }
}

/**
 * Writes a depth as a sum of terms 2^j − 1, each as large as it can be, and drops the last: 11 = 7 + 3 + 1 gives 10,
 * and 10 gives 7. Such jumps reach any chunk of a chain in logarithmically many steps.
 */
function jump(depth: number): number {
  let term = 1;
  while (2 * term + 1 <= depth) term = 2 * term + 1;
  for (let rest = depth; rest !== term; ) {
    if (term < rest) rest -= term;
    else term = (term - 1) / 2;
  }
  return depth - term;
}

/** Yields each item that meets the box, as its chunk and its index there, from the place `from` if that is not 0. */
function* scan(proof: Proof, at: Position, box: Box, withEarly: boolean, from = 0): Generator<[Chunk, number], void> {
  let chunk = at.link && new Chunk(proof, at.link, box);
  const target = from ? Math.floor((from - 1) / chunkSize) : Infinity;
  while (chunk && chunk.depth > target) chunk = chunk.next(target);
  for (; chunk; chunk = chunk.next()) {
    for (const [i, item] of chunk.items.entries()) {
      if (from && item.place > from) continue;
      if (item.box[1] > box[3]) return;
      if (meets(item.box, box) && (withEarly || !item.early)) yield [chunk, i];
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
  const children = splits.length === 0 ? 0 : splits.length + 1;
  // A block after the children is the spanning list.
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
    list++;
    if (list < (from?.list ?? 0)) continue;
    const start = list === from?.list ? from.place : 0;
    for (const [chunk, i] of scan(proof, position(), box, withEarly, start)) {
      yield [chunk.link(i), { list, place: chunk.items[i].place }];
    }
  }
}

/** Yields the height of each item that meets the box. It opens no links but those that lead to further chunks. */
export function* heights(proof: Proof, tree: Node, box: Box): Generator<number, void> {
  for (const [position, withEarly] of lists(new Position(proof, tree, box[1]), box, true, true)) {
    for (const [chunk, i] of scan(proof, position(), box, withEarly)) {
      const [, south, , north] = chunk.items[i].box;
      yield north - south;
    }
  }
}

/** Counts the points in the box. */
export function countPoints(proof: Proof, tree: Node, box: Box): number {
  // The number of items in a list from the first that passes. Two of these differ by the count between them.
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
    if (splits.length === 0) return Array.from(scan(proof, south, box, true), ([chunk, i]) => chunk.link(i)).length;
    let sum = 0;
    for (const [i, w, e] of reached(splits, box, west, east)) sum += visit(south.down(i), north.down(i), w, e);
    return sum;
  };
  return visit(new Position(proof, tree, box[1]), new Position(proof, tree, box[3], true), true, true);
}
