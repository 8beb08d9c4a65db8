import { described, layerQuery } from "../walk/answer.js";
import { describe } from "../walk/layer.js";

/** The description of one layer. */
export const layer = layerQuery({
  name: "layer",
  method: "GET",
  path: "",
  parameters: {},
  walk: (walk) => described(describe(walk.layerName, walk.layer)),
});
