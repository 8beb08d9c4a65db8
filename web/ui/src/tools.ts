import type { Answer, Client, Point, Question } from "@geoauth/client";
import type { Geometry } from "geojson";

/** A kind of question that is asked by picking places on the map. */
export interface Tool {
  name: string;
  /** What to do for each place that it takes. */
  prompts: string[];
  /** Whether both places can be given by one drag. */
  drags?: boolean;
  needsNetwork?: boolean;
  /** What to say if the answer has no features. */
  nothing: string;
  /** The first question is the one whose features are shown. */
  questions(layer: string, places: Point[]): Question[];
  /** The question's own outline. */
  sketch?(from: Point, to: Point): Geometry;
}

const line = (...places: Point[]): Geometry => ({ type: "LineString", coordinates: places.map((place) => [...place]) });

export const tools: Tool[] = [
  {
    name: "Locate",
    prompts: ["pick a place to find the polygons there"],
    nothing: "No polygon covers this place.",
    questions: (layer, [point]) => [{ query: "locate", layer, point }],
  },
  {
    name: "Nearest",
    prompts: ["pick a place to find the five nearest points"],
    nothing: "The layer has no points.",
    questions: (layer, [point]) => [{ query: "nearest", layer, point, k: 5 }],
  },
  {
    name: "Box",
    prompts: ["drag a box, or pick its first corner", "pick the opposite corner"],
    drags: true,
    nothing: "Nothing meets this box.",
    questions: (layer, [[x, y], [u, v]]) => [
      { query: "items", layer, bbox: [Math.min(x, u), Math.min(y, v), Math.max(x, u), Math.max(y, v)] },
    ],
    sketch: (from, to) => line(from, [to[0], from[1]], to, [from[0], to[1]], from),
  },
  {
    name: "Line",
    prompts: ["pick where the line starts", "pick where it ends"],
    nothing: "The line crosses nothing.",
    questions: (layer, [from, to]) => [{ query: "crossings", layer, from, to }],
    sketch: line,
  },
  {
    name: "Ray",
    prompts: ["pick where the ray starts", "pick a place to aim at"],
    nothing: "The ray hits nothing.",
    questions: (layer, [from, toward]) => [{ query: "ray", layer, from, toward }],
    sketch: line,
  },
  {
    name: "Route",
    prompts: ["pick where the route starts", "pick where it ends"],
    needsNetwork: true,
    nothing: "There is no road to follow.",
    questions: (layer, [from, to]) =>
      (["route", "biconnected", "triconnected"] as const).map((query) => ({ query, layer, from, to })),
  },
];

/** Asks several questions until their answers are of one version. A write between them is rare, so three tries do. */
export async function askAll(client: Client, questions: Question[], signal: AbortSignal): Promise<Answer[]> {
  for (let tries = 0; tries < 3; tries++) {
    const answers: Answer[] = [];
    for (const question of questions) answers.push(await client.ask(question, { signal }));
    if (answers.every(({ digest }) => digest.root === answers[0].digest.root)) return answers;
  }
  throw new Error("the data kept changing between the parts of this answer: ask again");
}
