// Keeps a map's view filled with exact features. It knows a map only by what MapLibre, Leaflet and OpenLayers share.

import type { FeatureCollection, Geometry } from "geojson";
import type { Client } from "./client.js";
import { Unavailable } from "./errors.js";
import { refuse } from "./parameters.js";
import type { Box, Digest, Feature, Question } from "./types.js";

/** West, south, east and north in degrees, or what `getBounds` of MapLibre or Leaflet returns. */
export type Bounds =
  readonly number[] | { getWest(): number; getSouth(): number; getEast(): number; getNorth(): number };

/** A map of MapLibre, Leaflet or OpenLayers. */
export interface MovingMap {
  on(event: "moveend", listener: () => void): unknown;
  off?(event: "moveend", listener: () => void): unknown;
  un?(event: "moveend", listener: () => void): unknown;
  getBounds?(): Bounds;
}

/** Only if it is `complete` does what is drawn answer for the view. While `loading`, the view before stays drawn. */
export type ViewStatus =
  | { state: "idle" | "loading" | "too-many" }
  | { state: "complete"; count: number; digest: Digest }
  | { state: "failed"; error: Error };

export interface ViewportOptions {
  layer: string;
  /** CQL2 text, such as `highway = 'primary'`. */
  filter?: string;
  /** The version of the store in which the layer is shown, if it keeps its history. The default is the present. */
  version?: number;
  /** A view with more features is `too-many`. The default is 5,000. */
  maxFeatures?: number;
  /** What is in view, by default `map.getBounds()`. If it returns nothing, the state is `idle`. */
  bounds?: () => Bounds | undefined;
  /**
   * Replaces what is drawn: with all the features in view, of one version, or else with none. `shifts` has the
   * degrees to add to their longitudes for each copy of the world in view, for maps that do not repeat features.
   */
  draw: (collection: FeatureCollection<Geometry>, shifts: number[]) => void;
  onStatus: (status: ViewStatus) => void;
}

export interface Viewport {
  /** Asks again, for instance after an edit. */
  refresh(): void;
  /** Asks again with another filter, or with none. */
  setFilter(filter?: string): void;
  /** Asks again about another version, or about the present. */
  setVersion(version?: number): void;
  /** Cancels what is under way and leaves the map alone from now on. What is drawn stays. */
  stop(): void;
}

interface View {
  status: ViewStatus;
  features?: Feature[];
  shifts?: number[];
}

const optionNames = ["layer", "filter", "version", "maxFeatures", "bounds", "draw", "onStatus"];
const pageSize = 1000;
/** How many more pages a view may take than full ones would. With a filter, a page can be empty. */
const sparePages = 100;

/** Draws the verified features that a map shows, now and after each move. It throws a TypeError for a bad option. */
export function fillViewport(map: MovingMap, client: Pick<Client, "pages">, options: ViewportOptions): Viewport {
  checkOptions(map, options);
  const { layer, maxFeatures = 5000, bounds = () => map.getBounds?.(), draw, onStatus } = options;
  let { filter, version } = options;
  let pending: AbortController | undefined;
  let stopped = false;

  async function load(signal: AbortSignal): Promise<View> {
    const inView = bounds();
    if (!inView) return { status: { state: "idle" } };
    const bbox = boxOf(inView);
    onStatus({ state: "loading" });
    const limit = Math.min(pageSize, maxFeatures);
    const question = { query: "items", layer, bbox, version, filter: filter || undefined, limit } as const;
    const view = await collect(client, question, maxFeatures, signal).catch((error) => {
      // The version of the first page is no longer kept.
      if (error instanceof Unavailable && error.status === 410) return collect(client, question, maxFeatures, signal);
      throw error;
    });
    return { ...view, shifts: shiftsOf(bbox) };
  }

  async function update(): Promise<void> {
    if (stopped) return;
    pending?.abort();
    pending = new AbortController();
    const { signal } = pending;
    const view = await load(signal).catch((error): View => ({ status: { state: "failed", error } }));
    if (signal.aborted) return;
    const { features = [], shifts = [] } = view;
    let { status } = view;
    try {
      draw({ type: "FeatureCollection", features } as FeatureCollection<Geometry>, shifts);
    } catch (error) {
      status = { state: "failed", error: error as Error };
    }
    // Drawing may have moved the map.
    if (!signal.aborted) onStatus(status);
  }

  const refresh = (): void => void update();
  map.on("moveend", refresh);
  refresh();
  return {
    refresh,
    setFilter(text) {
      filter = text;
      refresh();
    },
    setVersion(next) {
      version = next;
      refresh();
    },
    stop() {
      stopped = true;
      pending?.abort();
      (map.off ?? map.un)?.call(map, "moveend", refresh);
    },
  };
}

function checkOptions(map: MovingMap, options: ViewportOptions): void {
  const unknown = Object.keys(options).find((name) => !optionNames.includes(name));
  if (unknown) refuse(`there is no option ${unknown}: give ${optionNames.join(", ")}`);
  for (const name of ["draw", "onStatus"] as const) {
    if (typeof options[name] !== "function") refuse(`${name} is missing: give a function`);
  }
  if (!options.bounds && !map.getBounds) refuse("this map has no getBounds: give bounds, which returns degrees");
  const { maxFeatures = 1 } = options;
  if (!Number.isInteger(maxFeatures) || maxFeatures < 1) {
    refuse(`maxFeatures is ${maxFeatures}: give a whole number from 1 up`);
  }
}

function boxOf(bounds: Bounds): Box {
  if (!("getWest" in bounds)) return bounds as Box;
  return [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
}

function shiftsOf([west, , east]: Box): number[] {
  const end = west <= east ? east : east + 360;
  const first = Math.floor((west + 180) / 360);
  const last = Math.max(first, Math.ceil((end - 180) / 360));
  return Array.from({ length: last - first + 1 }, (_, i) => 360 * (first + i));
}

/** Follows the pages of a question to their end, or to a bound. */
async function collect(
  client: Pick<Client, "pages">,
  question: Question & { query: "items" },
  maxFeatures: number,
  signal: AbortSignal,
): Promise<View> {
  const features: Feature[] = [];
  let pagesLeft = Math.ceil(maxFeatures / pageSize) + sparePages;
  for await (const page of client.pages(question, { signal })) {
    if (page.missing) throw new Error(`the source has no such ${page.missing}: ${page.request}`);
    // A feature without a geometry meets every box, and is in no view.
    features.push(...page.features.filter(({ geometry }) => geometry));
    if (features.length > maxFeatures) break;
    if (!page.next) return { features, status: { state: "complete", count: features.length, digest: page.digest } };
    pagesLeft--;
    if (pagesLeft === 0) break;
  }
  return { status: { state: "too-many" } };
}
