import { Bytes, noBytes, textOf, utf8 } from "../bytes.js";
import { KindMetadata, KindTime } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Written } from "../query.js";
import type { Field, FieldType } from "../types.js";
import { absent } from "./answer.js";
import { type Entry, get, scan } from "./dictionary.js";
import type { Walk } from "./walk.js";

interface OpenMetadata {
  /** The dictionary of the fields that an answer shows. */
  listed: Node;
  unlisted?: Node;
  statements: Node[];
}

export function openMetadata(proof: Proof, node: Node): OpenMetadata {
  const [reader, [listed, ...rest]] = proof.read(node, KindMetadata);
  if (reader.uvarint() === 0) return { listed, statements: rest };
  return { listed, unlisted: rest[0], statements: rest.slice(1) };
}

const readField = ({ key, value }: Entry): Field => ({
  ...JSON.parse(textOf(new Bytes(value).sized())),
  name: textOf(key),
});

/** The type of a field, if the layer has one of that name. */
export function fieldType(proof: Proof, metadata: Node, name: string): FieldType | undefined {
  const { listed, unlisted } = openMetadata(proof, metadata);
  const key = utf8(name);
  const entry = get(proof, listed, key) ?? (unlisted && get(proof, unlisted, key));
  return entry && readField(entry).type;
}

/** Orders by bytes, and so by code points, where JavaScript's strings are ordered by UTF-16. */
function byKey({ key: a }: Entry, { key: b }: Entry): number {
  const differing = a.findIndex((byte, i) => i < b.length && byte !== b[i]);
  return differing < 0 ? a.length - b.length : a[differing] - b[differing];
}

/** All the fields of a dictionary, by name. */
export const fieldsOf = (proof: Proof, dictionary: Node): Field[] =>
  [...scan(proof, dictionary, noBytes)].sort(byKey).map(readField);

/** Which properties hold the time of a layer's features. */
export interface TimeProperty {
  start: string;
  /** Empty if features have an instant, and not an interval. */
  end: string;
  /** Some of the fields that hold times, if there are several and none was chosen. Then `start` is empty. */
  candidates?: string[];
}

export function openTime(proof: Proof, node: Node): TimeProperty {
  const [reader] = proof.read(node, KindTime);
  const count = reader.uvarint();
  const names: string[] = [];
  while (reader.more) names.push(textOf(reader.sized()));
  if (count > 1) return { start: "", end: "", candidates: names };
  return { start: names[0], end: names[1] ?? "" };
}

/** The answer about a layer that a source published before layers had metadata. */
export const noMetadata = ({ layerName }: Walk): Written =>
  absent("metadata", `layer ${layerName} was published without metadata: publish it again`);
