export { attributionHTML } from "./attribution.js";
export { Client } from "./client.js";
export { type Key, parseKey } from "./digest.js";
export { Bug, type Reason, Rejection, Unavailable } from "./errors.js";
export { type Protocol, type ProtocolOptions, protocol } from "./maplibre.js";
export type { AskOptions, ClientOptions } from "./mirrors.js";
export type { RouteOptions } from "./route/file.js";
export { type ReadRoute, readRoute } from "./route/read.js";
export type * from "./types.js";
export { verify } from "./verify.js";
export {
  type Bounds,
  fillViewport,
  type MovingMap,
  type Viewport,
  type ViewportOptions,
  type ViewStatus,
} from "./viewport.js";
