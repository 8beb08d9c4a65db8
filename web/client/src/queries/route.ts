import type { LineString } from "geojson";
import { optional, refuse } from "../parameters.js";
import type { Point, Results } from "../types.js";
import { type Network, networkQuery } from "../walk/network.js";
import { profileName } from "../walk/profile.js";
import { Roads, type Stretch } from "../walk/roads.js";
import { endOf } from "../walk/track.js";
import { snapEnds, type Trip, trip } from "../walk/trip.js";

interface RouteParameters extends Trip {
  profile?: string;
}

/** The line of a stretch. An end that is not given is that of its track. */
function lineOf({ track, start, finish }: Stretch, from?: Point, to?: Point): LineString {
  const forward = finish > start;
  const isInside = (along: number): boolean => Math.min(start, finish) < along && along < Math.max(start, finish);
  const inside = track.points.filter((_, i) => isInside(track.along[i]));
  if (!forward) inside.reverse();
  const points = [from ?? endOf(track, !forward).point, ...inside, to ?? endOf(track, forward).point];
  return { type: "LineString", coordinates: points.map(([x, y]) => [x, y]) };
}

function walkRoute(network: Network, parameters: RouteParameters): Results["route"] {
  const roads = new Roads(network, parameters.profile);
  const [ends, spots] = snapEnds(roads, parameters);
  const found = spots && roads.route(spots[0].positions, spots[1].positions);
  if (!found) return { ...ends, reachable: false };

  const { first, last } = found;
  const isDirect = first === last;
  let length = 0;
  const travel = ({ track, start, finish }: Stretch): void => {
    network.draw(track, finish < start);
    length += Math.abs(finish - start);
  };
  if (first) travel(first);
  for (const [edge, reversed] of found.hops) {
    for (const [node, backwards] of edge.unpack(reversed)) {
      const segment = network.open(node);
      network.draw(segment, backwards);
      length += segment.length;
    }
  }
  if (last && !isDirect) travel(last);

  const [from, to] = spots.map((spot) => spot.point);
  const result: Results["route"] = { ...ends, reachable: true, meters: length / 1000 };
  if (roads.profile) result.seconds = found.weight / 1000;
  if (first) result.first_part = lineOf(first, from, isDirect ? to : undefined);
  if (last) result.last_part = lineOf(last, isDirect ? from : undefined, to);
  return result;
}

/** The shortest route between two places, or the quickest for a profile. */
export const route = networkQuery<RouteParameters>({
  name: "route",
  method: "GET",
  path: "/network/route",
  parameters: { ...trip, profile: optional(profileName, undefined) },
  check({ profile, snap }) {
    if (profile && snap === "junction")
      refuse("with a profile, the ends snap to the nearest open road: leave out snap");
  },
  walk: walkRoute,
});
