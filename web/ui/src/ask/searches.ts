// Questions about a layer's features, and the words for their answers.

import type { Point } from "@geoauth/client";
import { type Described, hasOnly } from "../catalog.js";
import { dot, line } from "../map/shapes.js";
import { distance, number, place, plural } from "../words.js";
import type { Inquiry, Listing, Report, Setting } from "./inquiry.js";
import { type Asked, batchFeatures as limit, type Part } from "./part.js";

/** How far from a point or a line a click may land. */
const reachPixels = 8;
const mostIdentified = 25;

/** Words an answer that may have pages. */
function found(part: Part, nothing: string): Report {
  const { length } = part.features;
  const listings = [{ part }];
  if (part.isWhole) {
    return { listings, summary: length > 0 ? `${plural(length, "feature")}, and none left out.` : nothing };
  }
  const share = part.total ? `${number(length)} of ${plural(part.total, "feature")}` : plural(length, "feature");
  return {
    listings,
    caution: "Verified, but only a part",
    summary: `${share} so far. Where none is marked, there may still be some.`,
  };
}

function withDistances(part: Part): Listing {
  return { part, meters: part.question.query === "near" ? part.result<"near">().meters : undefined };
}

/** What is at a place, in every layer that is drawn. A filter names one layer's fields, so it leaves the others out. */
export function identify([point]: Point[], { layer, shown, filter, metersPerPixel }: Setting): Inquiry {
  const meters = +(reachPixels * metersPerPixel(point[1])).toPrecision(2);
  const layers = filter ? [layer] : [layer, ...shown.filter(({ id }) => id !== layer.id)];
  const about = (asked: Described): Asked =>
    hasOnly(asked, "Polygon")
      ? { query: "locate", layer: asked.id, point, filter }
      : { query: "near", layer: asked.id, point, meters, k: mostIdentified, filter };
  return {
    questions: layers.map(about),
    report(parts) {
      const isNear = (part: Part): boolean => part.question.query === "near";
      const hits = parts.filter((part) => part.features.length > 0);
      // A click on a road is about the road, more than about the country around it.
      const listed = [...hits.filter(isNear), ...hits.filter((part) => !isNear(part))];
      const drawn = hits.some(isNear) ? hits.filter(isNear) : hits;
      const count = hits.reduce((sum, part) => sum + part.features.length, 0);
      const where = (hits.length > 0 ? hits : parts).some(isNear) ? `within ${distance(meters)}` : "here";
      const among = parts.length > 1 ? `in the ${parts.length} layers asked` : `in ${layer.title}`;
      const report: Report = {
        summary: `${count > 0 ? plural(count, "feature") : "Nothing"} ${where}, ${among}.`,
        listings: (listed.length > 0 ? listed : [parts[0]]).map(withDistances),
        found: drawn.flatMap((part) => part.features.map(({ geometry }) => geometry)),
      };
      if (!hits.some((part) => isNear(part) && part.result<"near">().more)) return report;
      const summary = `More are ${where} than the nearest ${mostIdentified} of a layer. Zoom in to tell them apart.`;
      return { ...report, caution: "Verified, but only the nearest", summary };
    },
  };
}

export function nearest([point]: Point[], { layer, filter }: Setting): Inquiry {
  return {
    questions: [{ query: "near", layer: layer.id, point, k: 5, filter }],
    report([part]) {
      const { length } = part.features;
      const summary = length > 0 ? `The ${plural(length, "nearest feature")}.` : "There is no such feature anywhere.";
      return { summary, listings: [withDistances(part)] };
    },
  };
}

/** All features of the layer that pass the filter. */
export function matches({ layer, filter }: Setting): Inquiry {
  return {
    questions: [{ query: "items", layer: layer.id, filter, limit }],
    sketch: [],
    report: ([part]) => ({
      ...found(part, filter ? "No feature passes this filter." : "The layer has no features."),
      reveal: part.features.map(({ geometry }) => geometry),
    }),
  };
}

export function inBox([[x, y], [u, v]]: Point[], { layer, filter }: Setting): Inquiry {
  const bbox = [Math.min(x, u), Math.min(y, v), Math.max(x, u), Math.max(y, v)] as const;
  return {
    questions: [{ query: "items", layer: layer.id, bbox, filter, limit }],
    report([part]) {
      const nowhere = part.features.filter(({ geometry }) => !geometry).length;
      const note = `That counts ${plural(nowhere, "feature")} without a geometry, as every box does.`;
      return { ...found(part, "Nothing meets this box."), notes: nowhere > 0 ? [note] : [] };
    },
  };
}

export function inShape(corners: Point[], { layer, filter }: Setting): Inquiry {
  const ring = [...corners, corners[0]].map((corner) => [...corner]);
  return {
    questions: [
      { query: "intersects", layer: layer.id, body: { type: "Polygon", coordinates: [ring] }, filter, limit },
    ],
    report: ([part]) => found(part, "Nothing meets this shape."),
  };
}

export function crossings([from, to]: Point[], { layer }: Setting): Inquiry {
  return {
    questions: [{ query: "crossings", layer: layer.id, from, to, limit }],
    report([part]) {
      const edges = part.pages.reduce((sum, _, page) => sum + part.result<"crossings">(page).edges.length, 0);
      const name = part.isWhole ? "Edges crossed" : "Edges so far";
      return { ...found(part, "The line crosses nothing."), facts: [[name, number(edges)]] };
    },
  };
}

export function ray([from, toward]: Point[], { layer }: Setting): Inquiry {
  return {
    questions: [{ query: "ray", layer: layer.id, from, toward }],
    report([part]) {
      const { point } = part.result<"ray">();
      const report = found(part, "The ray hits nothing.");
      const sketch = [dot(from), line([from, point ?? endOfRay(from, toward)])];
      if (!point) return { ...report, sketch };
      return { ...report, facts: [["First hit", place(point)]], sketch: [...sketch, dot(point)], reveal: sketch };
    },
  };
}

/** Where a ray leaves the world. */
function endOfRay([x, y]: Point, [u, v]: Point): Point {
  const stepsTo = (edge: number, start: number, step: number): number =>
    step === 0 ? Infinity : (Math.sign(step) * edge - start) / step;
  const steps = Math.min(stepsTo(180, x, u - x), stepsTo(90, y, v - y));
  return [x + steps * (u - x), y + steps * (v - y)];
}
