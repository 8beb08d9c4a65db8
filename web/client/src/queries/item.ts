import { utf8 } from "../bytes.js";
import { IndexIDs } from "../format.js";
import { anyText, required } from "../parameters.js";
import { absent, layerQuery } from "../walk/answer.js";
import { get } from "../walk/dictionary.js";

interface ItemParameters {
  id: string;
}

/** The feature with an id. */
export const item = layerQuery<ItemParameters>({
  name: "item",
  method: "GET",
  path: "/items/{id}",
  parameters: { id: required(anyText) },
  walk(walk, { id }) {
    // The last run that has the id decides, since putting a feature again removes it from earlier runs.
    for (const run of walk.layer.runs.toReversed()) {
      if (run.size === 0) continue;
      const ids = run.index(IndexIDs);
      const record = ids && get(walk.proof, ids, utf8(id))?.link;
      if (!record) continue;
      if (!run.live(record)) break;
      const document = walk.add(record);
      return { document, features: walk.features, result: {} };
    }
    return absent("feature", `layer ${walk.layerName} has no feature with the id ${id}`);
  },
});
