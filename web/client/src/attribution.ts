import { Unavailable } from "./errors.js";
import type { AskOptions } from "./mirrors.js";
import type { TileClient } from "./tiles.js";

/**
 * A layer's signed attribution, escaped so that it reads as text where a map takes HTML. It is empty if the layer has
 * none, or if the mirrors are older than metadata.
 */
export async function attributionHTML(
  client: Pick<TileClient, "ask">,
  layer: string,
  options?: AskOptions,
  past?: { asOf?: Date | string; version?: number },
): Promise<string> {
  try {
    const { result } = await client.ask({ ...past, query: "metadata", layer }, options);
    return (result?.attribution ?? "").replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  } catch (error) {
    if (error instanceof Unavailable && error.status === 404) return "";
    throw error;
  }
}
