// What the source has signed about its layers.

import type { Box, Layer, Metadata, State } from "@geoauth/client";
import type { Mirror } from "./mirror.js";

/** A layer with its metadata, whose title it has. */
export interface Described extends Layer {
  /** Absent if the layer has none, or if it failed. */
  metadata?: Metadata;
  /** Why the metadata or the top zoom is not known. */
  failure?: unknown;
  topZoom?: number;
  /** The state that all this describes, unless that is the present. */
  past?: State;
}

export async function describe(mirror: Mirror, layer: Layer): Promise<Described> {
  try {
    const { result: metadata } = await mirror.ask({ query: "metadata", layer: layer.id });
    let topZoom = metadata?.maxzoom;
    if (layer.tiles) topZoom ??= (await mirror.ask({ query: "tilejson", layer: layer.id })).result?.maxzoom;
    return { ...layer, title: metadata?.title || layer.id, metadata, topZoom };
  } catch (failure) {
    return { ...layer, failure };
  }
}

/** Describes a layer as it stood in a version. */
export async function describePast(mirror: Mirror, layer: string, version: number): Promise<Described> {
  const [{ result, state }, { result: metadata }, { result: tilejson }] = await Promise.all([
    mirror.ask({ query: "layer", layer, version }),
    mirror.ask({ query: "metadata", layer, version }),
    mirror.ask({ query: "tilejson", layer, version }),
  ]);
  if (!result || !state) throw new Error(`version ${version} is no longer kept`);
  // Tiles that never caught up with this state show another, so only its exact features are drawn.
  const topZoom = tilejson?.result.current ? tilejson.maxzoom : undefined;
  return { ...result, title: metadata?.title || layer, tiles: topZoom !== undefined, metadata, topZoom, past: state };
}

export const extentOf = (layer: Layer): Box | undefined => layer.extent?.spatial.bbox[0];

export function widthOf(layer: Layer): number {
  const [west, , east] = extentOf(layer) ?? [0, 0, -1];
  return east - west;
}

/** Whether a layer is known to have nothing but points, or nothing but polygons. */
export function hasOnly({ metadata }: Described, kind: "Point" | "Polygon"): boolean {
  const types = Object.keys(metadata?.geometryTypes ?? {});
  return types.length > 0 && types.every((type) => type.endsWith(kind));
}

export function creditOf({ metadata }: Described): string {
  return [metadata?.attribution, metadata?.license].filter(Boolean).join(", ");
}

/** Fields that name a feature, the likeliest first. */
const namingFields = [
  /^name$/i,
  /^(title|label|namn|navn|naam|nom|nome|nombre|nazwa|nimi|bezeichnung)$/i,
  /^name[_: ]?(en|eng|long)$/i,
  /(?<!file|user|sur)name$/i,
  /^name/i,
  /_name|name_|title|label/i,
];

/** Returns the one of some fields of text that most likely holds a feature's name. */
export function namingField(fields: string[]): string | undefined {
  for (const pattern of namingFields) {
    const found = fields.find((field) => pattern.test(field));
    if (found) return found;
  }
  return undefined;
}

/** The field with which a layer's features are labelled on the map. */
export function labelField({ metadata }: Described): string {
  const texts = metadata?.fields.filter(({ type }) => type === "text") ?? [];
  return namingField(texts.map(({ name }) => name)) ?? "name";
}
