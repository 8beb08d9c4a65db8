// The entry point `@geoauth/client/tiles`, for apps that only show tiles. It links no other walk.

import { type AskOptions, type ClientOptions, Mirrors } from "./mirrors.js";
import { metadata } from "./queries/metadata.js";
import { tile } from "./queries/tile.js";
import { tilejson } from "./queries/tilejson.js";
import type { Table } from "./query.js";
import { requestOf } from "./request.js";
import { webCryptoOr } from "./signature.js";
import type { Answer, Question } from "./types.js";

export { attributionHTML } from "./attribution.js";
export { Bug, type Reason, Rejection, Unavailable } from "./errors.js";
export { type Protocol, type ProtocolOptions, protocol } from "./maplibre.js";
export type { AskOptions, ClientOptions } from "./mirrors.js";
export type * from "./types.js";

/** The questions that a map of tiles asks. */
export type TileQuestion = Question & { query: "tile" | "tilejson" | "metadata" };

const table: Table = [metadata, tilejson, tile];

// A bundler puts the fallback in a file of its own, which only a browser without WebCrypto's Ed25519 fetches.
const checkSignature = webCryptoOr(async (message, signature, key) => {
  const { checkInScript } = await import("./ed25519.js");
  return checkInScript(message, signature, key);
});

/** A `Client` that asks only for the present tiles, TileJSON and metadata. It takes the same options, and verifies alike. */
export class TileClient {
  readonly #mirrors: Mirrors;

  constructor(options: ClientOptions) {
    this.#mirrors = new Mirrors(options, { table, checkSignature });
  }

  /** The newest version verified so far, or 0. */
  get version(): number {
    return this.#mirrors.version;
  }

  /** Returns the verified answer, from the first mirror that gives one. */
  async ask<const Q extends TileQuestion>(question: Q, { signal }: AskOptions = {}): Promise<Answer<Q>> {
    return (await this.#mirrors.ask(requestOf(table, question), signal)) as Answer<Q>;
  }
}
