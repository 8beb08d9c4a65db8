import { inside } from "../exact.js";
import { IndexIDs, IndexNulls } from "../format.js";
import { anyText, box, optional, type Paging, paging } from "../parameters.js";
import type { Box, Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { ordinal, type Run } from "../walk/layer.js";
import { covering } from "../walk/locate.js";
import { covers, type Shape, touches } from "../walk/outline.js";
import { addPage, boxStages, dictionaryStage } from "../walk/stages.js";

interface ItemsParameters extends Paging {
  bbox?: Box;
  /** It is part of the question, but has no effect on the answer. */
  datetime?: string;
}

const time = { ...anyText, advice: "an RFC 3339 time, or two joined by a slash" };

/** Up to this many edges, a shape's own outline shows whether it covers a point. Beyond it, point location does. */
const maxOutlineEdges = 256;

function geometryMeets(run: Run, shape: Shape, box: Box): boolean {
  const { proof } = run;
  if (touches(proof, shape, box)) return true;
  if (!inside(box, shape.envelope)) return false;
  // No edge meets the box, so a polygon covers all of it or none.
  const corner: Point = [box[0], box[3]];
  if (shape.edges <= maxOutlineEdges) return covers(proof, shape, corner);
  const own = ordinal(proof, shape.record);
  // The format opens every covering record, so this must not stop at the first that agrees.
  const ordinals = covering(run, corner).map((record) => ordinal(proof, record));
  return ordinals.includes(own);
}

/** All features, or those that meet a box together with those that have no geometry. */
export const items = featureQuery<ItemsParameters>({
  name: "items",
  method: "GET",
  path: "/items",
  parameters: { bbox: optional(box, undefined), datetime: optional(time, undefined), ...paging },
  walk(walk, { bbox, limit, cursor }): Results["items"] {
    const stages = bbox
      ? [...boxStages(bbox, geometryMeets), dictionaryStage(IndexNulls)]
      : [dictionaryStage(IndexIDs)];
    return addPage(walk, stages, limit, cursor);
  },
});
