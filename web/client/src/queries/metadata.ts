import { textOf } from "../bytes.js";
import { KindStatement } from "../format.js";
import type { Metadata } from "../types.js";
import { collection, layerQuery } from "../walk/answer.js";
import { fieldsOf, noMetadata, openMetadata } from "../walk/metadata.js";
import { openPyramid } from "../walk/pyramid.js";

/** A layer's fields, its credits, and how it was read and built. */
export const metadata = layerQuery({
  name: "metadata",
  method: "GET",
  path: "/metadata",
  parameters: {},
  walk(walk) {
    const { proof, layer } = walk;
    if (!layer.metadata) return noMetadata(walk);
    const { listed, statements } = openMetadata(proof, layer.metadata);
    const stated = statements.map((node) => JSON.parse(textOf(proof.open(node, KindStatement).payload)));
    const result: Metadata = Object.assign({}, ...stated, { fields: fieldsOf(proof, listed) });
    const pyramid = openPyramid(walk);
    if (pyramid) {
      result.maxzoom = pyramid.top;
      result.accuracy = Math.ceil(700_000 / 2 ** pyramid.top) / 100;
    }
    return collection(walk, result);
  },
});
