import type { Box, Protocol } from "@geoauth/client";
import * as maplibre from "maplibre-gl";
import { overlayLayers, overlaySources } from "./overlay.js";
import { holds, meet } from "./shapes.js";

/** Layers are put beneath these markers, so that no area hides a line, and no line a point. */
function marker(id: string): maplibre.LayerSpecification {
  return { id, type: "background", layout: { visibility: "none" } };
}

/**
 * Makes the map. All that it fetches goes through the protocol: its style has no address of glyphs, so MapLibre draws
 * names in the browser's own fonts. It throws if the browser has no WebGL.
 */
export async function createMap(protocol: Protocol): Promise<maplibre.Map> {
  maplibre.setWorkerUrl(new URL("worker.js", import.meta.url).href);
  maplibre.addProtocol("gisd", protocol);
  const map = new maplibre.Map({
    container: "map",
    hash: true,
    maxZoom: 20,
    renderWorldCopies: false,
    attributionControl: false,
    boxZoom: false,
    doubleClickZoom: false,
    dragRotate: false,
    touchPitch: false,
    fadeDuration: 0,
    locale: { "Map.Title": "Map. Arrow keys move it, plus and minus zoom, and Enter picks the centre." },
    style: {
      version: 8,
      sources: overlaySources,
      layers: [
        { id: "backdrop", type: "background", paint: { "background-color": "#e6e6e6" } },
        marker("fill"),
        marker("line"),
        marker("circle"),
        ...overlayLayers("answer"),
        ...overlayLayers("chosen"),
        marker("symbol"),
        ...overlayLayers("question"),
        ...overlayLayers("fault"),
      ],
    },
  });
  map.keyboard.disableRotation();
  map.touchZoomRotate.disableRotation();
  map.addControl(new maplibre.ScaleControl({ maxWidth: 90 }), "bottom-right");
  map.addControl(new maplibre.NavigationControl({ showCompass: false }), "bottom-right");
  await map.once("style.load");
  return map;
}

/** What is in view, with a margin that is a share of its size on each side. */
export function viewOf(map: maplibre.Map, margin = 0): Box {
  const [[west, south], [east, north]] = map.getBounds().toArray();
  const dx = (east - west) * margin;
  const dy = (north - south) * margin;
  return [Math.max(west - dx, -180), Math.max(south - dy, -90), Math.min(east + dx, 180), Math.min(north + dy, 90)];
}

export function metersPerPixel(map: maplibre.Map, latitude: number): number {
  const equator = 40_075_017;
  return (equator * Math.cos((latitude * Math.PI) / 180)) / (512 * 2 ** map.getZoom());
}

export function lookAt(map: maplibre.Map, [west, south, east, north]: Box, maxZoom = 15): void {
  // The poles take up most of a Mercator map, so a view of the world leaves them out.
  const [low, high] = north - south > 120 ? [-55, 75] : [-85, 85];
  const clamp = (latitude: number): number => Math.min(Math.max(latitude, low), high);
  const { clientWidth, clientHeight } = map.getContainer();
  const padding = Math.min(clientWidth, clientHeight) / 9;
  map.fitBounds([west, clamp(south), east, clamp(north)], { padding, maxZoom, animate: false });
}

/** Goes to a box if it is out of view, or a mere speck in it. */
export function approach(map: maplibre.Map, box: Box, maxZoom?: number): void {
  const view = viewOf(map);
  const share = Math.max((box[2] - box[0]) / (view[2] - view[0]), (box[3] - box[1]) / (view[3] - view[1]));
  if (!meet(view, box) || share < 0.05) lookAt(map, box, maxZoom);
}

/** Moves the map, and zooms no further in, unless all of a box is in view. */
export function reveal(map: maplibre.Map, box: Box): void {
  if (!holds(viewOf(map), box)) lookAt(map, box, map.getZoom());
}
