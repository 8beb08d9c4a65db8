import { geometryOf, readGeometry } from "../geometry.js";
import { isObject, type Json } from "../json.js";
import { refuse } from "../parameters.js";
import type { Node } from "../proof.js";
import type { Point, Results } from "../types.js";
import { featureQuery } from "../walk/answer.js";
import { acceptedAt, acceptor, type Filtering, filtering, filterOf } from "../walk/filter.js";
import { ordinal } from "../walk/layer.js";

interface LocateAllParameters extends Filtering {
  body: Point[];
}

const maxPoints = 10_000;

function readPoints(body: Json): Point[] {
  const geometry = geometryOf(body) ?? null;
  if (!isObject(geometry) || geometry.type !== "MultiPoint") {
    refuse("the body is not a MultiPoint: give one, bare or in a Feature");
  }
  return readGeometry(body, maxPoints)[0]?.points ?? [];
}

const ascending = (ordinals: Iterable<number>): number[] => [...new Set(ordinals)].sort((a, b) => a - b);

/** The polygons that cover each of many points. */
export const locateAll = featureQuery<LocateAllParameters>({
  name: "locateAll",
  method: "POST",
  path: "/locate",
  parameters: filtering,
  readBody: readPoints,
  walk(walk, { body: points, filter }): Results["locateAll"] {
    const accepts = acceptor(walk, filterOf(walk, filter));
    const records = new Map<number, Node>();
    const found = points.map((point) => {
      const accepted = acceptedAt(walk.layer.runs, point, accepts);
      for (const record of accepted) records.set(ordinal(walk.proof, record), record);
      return ascending(accepted.map((record) => ordinal(walk.proof, record)));
    });
    const ids = new Map<number, string | number>();
    for (const own of ascending(records.keys())) ids.set(own, walk.add(records.get(own) as Node).id);
    return { matches: found.map((ordinals) => ordinals.map((own) => ids.get(own) as string | number)) };
  },
});
