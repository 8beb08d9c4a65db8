import { meets, span } from "../exact.js";
import { box, optional, type Paging, paging, point, refuse } from "../parameters.js";
import type { Box, Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { addPage, boxStages } from "../walk/stages.js";

interface EnvelopesParameters extends Paging {
  point?: Point;
  bbox?: Box;
}

/** The features whose envelopes hold a point, or meet a box. */
export const envelopes = featureQuery<EnvelopesParameters>({
  name: "envelopes",
  method: "GET",
  path: "/envelopes",
  parameters: { point: optional(point, undefined), bbox: optional(box, undefined), ...paging },
  check({ point, bbox }) {
    if ((point === undefined) === (bbox === undefined)) refuse('give "point" or "bbox", and not both');
  },
  walk(walk, { point, bbox, limit, cursor }): Results["envelopes"] {
    const box = point ? span(point, point) : (bbox as Box);
    const stages = boxStages(box, (_, shape, half) => meets(shape.envelope, half));
    return addPage(walk, stages, limit, cursor);
  },
});
