import { withPast } from "../past.js";
import type { Table } from "../query.js";
import { biconnected } from "./biconnected.js";
import { check } from "./check.js";
import { connected } from "./connected.js";
import { count } from "./count.js";
import { crossings } from "./crossings.js";
import { envelopes } from "./envelopes.js";
import { intersects } from "./intersects.js";
import { item } from "./item.js";
import { items } from "./items.js";
import { layer } from "./layer.js";
import { layers } from "./layers.js";
import { locate } from "./locate.js";
import { locateAll } from "./locateAll.js";
import { metadata } from "./metadata.js";
import { near } from "./near.js";
import { nearest } from "./nearest.js";
import { path } from "./path.js";
import { ray } from "./ray.js";
import { route } from "./route.js";
import { tile } from "./tile.js";
import { tilejson } from "./tilejson.js";
import { triconnected } from "./triconnected.js";
import { versions } from "./versions.js";

/** Every query. A test holds this table to Go's. */
export const queries: Table = [
  layers,
  layer,
  metadata,
  versions,
  item,
  locate,
  locateAll,
  intersects,
  items,
  envelopes,
  crossings,
  ray,
  nearest,
  near,
  count,
  connected,
  biconnected,
  triconnected,
  path,
  route,
  check,
  tilejson,
  tile,
].map(withPast);
