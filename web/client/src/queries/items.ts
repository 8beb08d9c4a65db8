import { during } from "../cql/during.js";
import { And, type Filter, join } from "../cql/filter.js";
import { need } from "../errors.js";
import { IndexIDs, IndexNulls } from "../format.js";
import { anyText, box, type Form, optional, type Paging, paging } from "../parameters.js";
import type { Written } from "../query.js";
import type { Box } from "../types.js";
import { collection, layerQuery } from "../walk/answer.js";
import { addMatches, countMatches, type Filtering, filtering, filterOf } from "../walk/filter.js";
import { openTime } from "../walk/metadata.js";
import { addPage, boxStages, dictionaryStage, geometryMeets } from "../walk/stages.js";
import type { Walk } from "../walk/walk.js";

interface ItemsParameters extends Filtering, Paging {
  bbox?: Box;
  datetime?: string;
  resultType: string;
}

const time = { ...anyText, advice: "an RFC 3339 time, or two joined by a slash" };

const resultType: Form<string> = {
  advice: "results or hits",
  read: (text) => (text === "results" || text === "hits" ? text : undefined),
};

/** The filter that a datetime stands for. On a layer without a time there is none, and nothing is opened. */
function timeFilter({ proof, layer }: Walk, datetime?: string): Filter | undefined {
  if (!datetime || !layer.time) return undefined;
  const { start, end, candidates } = openTime(proof, layer.time);
  const filter = during(datetime, start, end || start);
  need(filter && !candidates, "the datetime does not fit the layer, so the question has no answer");
  return filter;
}

/** The features that meet a box, a time and a filter, or their number. One without a geometry meets every box. */
export const items = layerQuery<ItemsParameters>({
  name: "items",
  method: "GET",
  path: "/items",
  parameters: {
    bbox: optional(box, undefined),
    datetime: optional(time, undefined),
    resultType: optional(resultType, "results"),
    ...filtering,
    ...paging,
  },
  walk(walk, { bbox, datetime, resultType, filter, limit, cursor }): Written {
    const tests = [filterOf(walk, filter), timeFilter(walk, datetime)];
    if (resultType === "hits") {
      need(cursor.version === 0, "a count of hits has no pages");
      const result = { numberMatched: countMatches(walk, join(And, tests), bbox) };
      const written = collection(walk, result);
      return { ...written, document: { ...written.document, ...result } };
    }
    if (tests.some(Boolean)) return collection(walk, addMatches(walk, join(And, tests), limit, cursor, bbox));
    const stages = bbox
      ? [...boxStages(bbox, geometryMeets), dictionaryStage(IndexNulls)]
      : [dictionaryStage(IndexIDs)];
    return collection(walk, addPage(walk, stages, limit, cursor));
  },
});
