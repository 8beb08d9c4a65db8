import { bearing } from "../distance.js";
import type { Box } from "../types.js";
import type { Sides } from "./neighbours.js";

/** More than the rounding of a unit vector. */
const spaceMargin = 1e-14;
/** More than that of a bearing, in degrees. */
const angleMargin = 1e-11;

function latitude(height: number): number {
  const z = Math.min(Math.max(height, -1), 1);
  return bearing(Math.sqrt((1 - z) * (1 + z)), z);
}

/** Seen from the Earth's axis, two corners are the farthest west and east, unless the box is around it. */
function longitudes([x0, x1]: number[], [y0, y1]: number[]): [number, number] | undefined {
  if (y0 > 0) return [bearing(x1, x1 > 0 ? y0 : y1), bearing(x0, x0 > 0 ? y1 : y0)];
  if (y1 < 0) return [bearing(x0, x0 > 0 ? y0 : y1), bearing(x1, x1 > 0 ? y1 : y0)];
  if (x0 > 0) return [bearing(x0, y0), bearing(x0, y1)];
  // It lies across the antimeridian, even if y0 is 0.
  if (x1 < 0) return [bearing(x1, y1), -bearing(x1, -y0)];
  return undefined;
}

/** A box of longitudes and latitudes around every point whose unit vector is in a box in space. It may wrap. */
export function plane(sides: Sides): Box {
  const [x, y, z] = sides.map(([low, high]) => [low - spaceMargin, high + spaceMargin]);
  const south = latitude(z[0]) - angleMargin;
  const north = latitude(z[1]) + angleMargin;
  const ends = longitudes(x, y);
  return ends ? [ends[0] - angleMargin, south, ends[1] + angleMargin, north] : [-180, south, 180, north];
}
