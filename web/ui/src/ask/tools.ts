import type { Point } from "@geoauth/client";
import type { Geometry } from "geojson";
import { type Described, hasOnly } from "../catalog.js";
import { line } from "../map/shapes.js";
import type { Inquiry, Setting } from "./inquiry.js";
import { route } from "./routes.js";
import { crossings, identify, inBox, inShape, nearest, ray } from "./searches.js";

/** A kind of question that is asked by picking places on the map. */
export interface Tool {
  name: string;
  /** What to do for each place that it takes. */
  prompts: string[];
  /** Whether both places can be given by one drag. */
  drags?: boolean;
  /** Whether it takes any number of places from three up. The last prompt is then repeated. */
  isOpenEnded?: boolean;
  /** Says why it means nothing on a layer, or with a filter. */
  unfit?(layer: Described, all: Described[], filter?: string): string | undefined;
  inquire(places: Point[], setting: Setting): Inquiry;
  /** The outline of the question, given two or more places. */
  sketch?(places: Point[]): Geometry;
}

function needsGeometry(layer: Described): string | undefined {
  return layer.extent ? undefined : "This layer has no geometry";
}

function needsEdges(layer: Described, _all: Described[], filter?: string): string | undefined {
  if (hasOnly(layer, "Point")) return "Points have no edges to cross";
  return filter ? "This question takes no filter" : needsGeometry(layer);
}

export const routeTool: Tool = {
  name: "Route",
  prompts: ["Pick where the route starts, or drop a route file", "Pick where it ends"],
  unfit: (_layer, all) => (all.some(({ network }) => network) ? undefined : "No layer is a road network"),
  inquire: route,
};

export const tools: Tool[] = [
  { name: "Identify", prompts: ["Pick a place to see what is there"], inquire: identify },
  { name: "Nearest", prompts: ["Pick a place to find the five nearest"], unfit: needsGeometry, inquire: nearest },
  {
    name: "Box",
    prompts: ["Drag a box, or pick its first corner", "Pick the opposite corner"],
    drags: true,
    unfit: needsGeometry,
    inquire: inBox,
    sketch: ([from, to]) => line([from, [to[0], from[1]], to, [from[0], to[1]], from]),
  },
  {
    name: "Shape",
    prompts: ["Pick the first corner of a shape", "Pick the next corner"],
    isOpenEnded: true,
    unfit: needsGeometry,
    inquire: inShape,
    sketch: (places) => line(places.length > 2 ? [...places, places[0]] : places),
  },
  {
    name: "Line",
    prompts: ["Pick where the line starts", "Pick where it ends"],
    unfit: needsEdges,
    inquire: crossings,
    sketch: line,
  },
  {
    name: "Ray",
    prompts: ["Pick where the ray starts", "Pick a place to aim at"],
    unfit: needsEdges,
    inquire: ray,
    sketch: line,
  },
  routeTool,
];
