import { childOfBit, KindContent, KindFill, KindQuad } from "../format.js";
import { type Form, refuse, required } from "../parameters.js";
import type { Node, Proof } from "../proof.js";
import { absent, layerQuery } from "../walk/answer.js";
import { noTiles, openPyramid } from "../walk/pyramid.js";

interface TileParameters {
  z: number;
  x: number;
  y: number;
}

const maxZoom = 22;
/** Bits 0 to 3 of a quad's mask are its quarters. This bit is its own tile. */
const ownTile = 4;

const whole: Form<number> = { advice: "a whole number", pattern: "0|[1-9]\\d*", read: Number };

/** Descends from the cell of zoom 0 to a tile's content. An empty tile has none. */
function contentOf(proof: Proof, root: Node, { z, x, y }: TileParameters): Node | undefined {
  let cell: Node | undefined = root;
  for (let below = z; cell; below--) {
    const { kind, payload, children } = proof.open(cell, KindQuad, KindFill);
    // A fill has one content for every tile in it.
    if (kind === KindFill) return children[0];
    const [mask] = payload;
    if (below === 0) return childOfBit(children, mask, ownTile);
    const east = (x >> (below - 1)) & 1;
    const south = (y >> (below - 1)) & 1;
    cell = childOfBit(children, mask, east + 2 * south);
  }
  return undefined;
}

/** One vector tile. */
export const tile = layerQuery<TileParameters>({
  name: "tile",
  method: "GET",
  path: "/tiles/{z}/{x}/{y}.mvt",
  parameters: { z: required(whole), x: required(whole), y: required(whole) },
  check({ z, x, y }) {
    if (z > maxZoom || Math.max(x, y) >= 2 ** z) {
      refuse(`there is no such tile: give z up to ${maxZoom}, and x and y below 2^z`);
    }
  },
  inTile: true,
  walk(walk, address) {
    const pyramid = openPyramid(walk);
    if (!pyramid) return noTiles(walk);
    const { top, cell, result } = pyramid;
    if (address.z > top) return absent("tile", `layer ${walk.layerName} has no tiles beyond zoom ${top}`);
    const content = contentOf(walk.proof, cell, address);
    if (content) walk.proof.take(content, KindContent);
    return { document: { result }, result };
  },
});
