import { type Bytes, textOf } from "../bytes.js";
import { need } from "../errors.js";
import type { Node } from "../proof.js";
import type { Results } from "../types.js";
import { Forest, noProperty, type TreePath } from "./forest.js";
import type { Network } from "./network.js";

interface Stretch {
  length: number;
  kinds: number;
}

const readStretch = (reader: Bytes): Stretch => ({ length: reader.uvarint(), kinds: reader.uvarint() });

/** The bit of the kinds that have none of their own. */
const otherKind = 1 << 30;

function spanningPath(network: Network, [u, v]: [number, number]): TreePath<Stretch> | undefined {
  return new Forest(network.proof, network.part("spanning"), readStretch).path(2 * u, 2 * v);
}

export function connected(network: Network): Results["connected"] {
  const [ends, junctions] = network.ends();
  return { ...ends, connected: !!junctions && !!spanningPath(network, junctions) };
}

function byBytes(a: Uint8Array, b: Uint8Array): number {
  const i = a.findIndex((byte, i) => byte !== b[i]);
  return i < 0 ? a.length - b.length : a[i] - (b[i] ?? -1);
}

function kindsOn(network: Network, path: TreePath<Stretch>, mask: number): unknown[] {
  const texts: Uint8Array[] = [];
  const [reader] = network.proof.read(network.part("kinds"), 70);
  reader.sized();
  for (let bit = 1; reader.more; bit *= 2) {
    const text = reader.sized();
    if (mask & bit) texts.push(text);
  }
  for (const [{ data }] of path.walk(({ kinds }) => (kinds & otherKind) > 0)) texts.push(data.bytes());
  return Array.from(new Set(texts.sort(byBytes).map(textOf)), (text) => JSON.parse(text));
}

export function path(network: Network): Results["path"] {
  const [ends, junctions] = network.ends();
  const path = junctions && spanningPath(network, junctions);
  if (!path) return { ...ends, connected: false };
  const whole = path
    .properties(0, path.length)
    .reduce((a, b) => ({ length: a.length + b.length, kinds: a.kinds | b.kinds }));
  const kinds = kindsOn(network, path, whole.kinds);
  let [at] = junctions;
  for (const [{ link }, index] of network.walk.request.summary ? [] : path.walk(() => true)) {
    if (index % 2 === 0) continue;
    const segment = network.open(link as Node);
    network.draw(segment, at !== segment.from);
    at = at === segment.from ? segment.to : segment.from;
  }
  return { ...ends, connected: true, segments: (path.length - 1) / 2, meters: whole.length / 1000, kinds };
}

export function biconnected(network: Network): Results["biconnected"] {
  const [ends, junctions] = network.ends();
  const no = { ...ends, connected: false, biconnected: false };
  if (!junctions) return no;
  const [u, v] = junctions;
  const path = new Forest(network.proof, network.part("blocks"), noProperty).path(2 * u, 2 * v);
  if (!path) return no;
  no.connected = true;
  if (path.length > 3) return { ...no, separator: { junction: path.at(2).data.points()[0] } };
  if (path.length === 1 || path.at(1).data.byte() === 0) return { ...no, biconnected: true };
  const bridge = network.arcs(u).find((arc) => arc.other === v);
  need(bridge, "a segment is not in its network");
  const segment = network.open(network.segment(bridge.segment));
  return { ...no, separator: { segment: network.draw(segment, u !== segment.from).id } };
}

interface Holding {
  rigid: boolean;
  holds(junction: number): boolean;
}

function readHolding(reader: Bytes): Holding {
  const code = reader.byte();
  const all = code % 4 === 3;
  const held = Array.from({ length: all ? 0 : code % 4 }, () => reader.uvarint());
  return { rigid: code >= 4, holds: (junction) => all || held.includes(junction) };
}

function threeRoutes(network: Network, [u, v]: [number, number]): boolean {
  const forest = new Forest(network.proof, network.part("spqr"), readHolding);
  const path = forest.path(2 * u, 2 * v);
  if (!path || u === v) return !!path;
  const [[, end]] = path.walk(({ holds }) => !holds(u));
  const [[, fromEnd]] = path.backwards().walk(({ holds }) => !holds(v));
  const start = path.length - fromEnd;
  if (start >= end) return false;
  if (path.properties(start, end).some(({ rigid }) => rigid)) return true;
  const [a, b] = [Math.min(u, v), Math.max(u, v)];
  const code = forest.vertex(4 * ((b * (b - 1)) / 2 + a) + 1)?.data.uvarint();
  return code !== undefined && (code % 2 === 0 || code >= 7);
}

export function triconnected(network: Network): Results["triconnected"] {
  const [ends, junctions] = network.ends();
  return { ...ends, triconnected: !!junctions && threeRoutes(network, junctions) };
}
