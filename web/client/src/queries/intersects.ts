import { And, Intersects, join } from "../cql/filter.js";
import { Figure } from "../figure.js";
import { type Part, readGeometry } from "../geometry.js";
import { type Paging, paging } from "../parameters.js";
import type { Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { FigureSearch } from "../walk/figure.js";
import { addMatches, type Filtering, filtering, filterOf } from "../walk/filter.js";
import { addPage } from "../walk/stages.js";

interface IntersectsParameters extends Filtering, Paging {
  body: Part[];
}

const maxVertices = 100_000;

/** The features that meet a posted geometry. */
export const intersects = featureQuery<IntersectsParameters>({
  name: "intersects",
  method: "POST",
  path: "/intersects",
  parameters: { ...filtering, ...paging },
  readBody: (body) => readGeometry(body, maxVertices),
  walk(walk, { body, filter, limit, cursor }): Results["intersects"] {
    const figure = new Figure(body);
    const where = filterOf(walk, filter);
    if (!where) return addPage(walk, new FigureSearch(figure).stages, limit, cursor);
    const meeting = { op: Intersects, region: { figure }, spatial: true };
    return addMatches(walk, join(And, [meeting, where]), limit, cursor);
  },
});
