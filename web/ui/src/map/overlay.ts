// What is drawn over the layers: a question, and its verified answer.

import type { Geometry } from "geojson";
import type * as maplibre from "maplibre-gl";
import { is } from "./paint.js";
import { drawable } from "./shapes.js";

/** Green is kept for what is verified and whole. */
const colours = { question: "#17232e", answer: "#0b7a55", chosen: "#1d64d8", fault: "#c81e1e" };
const cautionColour = "#b26a00";

export type Overlay = keyof typeof colours;

const empty: maplibre.SourceSpecification = { type: "geojson", data: { type: "FeatureCollection", features: [] } };

export const overlaySources = Object.fromEntries(Object.keys(colours).map((name) => [name, empty]));

export function overlayLayers(source: Overlay): maplibre.LayerSpecification[] {
  const colour = colours[source];
  const stroke: maplibre.LineLayerSpecification["paint"] =
    source === "question"
      ? { "line-width": 1.6, "line-dasharray": [3, 2] }
      : { "line-width": ["case", is("Polygon"), 1.8, 4.5] };
  return [
    {
      id: `${source} fill`,
      type: "fill",
      source,
      filter: is("Polygon"),
      paint: { "fill-color": colour, "fill-opacity": 0.2 },
    },
    {
      id: `${source} line`,
      type: "line",
      source,
      layout: { "line-cap": source === "question" ? "butt" : "round", "line-join": "round" },
      paint: { "line-color": colour, ...stroke },
    },
    {
      id: `${source} circle`,
      type: "circle",
      source,
      filter: is("Point"),
      paint: {
        "circle-color": colour,
        "circle-radius": source === "fault" ? 8 : 5,
        "circle-stroke-color": "#fff",
        "circle-stroke-width": 2,
      },
    },
  ];
}

/** Replaces what an overlay shows. */
export function overlay(map: maplibre.Map, source: Overlay, shapes: (Geometry | null)[]): void {
  const features = shapes.flatMap(drawable).map((geometry) => ({ type: "Feature", properties: {}, geometry }) as const);
  map.getSource<maplibre.GeoJSONSource>(source)?.setData({ type: "FeatureCollection", features });
}

/** Draws the answer in amber if it is partial or out of date. */
export function tintAnswer(map: maplibre.Map, withCaution: boolean): void {
  const colour = withCaution ? cautionColour : colours.answer;
  for (const type of ["fill", "line", "circle"] as const) {
    map.setPaintProperty(`answer ${type}`, `${type}-color`, colour);
  }
}
