import { textOf } from "../bytes.js";
import { KindRoadKinds } from "../format.js";
import { flag, optional } from "../parameters.js";
import type { Node } from "../proof.js";
import type { Results } from "../types.js";
import type { TreePath } from "../walk/forest.js";
import { type Network, networkQuery } from "../walk/network.js";
import { type Stretch, spanningPath } from "../walk/spanning.js";
import { junctionEnds, type Trip, trip } from "../walk/trip.js";

interface PathParameters extends Trip {
  /** Whether to leave out the segments. */
  summary: boolean;
}

/** The bit of the kinds of road that have none of their own. Such a segment's vertex holds its kind. */
const otherKind = 1 << 30;

const join = (a: Stretch, b: Stretch): Stretch => ({ length: a.length + b.length, kinds: a.kinds | b.kinds });

function byBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a[i] !== b[i]) return a[i] - b[i];
  }
  return a.length - b.length;
}

function kindsOn(network: Network, path: TreePath<Stretch>, mask: number): unknown[] {
  const texts: Uint8Array[] = [];
  const [reader] = network.proof.read(network.part("kinds"), KindRoadKinds);
  reader.sized(); // the name of the property
  for (let bit = 1; reader.more; bit *= 2) {
    const text = reader.sized();
    if (mask & bit) texts.push(text);
  }
  for (const [{ data }] of path.walk(({ kinds }) => (kinds & otherKind) > 0)) texts.push(data.bytes());
  const distinct = new Set(texts.sort(byBytes).map(textOf));
  return Array.from(distinct, (text) => JSON.parse(text));
}

function drawSegments(network: Network, path: TreePath<Stretch>, start: number): void {
  let junction = start;
  for (const [{ link }, index] of path.walk(() => true)) {
    const isJunction = index % 2 === 0;
    if (isJunction) continue;
    const segment = network.open(link as Node);
    const reversed = junction !== segment.from;
    network.draw(segment, reversed);
    junction = reversed ? segment.from : segment.to;
  }
}

/** Some path between two places, which need not be the shortest. */
export const path = networkQuery<PathParameters>({
  name: "path",
  method: "GET",
  path: "/network/path",
  parameters: { ...trip, summary: optional(flag, false) },
  walk(network, parameters): Results["path"] {
    const [ends, junctions] = junctionEnds(network, parameters);
    const path = junctions && spanningPath(network, junctions);
    if (!path) return { ...ends, connected: false };
    const whole = path.properties(0, path.length).reduce(join);
    const kinds = kindsOn(network, path, whole.kinds);
    if (!parameters.summary) drawSegments(network, path, junctions[0]);
    return { ...ends, connected: true, segments: (path.length - 1) / 2, meters: whole.length / 1000, kinds };
  },
});
