import { type Box, type Client, type Layer, protocol, Rejection } from "@geoauth/client";
import type { Geometry, Position } from "geojson";
import * as maplibre from "maplibre-gl";
import { byId, plural, sentence } from "./dom.js";

/** A layer's colour for lines and points, and its paler one for areas. */
export type Colours = readonly [string, string];

const accent = "#0b7a55";
const ink = "#17232e";
const is = (type: string): maplibre.FilterSpecification => ["==", ["geometry-type"], type];

/** Makes the map. All that it fetches goes through the client. It throws if the browser has no WebGL. */
export async function createMap(client: Client): Promise<maplibre.Map> {
  maplibre.setWorkerUrl(new URL("worker.js", import.meta.url).href);
  maplibre.addProtocol("gisd", countedProtocol(client));
  const empty: maplibre.SourceSpecification = { type: "geojson", data: { type: "FeatureCollection", features: [] } };
  const round = { "line-cap": "round", "line-join": "round" } as const;
  const ring = { "circle-stroke-color": "#fff", "circle-stroke-width": 2 };
  const marker = (id: string): maplibre.LayerSpecification => ({
    id,
    type: "background",
    layout: { visibility: "none" },
  });
  const map = new maplibre.Map({
    container: "map",
    hash: true,
    renderWorldCopies: false,
    attributionControl: false,
    boxZoom: false,
    doubleClickZoom: false,
    dragRotate: false,
    touchPitch: false,
    locale: { "Map.Title": "Map. Arrow keys move it, plus and minus zoom, and Enter picks the centre." },
    style: {
      version: 8,
      sources: { answer: empty, question: empty },
      layers: [
        { id: "sea", type: "background", paint: { "background-color": "#d5e4ee" } },
        // Layers are put beneath these markers, so that no area hides a line, and no line a point.
        marker("fill"),
        marker("line"),
        marker("circle"),
        {
          id: "found areas",
          type: "fill",
          source: "answer",
          filter: is("Polygon"),
          paint: { "fill-color": accent, "fill-opacity": 0.28 },
        },
        {
          id: "found lines",
          type: "line",
          source: "answer",
          layout: round,
          paint: { "line-color": accent, "line-width": ["case", ["==", ["geometry-type"], "Polygon"], 1.8, 4] },
        },
        {
          id: "found points",
          type: "circle",
          source: "answer",
          filter: is("Point"),
          paint: { "circle-color": accent, "circle-radius": 6, ...ring },
        },
        marker("symbol"),
        {
          id: "asked lines",
          type: "line",
          source: "question",
          paint: { "line-color": ink, "line-width": 1.5, "line-dasharray": [3, 2] },
        },
        {
          id: "asked points",
          type: "circle",
          source: "question",
          filter: is("Point"),
          paint: { "circle-color": ink, "circle-radius": 5, ...ring },
        },
      ],
    },
  });
  map.keyboard.disableRotation();
  map.touchZoomRotate.disableRotation();
  map.addControl(new maplibre.NavigationControl({ showCompass: false }), "bottom-right");
  await map.once("style.load");
  return map;
}

/** Returns the verifying protocol, and keeps count on the page of what it lets through. */
function countedProtocol(client: Client): ReturnType<typeof protocol> {
  const chip = byId("tiles");
  const behind = new Set<string>();
  let verified = 0;
  let rejected = 0;
  let lost = 0;
  let why = "";
  const show = (): void => {
    const parts = [
      `${plural(verified, "tile")} verified`,
      behind.size && "the newest edits are still being drawn",
      lost && `${lost} did not load`,
      rejected && `${rejected} rejected and not drawn. ${why}`,
    ];
    Object.assign(chip, { hidden: false, className: rejected ? "bad" : "" });
    chip.textContent = parts.filter(Boolean).join(" · ");
  };
  return protocol(client, {
    onAnswer({ result }) {
      if (result && "data" in result) verified++;
      if (result && "tilejson" in result) {
        if (result.result.current) behind.delete(result.name);
        else behind.add(result.name);
      }
      show();
    },
    onError(error) {
      if (error instanceof Rejection) {
        rejected++;
        why = sentence(error);
      } else lost++;
      show();
    },
  });
}

const sourceOf = (layer: string): string => `gisd://${encodeURIComponent(layer)}`;

/** Draws a layer's tiles, or fetches them anew if it is drawn. */
export function drawLayer(map: maplibre.Map, { id }: Layer, [colour, pale]: Colours): void {
  const source = sourceOf(id);
  const drawn = map.getSource<maplibre.VectorTileSource>(source);
  if (drawn) {
    drawn.setUrl(source);
    return;
  }
  map.addSource(source, { type: "vector", url: source });
  const add = (name: string, beneath: string, style: object): unknown =>
    map.addLayer(
      { id: `${source} ${name}`, source, "source-layer": id, ...style } as maplibre.LayerSpecification,
      beneath,
    );
  const growing = (small: number, large: number): unknown => ["interpolate", ["linear"], ["zoom"], 2, small, 16, large];
  add("areas", "fill", { type: "fill", filter: is("Polygon"), paint: { "fill-color": pale, "fill-opacity": 0.9 } });
  add("outlines", "fill", {
    type: "line",
    filter: is("Polygon"),
    paint: { "line-color": colour, "line-width": 0.7, "line-opacity": 0.7 },
  });
  add("lines", "line", {
    type: "line",
    filter: is("LineString"),
    paint: { "line-color": colour, "line-width": growing(0.6, 1.3), "line-opacity": 0.8 },
  });
  add("points", "circle", {
    type: "circle",
    filter: is("Point"),
    paint: {
      "circle-color": colour,
      "circle-radius": growing(2.5, 5),
      "circle-stroke-color": "#fff",
      "circle-stroke-width": 0.8,
    },
  });
  add("names", "symbol", {
    type: "symbol",
    filter: is("Point"),
    minzoom: 2.5,
    layout: {
      "text-field": ["to-string", ["get", "name"]],
      "text-font": ["Arial"],
      "text-size": 11.5,
      "text-anchor": "top",
      "text-offset": [0, 0.5],
      "text-padding": 6,
    },
    paint: { "text-color": "#3c4955", "text-halo-color": "#fff", "text-halo-width": 1.2 },
  });
}

export function eraseLayer(map: maplibre.Map, layer: string): void {
  const source = sourceOf(layer);
  for (const id of map.getLayersOrder()) if (id.startsWith(`${source} `)) map.removeLayer(id);
  if (map.getSource(source)) map.removeSource(source);
}

export function lookAt(map: maplibre.Map, [west, south, east, north]: Box): void {
  // The poles take up most of a Mercator map, so a view of the world leaves them out.
  const [low, high] = north - south > 120 ? [-55, 75] : [-85, 85];
  const clamp = (latitude: number): number => Math.min(Math.max(latitude, low), high);
  map.fitBounds([west, clamp(south), east, clamp(north)], { padding: 24, maxZoom: 15, animate: false });
}

/** Replaces what is drawn of the question or of its answer. */
export function overlay(map: maplibre.Map, source: "question" | "answer", shapes: (Geometry | null)[]): void {
  const features = shapes.flatMap(flatten).map((geometry) => ({ type: "Feature", properties: {}, geometry }) as const);
  map.getSource<maplibre.GeoJSONSource>(source)?.setData({ type: "FeatureCollection", features });
}

function flatten(shape: Geometry | null): Geometry[] {
  switch (shape?.type) {
    case undefined:
      return [];
    case "GeometryCollection":
      return shape.geometries.flatMap(flatten);
    case "LineString":
      return [{ ...shape, coordinates: bend(shape.coordinates) }];
    case "MultiLineString":
    case "Polygon":
      return [{ ...shape, coordinates: shape.coordinates.map(bend) }];
    case "MultiPolygon":
      return [{ ...shape, coordinates: shape.coordinates.map((polygon) => polygon.map(bend)) }];
    default:
      return shape?.coordinates.length ? [shape] : [];
  }
}

/** Edges are straight in longitude and latitude, so a long one is a curve on this map. */
function bend(line: Position[]): Position[] {
  return line.flatMap(([x, y], i) => {
    const [u, v] = line[i - 1] ?? [x, y];
    const steps = Math.max(1, Math.ceil(4 * Math.abs(y - v)));
    return Array.from({ length: steps }, (_, k) => [u + ((x - u) * (k + 1)) / steps, v + ((y - v) * (k + 1)) / steps]);
  });
}
