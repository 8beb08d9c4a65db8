// A network as one kind of traffic sees it. docs/proof-profiles.md gives the reasons.

import { Bytes, numberKey, textOf } from "../bytes.js";
import { holds } from "../errors.js";
import { KindProfile, KindProfiles } from "../format.js";
import type { Form } from "../parameters.js";
import type { Node } from "../proof.js";
import { get } from "./dictionary.js";
import { type Edge, type Graph, hierarchy, type Vertex } from "./graph.js";
import { Absence, type Arc, away, type Network, splitArcCode, towards } from "./network.js";
import { openPath } from "./path.js";

export const profileName: Form<string> = {
  advice: "the name of one of the layer's profiles, such as car",
  read: (text) => (/^[\w-]{1,40}$/.test(text) ? text : undefined),
};

/** One end of an open segment. Its length is in milliseconds. */
export interface OpenArc extends Arc {
  /** The arcs by which one may not leave after arriving by this one. */
  barred: number[];
}

/** The state in which every turn may be made. Any other is one more than the index of an arc that bars some. */
export const free = 0;

/** Without a hierarchy, a vertex's id is its junction's number plus this for each state. */
const perState = 2 ** 26;

/** The open arcs of a junction. */
export class Junction {
  constructor(readonly arcs: OpenArc[]) {}

  /** The index of one end of a segment, or -1 if the segment is closed. */
  find(segment: number, reversed: boolean): number {
    return this.arcs.findIndex((arc) => arc.segment === segment && arc.reversed === reversed);
  }

  /** The state of a drive that arrives by an arc. */
  after(arc: number): number {
    return this.arcs[arc].barred.length > 0 ? arc + 1 : free;
  }

  allows(state: number, arc: number): boolean {
    return state === free || !this.arcs[state - 1].barred.includes(arc);
  }

  states(): number[] {
    return [...new Set([free, ...this.arcs.map((_, i) => this.after(i))])];
  }

  /** The states that allow an arc. */
  before(arc: number): number[] {
    return this.states().filter((state) => this.allows(state, arc));
  }
}

function readJunction(reader: Bytes): Junction {
  const arcs: OpenArc[] = [];
  let segment = 0;
  while (reader.more) {
    segment += reader.uvarint();
    const other = reader.uvarint();
    const { number: length, directions, reversed } = splitArcCode(reader.uvarint());
    const tie = reader.uvarint();
    const barred = Array.from({ length: reader.uvarint() }, () => reader.uvarint());
    arcs.push({ segment, other, length, directions, reversed, tie, barred });
  }
  return new Junction(arcs);
}

export class Profile {
  readonly #junctions: Node;
  readonly #hierarchy?: Node;
  readonly #splits: Node;
  readonly #read = new Map<number, Junction>();

  /** Opens one of the layer's profiles, or throws the Absence of that name. */
  constructor(
    private readonly network: Network,
    readonly name: string,
  ) {
    const { proof, layer, layerName } = network.walk;
    const [reader, nodes] = layer.profiles ? proof.read(layer.profiles, KindProfiles) : [];
    const names = reader && nodes ? nodes.map(() => textOf(reader.sized())) : [];
    const node = nodes?.[names.indexOf(name)];
    if (!node) {
      const advice = names.length > 0 ? `it has ${names.join(", ")}` : "publish it again with --profile";
      throw new Absence("profile", `layer ${layerName} has no profile named ${name}: ${advice}`);
    }
    // The first child is the text of its rules, which the source has applied.
    [, this.#junctions, this.#hierarchy, this.#splits] = proof.open(node, KindProfile).children;
  }

  closesAll(): boolean {
    return !openPath(this.network.proof, this.#junctions, (reader) => reader.sized());
  }

  junction(number: number): Junction {
    let junction = this.#read.get(number);
    if (!junction) {
      const entry = get(this.network.proof, this.#junctions, numberKey(number));
      junction = entry ? readJunction(new Bytes(entry.value)) : new Junction([]);
      this.#read.set(number, junction);
    }
    return junction;
  }

  /** The graph with a vertex for each state of each junction. */
  graph(): Graph {
    if (!this.#hierarchy) return { vertex: plainVertex, edges: (vertex) => this.#plainEdges(vertex) };
    const { vertex, edges } = hierarchy(this.network.proof, this.#hierarchy);
    return { vertex: (junction, state) => vertex(this.#number(junction, state), free), edges };
  }

  #number(junction: number, state: number): number {
    if (state === free) return junction;
    const entry = get(this.network.proof, this.#splits, numberKey(junction));
    holds(entry, "a junction is not in its profile");
    return new Bytes(entry.value).uvarint() + state - 1;
  }

  #plainEdges({ id }: Vertex): Edge[] {
    const here = this.junction(id % perState);
    const state = Math.floor(id / perState);
    const edges: Edge[] = [];
    here.arcs.forEach((arc, i) => {
      const there = this.junction(arc.other);
      const back = there.find(arc.segment, !arc.reversed);
      const add = (far: number, directions: number): void => {
        edges.push({
          far: plainVertex(arc.other, far),
          weight: [arc.length, arc.tie],
          directions,
          unpack: (reversed) => [[this.network.segment(arc.segment), reversed !== arc.reversed]],
        });
      };
      if (arc.directions & away && here.allows(state, i)) add(there.after(back), away);
      if (arc.directions & towards && here.after(i) === state) {
        for (const far of there.before(back)) add(far, towards);
      }
    });
    return edges;
  }
}

const plainVertex = (junction: number, state: number): Vertex => ({ id: state * perState + junction, tier: "core" });
