// The point of the roads that is nearest to a place.

import { toBox, toEdge } from "../distance.js";
import { roundedMeters, unit } from "../sphere.js";
import type { Point } from "../types.js";
import { Heap } from "./heap.js";
import type { SegmentIndex } from "./network.js";
import type { Roads } from "./roads.js";
import { alongEdge, endOf, openTrack, type Position, share, type Track } from "./track.js";

/** What a place snaps to. */
export interface Spot {
  point: Point;
  meters: number;
  /** One junction, or a position on each of the tracks that lie on each other there. */
  positions: Position[];
}

/** The position of a track that is nearest to the place. */
interface Foot {
  track: Track;
  chord: number;
  point: Point;
  position: Position;
}

const comparePoints = (a: Point, b: Point): number => a[0] - b[0] || a[1] - b[1];

function measure(track: Track, place: Point): Foot {
  const { points } = track;
  const origin = unit(place);
  let best = { chord: Infinity, point: place, edge: 0 };
  for (let edge = 0; edge < points.length - 1; edge++) {
    // In this order, roads that share the edge have the very same foot, whichever way each is stored.
    const [p, q] = [points[edge], points[edge + 1]].sort(comparePoints);
    toEdge(origin, p, q, Infinity, (point, chord) => {
      if (chord < best.chord) best = { chord, point, edge };
    });
  }
  const { chord, point, edge } = best;
  const along = alongEdge(track, edge, share(point, points[edge], points[edge + 1]));
  if (along > 0 && along < track.length) return { track, chord, point, position: { track, along } };
  const end = endOf(track, along > 0);
  return { track, chord, point: end.point, position: { junction: end.junction } };
}

/** Of feet that are equally near, a junction goes first. Roads that are drawn on top of each other are all kept. */
function choose(feet: Foot[]): Spot {
  const isInside = (foot: Foot): boolean => foot.position.junction === undefined;
  const byPoint = (a: Foot, b: Foot): number => comparePoints(a.point, b.point);
  feet.sort((a, b) => Number(isInside(a)) - Number(isInside(b)) || byPoint(a, b) || a.track.id - b.track.id);
  const [first] = feet;
  const kept = isInside(first) ? feet.filter((foot) => byPoint(foot, first) === 0) : [first];
  return { point: first.point, meters: roundedMeters(first.chord), positions: kept.map((foot) => foot.position) };
}

/** The nearest point of an open road, unless none is within some metres. It opens every box that could hold one as near. */
export function snapToRoad(roads: Roads, place: Point, within: number): Spot | undefined {
  if (roads.profile?.closesAll()) return undefined;
  const { network } = roads;
  const nearest: Foot[] = [];
  const leads = new Heap<{ chord: number; number: number; follow(): void }>(
    (a, b) => a.chord - b.chord || a.number - b.number,
  );
  let made = 0;
  const push = (chord: number, follow: () => void): void => {
    leads.push({ chord, number: made, follow });
    made++;
  };
  const pushFoot = (foot: Foot): void =>
    push(foot.chord, () => {
      if (!roads.closed(foot.track)) nearest.push(foot);
    });
  const pushIndex = (index: SegmentIndex): void =>
    push(toBox(place, index.property[1]), () => {
      if (index.length > 1) return network.halves(index).forEach(pushIndex);
      for (const { id, box, node } of network.bucket(index.node)) {
        push(toBox(place, box), () => pushFoot(measure(openTrack(network, id, node), place)));
      }
    });

  const root = network.index();
  if (root) pushIndex(root);
  for (let lead = leads.pop(); lead; lead = leads.pop()) {
    if (lead.chord > (nearest[0]?.chord ?? Infinity) || roundedMeters(lead.chord) > within) break;
    lead.follow();
  }
  return nearest.length > 0 ? choose(nearest) : undefined;
}
