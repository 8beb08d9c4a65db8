import { noBytes, textOf } from "../bytes.js";
import { isObject } from "../json.js";
import { common } from "../parameters.js";
import type { Node } from "../proof.js";
import type { Query } from "../query.js";
import { described } from "../walk/answer.js";
import { scan } from "../walk/dictionary.js";
import { describe, openLayer } from "../walk/layer.js";

/** The description of every layer. */
export const layers: Query = {
  name: "layers",
  method: "GET",
  path: "/collections",
  parameters: common,
  dropUnproved({ collections }) {
    if (!Array.isArray(collections)) return;
    for (const layer of collections) {
      if (isObject(layer)) delete layer.links;
    }
  },
  answer({ proof }) {
    const entries = [...scan(proof, proof.root, noBytes)];
    const collections = entries.map(({ key, link }) => describe(textOf(key), openLayer(proof, link as Node)));
    return described({ collections });
  },
};
