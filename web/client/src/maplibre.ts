import { attributionHTML } from "./attribution.js";
import { Unavailable } from "./errors.js";
import type { TileClient } from "./tiles.js";
import type { Answer } from "./types.js";

export interface ProtocolOptions {
  /** Told of each verified tile and TileJSON. */
  onAnswer?: (answer: Answer) => void;
  /** Told of each that no mirror proved, and that is therefore not drawn. */
  onError?: (error: Error, url: string) => void;
}

/** What MapLibre's `addProtocol` takes. */
export type Protocol = (request: { url: string }, abort: AbortController) => Promise<{ data: ArrayBuffer | object }>;

const address = /^([^:]+:\/\/([^/?]+))(?:\/(\d+)\/(\d+)\/(\d+))?(\?(?:asOf|version)=[^&]*)?$/;

/**
 * Returns a MapLibre protocol that hands over only verified tiles. Added under the name `gisd`, it serves a vector
 * source whose `url` is `gisd://LAYER`, with the layer's name percent-encoded. The source has the layer's signed
 * attribution. With a `Client`, add `?version=N` or `?asOf=TIME` for its past.
 */
export function protocol(client: Pick<TileClient, "ask">, { onAnswer, onError }: ProtocolOptions = {}): Protocol {
  return async ({ url }, { signal }) => {
    try {
      const [, source, name, z, x, y, search = ""] = address.exec(url) ?? [];
      if (!source) throw new TypeError(`${url} is not the address of tiles: give gisd://LAYER`);
      const layer = decodeURIComponent(name);
      const past = Object.fromEntries(new URLSearchParams(search));
      const answer = await client.ask(
        z ? { ...past, query: "tile", layer, z: +z, x: +x, y: +y } : { ...past, query: "tilejson", layer },
        { signal },
      );
      if (answer.missing) throw new Error(`the source has no such ${answer.missing}: ${answer.request}`);
      const { result } = answer;
      if ("data" in result) {
        onAnswer?.(answer);
        // MapLibre transfers the buffer to its worker, so it gets one of its own.
        return { data: result.data.slice().buffer };
      }
      const attribution = await attributionHTML(client, layer, { signal }, past);
      onAnswer?.(answer);
      return { data: { ...result, ...(attribution && { attribution }), tiles: [`${source}/{z}/{x}/{y}${search}`] } };
    } catch (error) {
      if (!signal.aborted) onError?.(error as Error, url);
      throw withoutStatus(error);
    }
  };
}

/** MapLibre takes an error whose `status` is 404 for an empty tile, and reports nothing. No status is proved. */
function withoutStatus(error: unknown): unknown {
  if (!(error instanceof Unavailable)) return error;
  const reported = new Unavailable(error.mirror, "");
  reported.message = error.message;
  return reported;
}
