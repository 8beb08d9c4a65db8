import { noBytes, textOf, utf8 } from "../bytes.js";
import type { Node, Proof } from "../proof.js";
import type { Request } from "../request.js";
import type { Feature, Missing } from "../types.js";
import { check } from "./check.js";
import { biconnected, connected, path, triconnected } from "./connectivity.js";
import { crossings, ray } from "./crossings.js";
import { get, scan } from "./dictionary.js";
import { count, items } from "./items.js";
import { describe, openLayer } from "./layer.js";
import { locate } from "./locate.js";
import { nearest } from "./nearest.js";
import { Network } from "./network.js";
import { route } from "./route.js";
import { openPyramid, takeTile, tileJSON } from "./tiles.js";
import { Walk } from "./walk.js";

/** What a walk wrote. */
export interface Written {
  /** The whole answer, without its proof and links. */
  document: object;
  features?: Feature[];
  result?: object;
  missing?: Missing;
}

export const networkWalks: Record<string, (network: Network) => object> = {
  connected,
  biconnected,
  triconnected,
  path,
  route,
  check,
};
const geometryWalks: Record<string, (walk: Walk) => object> = {
  locate,
  items,
  envelopes: items,
  crossings,
  ray,
  nearest,
  count,
};

function absent(missing: Missing, detail: string): Written {
  return { missing, document: { type: "about:blank", title: "Not Found", status: 404, detail, result: { missing } } };
}

const described = (document: object): Written => ({ document, result: document });

function item(walk: Walk): Written {
  const { layer, id } = walk.request;
  for (const run of walk.layer.runs.toReversed()) {
    const ids = run.size > 0 && run.index("ids");
    const record = ids && get(walk.proof, ids, utf8(id))?.link;
    if (!record) continue;
    if (!run.live(record)) break;
    return { document: walk.add(record), features: walk.features, result: {} };
  }
  return absent("feature", `layer ${layer} has no feature with the id ${id}`);
}

function tiles({ proof, request, layer }: Walk, version: number): Written {
  const { query, layer: name, tile } = request;
  if (!layer.tiles) return absent("tileset", `layer ${name} has no tiles`);
  const pyramid = openPyramid(proof, layer.tiles, version);
  if (query === "tilejson") return described(tileJSON(proof, pyramid, describe(name, layer)));
  if (tile[0] > pyramid.top) return absent("tile", `layer ${name} has no tiles beyond zoom ${pyramid.top}`);
  takeTile(proof, pyramid.cell, tile);
  return { document: { result: pyramid.result }, result: pyramid.result };
}

function collection({ features }: Walk, result: object): Written {
  return {
    document: { type: "FeatureCollection", features, numberReturned: features.length, result },
    features,
    result,
  };
}

/** Answers a question from the root of a proof. */
export function answer(proof: Proof, request: Request, version: number, claimed: Feature[]): Written {
  const { query, layer: name } = request;
  if (query === "layers") {
    const entries = [...scan(proof, proof.root, noBytes)];
    return described({
      collections: entries.map(({ key, link }) => describe(textOf(key), openLayer(proof, link as Node))),
    });
  }
  const node = get(proof, proof.root, utf8(name))?.link;
  if (!node) return absent("layer", `there is no layer named ${name}`);
  const walk = new Walk(proof, request, openLayer(proof, node), version, claimed);
  if (query === "layer") return described(describe(name, walk.layer));
  if (query === "item") return item(walk);
  if (query === "tile" || query === "tilejson") return tiles(walk, version);
  if (query in geometryWalks) return collection(walk, geometryWalks[query](walk));
  if (!walk.layer.network) return absent("network", `layer ${name} was not published as a network`);
  return collection(walk, networkWalks[query](new Network(walk, walk.layer.network)));
}
