// The two ends of a question about a network.

import { type Declared, type Form, metersUpTo, optional, point, required } from "../parameters.js";
import type { Ends, Point } from "../types.js";
import { Absence, type Network } from "./network.js";
import { Roads } from "./roads.js";
import { type Spot, snapToRoad } from "./snap.js";
import { endOf } from "./track.js";

/** The parameters of a question about the way between two places. */
export interface Trip {
  from: Point;
  to: Point;
  snap?: string;
  snapMeters?: number;
}

const target: Form<string> = {
  advice: "junction or road",
  read: (text) => (text === "junction" || text === "road" ? text : undefined),
};

/** This is beyond the antipode. */
const maxSnapMeters = 21_000_000;

export const trip: Declared<Trip> = {
  from: required(point),
  to: required(point),
  snap: optional(target, undefined),
  snapMeters: optional(metersUpTo(maxSnapMeters), undefined),
};

function snapToJunction({ network }: Roads, place: Point, within: number): Spot | undefined {
  const nearest = network.snap(place);
  if (!nearest || nearest.meters > within) return undefined;
  return { point: nearest.point, meters: nearest.meters, positions: [{ junction: nearest.junction }] };
}

/** Snaps the question's ends. The spots are absent if no road is open. Past the limit, it throws an Absence. */
export function snapEnds(roads: Roads, { from, to, snap, snapMeters: limit }: Trip): [Ends, spots?: [Spot, Spot]] {
  const toRoad = snap === "road" || !!roads.profile;
  const [u, v] = [from, to].map((place) => (toRoad ? snapToRoad : snapToJunction)(roads, place, limit ?? Infinity));
  if (u && v) return [{ from: u.point, to: v.point, from_meters: u.meters, to_meters: v.meters }, [u, v]];
  if (limit === undefined) return [{ from: null, to: null }];
  const open = roads.profile ? ` open to ${roads.profile.name}` : "";
  const far = [!u && "from", !v && "to"].filter(Boolean).join(" or ");
  throw new Absence("road", `no ${toRoad ? "road" : "junction"}${open} is within ${limit} m of ${far}`);
}

/** A spot's junction, or else that at the nearer end of its segment. */
function junctionOf({ point, positions: [position] }: Spot): { junction: number; point: Point } {
  if (position.junction !== undefined) return { junction: position.junction, point };
  return endOf(position.track, 2 * position.along > position.track.length);
}

/** Snaps the ends of a question about two junctions, which are absent if the network has none. */
export function junctionEnds(network: Network, parameters: Trip): [Ends, junctions?: [number, number]] {
  const [ends, spots] = snapEnds(new Roads(network), parameters);
  if (!spots) return [ends];
  const [u, v] = spots.map(junctionOf);
  // Copies, since no two members of an answer may share an array.
  const used: Partial<Ends> =
    parameters.snap === "road" ? { from_junction: [...u.point], to_junction: [...v.point] } : {};
  return [{ ...ends, ...used }, [u.junction, v.junction]];
}
