import { textOf } from "../bytes.js";
import { KindFields } from "../format.js";
import type { TileJSON } from "../types.js";
import { described, layerQuery } from "../walk/answer.js";
import { describe } from "../walk/layer.js";
import { noTiles, openPyramid } from "../walk/pyramid.js";

const mercatorLimit = 85.051129;

const clamp = (latitude: number): number => Math.min(Math.max(latitude, -mercatorLimit), mercatorLimit);

/** The TileJSON of a layer's tiles. */
export const tilejson = layerQuery({
  name: "tilejson",
  method: "GET",
  path: "/tiles.json",
  parameters: {},
  dropUnproved(claim) {
    // The addresses of the tiles are the mirror's own.
    if ("tilejson" in claim) delete claim.tiles;
  },
  walk(walk) {
    const pyramid = openPyramid(walk);
    if (!pyramid) return noTiles(walk);
    const { id, extent } = describe(walk.layerName, walk.layer);
    const fields = JSON.parse(textOf(walk.proof.open(pyramid.fields, KindFields).payload));
    const document: TileJSON = {
      tilejson: "3.0.0",
      name: id,
      minzoom: 0,
      maxzoom: pyramid.top,
      vector_layers: [{ id, fields }],
      result: pyramid.result,
    };
    if (extent) {
      const [west, south, east, north] = extent.spatial.bbox[0];
      document.bounds = [west, clamp(south), east, clamp(north)];
    }
    return described(document);
  },
});
