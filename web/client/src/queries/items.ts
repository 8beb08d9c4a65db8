import { inside } from "../exact.js";
import { IndexIDs, IndexNulls } from "../format.js";
import { anyText, box, optional, type Paging, paging } from "../parameters.js";
import type { Box, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import type { Run } from "../walk/layer.js";
import { holds } from "../walk/locate.js";
import { type Shape, touches } from "../walk/outline.js";
import { addPage, boxStages, dictionaryStage } from "../walk/stages.js";

interface ItemsParameters extends Paging {
  bbox?: Box;
  /** It is part of the question, but has no effect on the answer. */
  datetime?: string;
}

const time = { ...anyText, advice: "an RFC 3339 time, or two joined by a slash" };

function geometryMeets(run: Run, shape: Shape, box: Box): boolean {
  if (touches(run.proof, shape, box)) return true;
  if (!inside(box, shape.envelope)) return false;
  // No edge meets the box, so a polygon covers all of it or none.
  return holds(run, shape, [box[0], box[3]]);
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
