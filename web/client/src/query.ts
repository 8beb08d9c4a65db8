import type { Json, JsonObject } from "./json.js";
import type { Declared } from "./parameters.js";
import type { Proof } from "./proof.js";
import type { Digest, Feature, Missing, Question, State } from "./types.js";

/** How a query is asked. P is the type of its parameters, among which `body` is what `readBody` returns. */
export interface Declaration<P> {
  /** The member `query` of a question. */
  name: Question["query"];
  /** Two queries may share a path if they differ in this. Exactly those that are posted have `readBody`. */
  method: "GET" | "POST";
  /** A parameter whose name is here, in braces, is read from the path. All others are in the query string. */
  path: string;
  parameters: Declared<P>;
  /** Refuses parameters that are each valid, but not together. */
  check?(parameters: P): void;
  /** Reads or refuses the posted JSON, which is null if there is none. */
  readBody?(body: Json): P extends { body: infer Body } ? Body : unknown;
  /** Whether an answer that is not `missing` comes inside a vector tile, and not as bare JSON. */
  inTile?: boolean;
  /** Deletes the members of an answer that nothing proves, other than its own `links`. */
  dropUnproved?(claim: JsonObject): void;
  /** The text under which a claimed geometry is stored, if that is not the canonical text that it is given. */
  storedGeometry?(geometry: Uint8Array): Uint8Array;
}

/** What a mirror gave, once its proof has hashed to the signed root. */
export interface Evidence {
  proof: Proof;
  digest: Digest;
  /** Builds the answer's feature i. Its texts are among the proof's payloads, and must have been taken. */
  claimed(i: number): Feature;
}

/** What a walk wrote. */
export interface Written {
  /** The whole answer, without its proof and links. The mirror's must be the same. */
  document: object;
  features?: Feature[];
  result?: object;
  missing?: Missing;
  state?: State;
}

/** All that the verifier knows of one query. Each is declared in a file of queries/. */
export interface Query<P = object> extends Declaration<P> {
  /** Answers the question again, from the root of the proof. */
  answer(evidence: Evidence, parameters: P): Written;
}

/** The queries that a verifier knows. It is an argument, so that a bundle need hold only the walks that it uses. */
export type Table = readonly Query[];
