// How layers look.

import type * as maplibre from "maplibre-gl";
import { type Described, hasOnly, labelField, widthOf } from "../catalog.js";

type Expression = maplibre.ExpressionSpecification;

/** A style layer without a source. It lies beneath the marker that is named as its type. */
export type Style = Pick<maplibre.LayerSpecification, "id" | "type"> & Record<string, unknown>;

/** None is green, amber or red, which the page keeps for verdicts. */
const palette = ["#7c86ad", "#b0487f", "#d9703f", "#8a63c4", "#5b9bd0", "#2f93a8", "#96684a", "#3f62b5"];
const land = "#9a958a";

export const is = (type: string): Expression => ["==", ["geometry-type"], type];

function hash(name: string): number {
  let sum = 0;
  for (const character of name) sum = (sum * 31 + (character.codePointAt(0) ?? 0)) % 65_521;
  return sum;
}

/**
 * Returns each layer's colour, which depends only on the list. It follows from the layer's name, or is the next that
 * is free. The first layer of polygons that spans half the world is taken for land.
 */
export function coloursOf(layers: Described[]): Map<string, string> {
  const colours = new Map<string, string>();
  const world = layers.find((layer) => hasOnly(layer, "Polygon") && widthOf(layer) > 180);
  if (world) colours.set(world.id, land);
  const taken = new Set<number>();
  for (const { id } of layers.filter((layer) => layer !== world)) {
    if (taken.size === palette.length) taken.clear();
    let index = hash(id) % palette.length;
    while (taken.has(index)) index = (index + 1) % palette.length;
    taken.add(index);
    colours.set(id, palette[index]);
  }
  return colours;
}

/** The properties that a layer's styles read: the name of a feature, and the kind of a road. */
export const styledFields = (layer: Described): string[] => [
  labelField(layer),
  layer.metadata?.network?.kindProperty ?? "highway",
];

const mainRoads = ["motorway", "trunk", "primary", "secondary", "tertiary", "motorway_link", "trunk_link"];
const paths = ["footway", "path", "cycleway", "steps", "platform", "track", "bridleway"];

const kindOf = (layer: Described): Expression => ["to-string", ["get", styledFields(layer)[1]]];

function linePaint(layer: Described, colour: string): object {
  if (!layer.network) {
    return { "line-color": colour, "line-width": ["interpolate", ["linear"], ["zoom"], 2, 0.6, 16, 2] };
  }
  const kind = kindOf(layer);
  const width = (main: number, street: number, path: number): Expression => {
    return ["match", kind, mainRoads, main, paths, path, "service", (street + path) / 2, street];
  };
  return {
    "line-color": paler(colour, 0.45),
    "line-width": ["interpolate", ["exponential", 1.5], ["zoom"], 11, width(1, 0.5, 0.2), 19, width(20, 13, 2.5)],
  };
}

/** Mixes a colour with white. A translucent line would be darker at each junction. */
function paler(colour: string, share: number): string {
  const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((value) => Math.round(value + (255 - value) * share))})`;
}

export function stylesOf(layer: Described, colour: string): Style[] {
  const text = { "text-field": ["to-string", ["get", labelField(layer)]], "text-font": ["Arial"], "text-size": 11.5 };
  const halo = { "text-color": "#2c3844", "text-halo-color": "#fff", "text-halo-width": 1.4 };
  const fill = colour === land ? { "fill-color": "#fcfaf4" } : { "fill-color": colour, "fill-opacity": 0.22 };
  return [
    { id: "areas", type: "fill", filter: is("Polygon"), paint: fill },
    { id: "outlines", type: "line", filter: is("Polygon"), paint: { "line-color": colour, "line-width": 0.8 } },
    {
      id: "lines",
      type: "line",
      filter: is("LineString"),
      layout: { "line-cap": "round", "line-join": "round" },
      paint: linePaint(layer, colour),
    },
    {
      id: "points",
      type: "circle",
      filter: is("Point"),
      paint: {
        "circle-color": colour,
        "circle-radius": ["interpolate", ["linear"], ["zoom"], 2, 2.5, 16, 5],
        "circle-stroke-color": "#fff",
        "circle-stroke-width": 0.8,
      },
    },
    {
      id: "line names",
      type: "symbol",
      // A platform is named by a letter, which would be litter among the streets.
      filter: ["all", is("LineString"), ["!=", kindOf(layer), "platform"]],
      minzoom: layer.network ? 13 : 5,
      layout: { ...text, "symbol-placement": "line", "symbol-spacing": 320 },
      paint: halo,
    },
    {
      id: "point names",
      type: "symbol",
      filter: is("Point"),
      minzoom: 2.5,
      layout: { ...text, "text-anchor": "top", "text-offset": [0, 0.5], "text-padding": 6 },
      paint: halo,
    },
  ];
}
