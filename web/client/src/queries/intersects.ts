import { Figure } from "../figure.js";
import { type Part, readGeometry } from "../geometry.js";
import { type Paging, paging } from "../parameters.js";
import type { Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { FigureSearch } from "../walk/figure.js";
import { addPage } from "../walk/stages.js";

interface IntersectsParameters extends Paging {
  body: Part[];
}

const maxVertices = 100_000;

/** The features that meet a posted geometry. */
export const intersects = featureQuery<IntersectsParameters>({
  name: "intersects",
  method: "POST",
  path: "/intersects",
  parameters: paging,
  readBody: (body) => readGeometry(body, maxVertices),
  walk(walk, { body, limit, cursor }): Results["intersects"] {
    return addPage(walk, new FigureSearch(new Figure(body)).stages, limit, cursor);
  },
});
