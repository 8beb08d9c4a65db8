import { type Cursor, firstPage } from "../cursor.js";
import { inside, meets, span } from "../exact.js";
import type { Node } from "../proof.js";
import type { Request } from "../request.js";
import type { Box, Point, Results } from "../types.js";
import { scan } from "./dictionary.js";
import { type Index, ordinal, type Run } from "./layer.js";
import { covering } from "./locate.js";
import { covers, openShape, type Shape, touches } from "./outline.js";
import { count as countPoints, range } from "./range.js";
import type { Walk } from "./walk.js";

const stages = 5;

/** A box as one that does not wrap, or two. */
export function halvesOf(box: Box): Box[] {
  const [w, s, e, n] = box;
  return w <= e
    ? [box]
    : [
        [w, s, 180, n],
        [-180, s, e, n],
      ];
}

function geometryMeets(run: Run, shape: Shape, box: Box): boolean {
  const { proof } = run;
  if (touches(proof, shape, box)) return true;
  if (!inside(box, shape.envelope)) return false;
  // No edge meets the box, so a polygon covers all of it or none.
  const corner: Point = [box[0], box[3]];
  if (shape.edges <= 256) return covers(proof, shape, corner);
  const own = ordinal(proof, shape.record);
  return covering(run, corner)
    .map((record) => ordinal(proof, record))
    .includes(own);
}

type Found = Generator<[Node, Partial<Cursor>], void>;

function* entries(run: Run, name: Index, from: Cursor): Found {
  const index = run.index(name);
  for (const { key, link } of index ? scan(run.proof, index, from.key) : []) yield [link as Node, { key }];
}

/** Yields the records of one stage, each with the fields of a cursor that lead back to it. */
function* search(run: Run, { query, point, bbox }: Request, stage: number, from: Cursor): Found {
  if (!point && !bbox) return stage === 0 ? yield* entries(run, "ids", from) : undefined;
  if (stage === 4) return query === "items" ? yield* entries(run, "nulls", from) : undefined;
  const boxes = halvesOf(bbox ?? span(point, point));
  const half = boxes[stage >> 1];
  const index = half && run.near(stage % 2 ? "shapes" : "points", half);
  if (!index) return;
  const found = range(run.proof, index, half, from);
  if (stage % 2 === 0) return yield* found;
  for (const [node, mark] of found) {
    const shape = openShape(run.proof, node);
    const matches = (box: Box): boolean =>
      query === "items" ? geometryMeets(run, shape, box) : meets(shape.envelope, box);
    if (matches(half) && (stage === 1 || !matches(boxes[0]))) yield [shape.record, mark];
  }
}

/** Answers items and envelopes. */
export function items(walk: Walk): Results["items"] {
  const { cursor, limit } = walk.request;
  for (const [r, run] of walk.layer.runs.entries()) {
    for (let stage = r === cursor.run ? cursor.stage : 0; r >= cursor.run && stage < stages; stage++) {
      const from = r === cursor.run && stage === cursor.stage ? cursor : firstPage;
      for (const [record, at] of search(run, walk.request, stage, from)) {
        if (!run.live(record)) continue;
        if (walk.features.length === limit) return { next: walk.cursor({ ...from, run: r, stage, ...at }) };
        walk.add(record);
      }
    }
  }
  return {};
}

export function count({ proof, layer, request }: Walk): Results["count"] {
  let count = 0;
  for (const run of layer.runs) {
    for (const half of halvesOf(request.bbox)) {
      const [points, gone] = [run.near("points", half), run.near("gone", half)];
      count += (points ? countPoints(proof, points, half) : 0) - (gone ? countPoints(proof, gone, half) : 0);
    }
  }
  return { count };
}
