// An answer as a mirror gave it. It stays text until it is proved, since values take many times the memory.

import { compare, concat, textOf, utf8 } from "./bytes.js";
import { NoProof, need } from "./errors.js";
import { type JsonObject, same } from "./json.js";
import { maxLinks } from "./limits.js";
import type { Query } from "./query.js";
import { build, membersOf, openBrace, openBracket, standsAt, valueEnd } from "./spans.js";
import type { Steps } from "./steps.js";
import type { Feature } from "./types.js";

// A canonical feature is its geometry, a comma and its head, between these.
const featureStart = utf8('{"geometry":');
const featureEnd = utf8(',"type":"Feature"}');
const headStart = utf8(',"id":');
const shortestHead = '"id":0,"properties":{}'.length;
const shortestGeometry = "null".length;
const nullText = utf8("null");
const featureType = utf8('"Feature"');

const notFeature = "a feature lacks its id, properties or geometry";
const differs = "it is not what the signed data gives";

/** What members that a query drops may add to an answer: so many bytes, and so many times the rest. */
const unprovedBytes = 2 ** 18;
const unprovedFactor = 32;

const featuresPerStep = 16;

export class Claim {
  /** The text of the member `proof`. */
  readonly envelope: Uint8Array;
  /** The members other than the proof, the links and the features. */
  readonly #others: Map<string, Uint8Array>;
  /** The text of the list of features, unless there is none. */
  readonly #list?: Uint8Array;
  readonly #isFeature: boolean;
  /** Where in the list each feature begins, and then where one more would. */
  readonly #offsets: number[] = [];
  readonly #built: Feature[] = [];

  /** `text` is canonical JSON. */
  constructor(text: Uint8Array) {
    need(text[0] === openBrace, "it is not a JSON object");
    const members = membersOf(text);
    const envelope = members.get("proof");
    if (!envelope) throw new NoProof();
    need((members.get("links")?.length ?? 0) <= maxLinks, `its links take more than ${maxLinks} bytes`);
    members.delete("proof");
    members.delete("links");
    this.envelope = envelope;
    this.#others = members;

    const type = members.get("type");
    this.#isFeature = type !== undefined && compare(type, featureType) === 0;
    if (this.#isFeature) {
      const [geometry, id, properties] = ["geometry", "id", "properties"].map((name) => this.#remove(name));
      need(geometry && id && properties, notFeature);
      const parts = [featureStart, geometry, headStart, id, utf8(',"properties":'), properties, featureEnd];
      this.#list = concat(utf8("["), ...parts, utf8("]"));
    } else {
      this.#list = this.#remove("features");
    }
  }

  #remove(name: string): Uint8Array | undefined {
    const value = this.#others.get(name);
    this.#others.delete(name);
    return value;
  }

  /** Finds the features, and returns the texts that the proof may name in place of holding them. Call it once. */
  *payloads({ storedGeometry }: Query, skipGeometry: boolean): Steps<Uint8Array[]> {
    const list = this.#list;
    const payloads: Uint8Array[] = [];
    if (!list) return payloads;
    need(list[0] === openBracket, notFeature);
    for (let start = 1; start < list.length - 1; ) {
      need(standsAt(list, start, featureStart), notFeature);
      const geometry = list.subarray(start + featureStart.length, valueEnd(list, start + featureStart.length));
      const headAt = start + featureStart.length + geometry.length + 1;
      const end = valueEnd(list, headAt - 1, 1);
      const headEnd = end - featureEnd.length;
      need(standsAt(list, headAt - 1, headStart) && standsAt(list, headEnd, featureEnd), notFeature);
      need(headEnd - headAt >= shortestHead && geometry.length >= shortestGeometry, notFeature);
      payloads.push(list.subarray(headAt, headEnd));
      if (skipGeometry) need(compare(geometry, nullText) === 0, differs);
      else payloads.push(storedGeometry ? storedGeometry(geometry) : geometry);
      this.#offsets.push(start);
      start = end + 1;
      if (this.#offsets.length % featuresPerStep === 0) yield;
    }
    this.#offsets.push(list.length);
    return payloads;
  }

  /** Builds every feature. Their texts must be proved. */
  *buildAll(): Steps<void> {
    const count = this.#offsets.length - 1;
    for (let first = 0; first < count; first += featuresPerStep) {
      // Parsing several at once is quicker than parsing each.
      const text = textOf(this.#texts(first, Math.min(first + featuresPerStep, count)));
      this.#built.push(...JSON.parse(`[${text}]`));
      yield;
    }
  }

  /** Builds a feature whose texts a walk has taken. */
  feature(i: number): Feature {
    this.#built[i] ??= build(this.#texts(i, i + 1)) as unknown as Feature;
    return this.#built[i];
  }

  /** The features from `first` up to `end`, with commas between them. */
  #texts(first: number, end: number): Uint8Array {
    return this.#list?.subarray(this.#offsets[first], this.#offsets[end] - 1) as Uint8Array;
  }

  /** Rejects the answer unless it is the document that a walk wrote, which has taken every payload. */
  compare(document: object, query: Query): void {
    // The other members are built only if they are about as long as the true ones.
    const own = this.#isFeature ? {} : { ...document, features: undefined };
    const most = utf8(JSON.stringify(own)).length * (query.dropUnproved ? unprovedFactor : 1) + unprovedBytes;
    const others = [...this.#others];
    need(others.reduce((size, [, text]) => size + text.length, 0) <= most, differs);
    const claim: JsonObject = Object.fromEntries(others.map(([name, text]) => [name, build(text)]));
    query.dropUnproved?.(claim);

    const features = this.#offsets.slice(1).map((_, i) => this.feature(i));
    if (this.#isFeature) Object.assign(claim, features[0]);
    else if (this.#list) Object.assign(claim, { features });
    need(same(document, claim), differs);
  }
}
