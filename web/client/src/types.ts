import type { Feature as GeoFeature, Geometry, LineString, MultiPoint } from "geojson";

/** Longitude and latitude in degrees. */
export type Point = readonly [number, number];

/** West, south, east and north. If west is greater than east, the box wraps the antimeridian. */
export type Box = readonly [number, number, number, number];

/** A GeoJSON Feature. Its geometry is null if it has none, or if the question had `skipGeometry`. */
export type Feature = GeoFeature<Geometry | null> & { id: string | number };

/** A layer, now or in the past. Give at most one of `asOf` and `version`. The layer must keep its history. */
interface InLayer {
  layer: string;
  /** The time at which the layer is asked. As text, it is in RFC 3339, with its zone. */
  asOf?: Date | string;
  /** The version of the store in which the layer is asked. */
  version?: number;
}

interface OfLayer extends InLayer {
  skipGeometry?: boolean;
}

interface Paged extends OfLayer {
  limit?: number;
  /** The `next` of the verified page before. */
  cursor?: string;
}

interface Filtered {
  /** CQL2 text, such as `name = 'Oslo'`. With it, a page may be short or empty and still have a `next`. */
  filter?: string;
}

interface Trip extends OfLayer {
  from: Point;
  to: Point;
  /** What the ends snap to. The default is the nearest junction, and with a profile the nearest point of an open road. */
  snap?: "junction" | "road";
  /** How far an end may snap. Past that, the answer has `missing: "road"`. */
  snapMeters?: number;
}

/** A question. Its members are the parameters of the HTTP API. */
export type Question =
  | { query: "layers" }
  | ({ query: "layer" | "metadata" | "tilejson" } & InLayer)
  | ({ query: "versions" } & Paged)
  | ({ query: "tile"; z: number; x: number; y: number } & InLayer)
  | ({ query: "item"; id: string | number } & OfLayer)
  | ({ query: "locate"; point: Point } & OfLayer & Filtered)
  | ({ query: "locateAll"; body: MultiPoint | GeoFeature<MultiPoint> } & OfLayer & Filtered)
  | ({ query: "intersects"; body: Geometry | GeoFeature } & Paged & Filtered)
  | ({ query: "items"; bbox?: Box; datetime?: string; resultType?: "results" | "hits" } & Paged & Filtered)
  | ({ query: "envelopes" } & ({ point: Point } | { bbox: Box }) & Paged)
  | ({ query: "crossings"; from: Point; to: Point; line?: boolean } & Paged)
  | ({ query: "ray"; from: Point; toward: Point } & OfLayer)
  | ({ query: "nearest"; point: Point; k?: number } & OfLayer)
  | ({ query: "near"; point: Point; meters?: number; k?: number } & OfLayer & Filtered)
  | ({ query: "count"; bbox: Box } & OfLayer)
  | ({ query: "connected" | "biconnected" | "triconnected" } & Trip)
  | ({ query: "route"; profile?: string } & Trip)
  | ({ query: "path"; summary?: boolean } & Trip)
  | ({ query: "check"; body: LineString | GeoFeature<LineString>; tolerance?: number; profile?: string } & OfLayer);

/** What a layer holds. */
export interface Layer {
  id: string;
  title: string;
  itemType: "feature";
  itemCount: number;
  network: boolean;
  tiles: boolean;
  /** Absent if no feature has a position. */
  extent?: { spatial: { bbox: [Box]; crs: string } };
}

/** The type of a field. Dates and times are strings. `null` says that there is no other value. */
export type FieldType =
  "null" | "boolean" | "integer" | "number" | "date" | "date-time" | "text" | "array" | "object" | "mixed";

/** A property of a layer's features. */
export interface Field {
  name: string;
  type: FieldType;
  /** The number of features in which it is neither absent nor null. */
  count: number;
  /** Present if an integer field has a value that does not fit 32 bits. */
  long?: true;
  /** `text` if the field has arrays, and they hold only strings. */
  items?: FieldType;
}

/** What a source states about a layer. Its texts are plain, never HTML. A later source may sign more members. */
export interface Metadata {
  title: string;
  description: string;
  attribution: string;
  license: string;
  /** By name. There are fewer than `fieldCount` if the layer has too many to list. */
  fields: Field[];
  fieldCount: number;
  /** The number of features of each type. */
  geometryTypes: Partial<Record<Geometry["type"], number>>;
  /** What `datetime` applies to. If several fields hold times and none was chosen, it is refused. */
  time?: { property: string; end?: string } | { candidates: string[] };
  /** What the layer's file was taken to be. */
  input?: { format: string; crs: string; encoding: string; notices: string[] };
  network?: { kindProperty: string; onewayProperty?: string };
  /** Those of its network. */
  profiles?: Profile[];
  /** The top zoom, if the layer has tiles. */
  maxzoom?: number;
  /** How many metres a vertex may be from its place in a tile of that zoom. */
  accuracy?: number;
  /** The fields that the publisher chose to index. Without it, a budget chose them. */
  index?: string[];
  /** Those of building the layer, when it was published. */
  notices: string[];
}

/** The rules by which one kind of traffic uses a road network. The first rule that holds of a road applies. */
export interface Profile {
  name: string;
  oneway: boolean;
  /** The properties that give it another direction than the road's. */
  direction?: string[];
  restrictions: boolean;
  /** The names by which restrictions single it out or exempt it. */
  vehicle?: string[];
  /** The property that caps its speed. */
  limit?: string;
  /** `where` is a CQL2 filter. A `kmh` of 0 closes the roads. */
  rules: { where: string; kmh: number; oneway?: boolean }[];
}

/** The points to which a question's ends snapped, or null if the network has no open road. */
export interface Ends {
  from: Point | null;
  to: Point | null;
  /** How far each end was from its point. */
  from_meters?: number;
  to_meters?: number;
  /** With `snap: "road"`, every query but `route` is about these: the nearer end of each point's segment. */
  from_junction?: Point;
  to_junction?: Point;
}

/** A version of the store, and the time at which the source made it, such as 2026-03-01T09:30:00.000Z. */
export interface Mark {
  version: number;
  time: string;
}

/** What a layer held from one edit or upload to the next, by where it began. */
export interface State extends Mark {
  /** Where the next state began. It is absent if this one is current under the digest. */
  until?: Mark;
}

/**
 * The version of a layer that its tiles show. After an edit it is not current until they are rendered again.
 * For a past state, `current` says whether they show that state.
 */
export interface Shown {
  current: boolean;
  version: number;
}

/** The proved members of a TileJSON. Addresses of tiles are not among them. */
export interface TileJSON {
  tilejson: "3.0.0";
  name: string;
  minzoom: number;
  maxzoom: number;
  bounds?: Box;
  vector_layers: { id: string; fields: Record<string, string> }[];
  result: Shown;
}

/** The `result` of each query. */
export interface Results {
  layers: { collections: Layer[] };
  layer: Layer;
  metadata: Metadata;
  /** Newest first. `keepSeconds` is how long a state is kept after it ends, or null for ever. */
  versions: { versions: Mark[]; keepSeconds: number | null; next?: string };
  tilejson: TileJSON;
  /** `data` is a Mapbox Vector Tile. */
  tile: Shown & { data: Uint8Array };
  item: object;
  locate: object;
  /** For each point in order, the ids of the features that cover it. */
  locateAll: { matches: (string | number)[][] };
  /** A page may be short, or even empty, and still have a `next`. */
  intersects: { next?: string };
  /** `numberMatched` is there if `resultType` is "hits". */
  items: { next?: string; numberMatched?: number };
  envelopes: { next?: string };
  crossings: { edges: { feature: string | number; from: Point; to: Point }[]; next?: string };
  ray: { point: Point | null };
  nearest: { meters: number[] };
  /** `more` says that `k` left out features within the question's `meters`. */
  near: { meters: number[]; more?: true };
  count: { count: number };
  connected: Ends & { connected: boolean };
  biconnected: Ends & {
    connected: boolean;
    biconnected: boolean;
    separator?: { junction: Point } | { segment: string | number };
  };
  triconnected: Ends & { triconnected: boolean };
  path: Ends & { connected: boolean; segments?: number; meters?: number; kinds?: unknown[] };
  route: Ends & {
    reachable: boolean;
    meters?: number;
    /** With a profile. */
    seconds?: number;
    /** The features are whole segments. If the route starts inside the first, this is what is travelled of that. */
    first_part?: LineString;
    /** Likewise for the last. */
    last_part?: LineString;
  };
  check: {
    valid: boolean;
    meters?: number;
    shortest_meters?: number;
    /** With a profile, the time of the line and of the quickest route between its ends. */
    seconds?: number;
    best_seconds?: number;
    fault?: { index: number; reason: "off-network" | "wrong-way" | "jump" | "closed" | "forbidden-turn" };
  };
}

/** What a source signs: one version of all its layers, and the time for which it vouches for them. */
export interface Digest {
  /** The name of the signing key. */
  name: string;
  version: number;
  /** The label of the directory of layers, in hexadecimal. */
  root: string;
  issued: Date;
  expires: Date;
}

/** What can be proved not to exist. */
export type Missing =
  "layer" | "feature" | "metadata" | "history" | "network" | "profile" | "road" | "tileset" | "tile";

/** A verified answer. It has either a `result` or, if what was asked about does not exist, `missing`. */
export type Answer<Q extends Question | string = Question> = {
  /** The question, as a path and query string. */
  request: string;
  features: Feature[];
  /** The cursor of the next page, unless this is the last. */
  next?: string;
  digest: Digest;
  /** The state that answered, if the question has `asOf` or `version` and that state is kept. */
  state?: State;
  /** The size of the proof in bytes, before base64. */
  proofSize: number;
  /** How long verifying took. */
  milliseconds: number;
} & (
  | { missing?: undefined; result: Results[Q extends Question ? Q["query"] : keyof Results] }
  | { missing: Missing; result?: undefined }
);

/** Which digests a user accepts. */
export interface Trust {
  /** The content of the source's `.pub` file. A signature by any of several will do. */
  key: string | readonly string[];
  /** The longest time since the digest was issued. Without it, a digest is good until it expires. */
  maxAgeSeconds?: number;
  /** The oldest version accepted. */
  minVersion?: number;
  /** The time to judge at in place of now, for archived answers. */
  at?: Date;
  /** The only `digest.root` accepted. Give that of an answer's first page to verify the others. */
  root?: string;
}
