import { protocol, TileClient } from "@geoauth/client/tiles";
import * as maplibre from "maplibre-gl";
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url";
import "maplibre-gl/dist/maplibre-gl.css";

const client = new TileClient({ mirrors: [import.meta.env.VITE_MIRROR], key: import.meta.env.VITE_KEY });
const status = document.getElementById("status");

// Once it is bundled, MapLibre cannot find its worker, and would draw nothing.
maplibre.setWorkerUrl(workerUrl);
maplibre.addProtocol("gisd", protocol(client));

const map = new maplibre.Map({
  container: "map",
  center: [10, 30],
  zoom: 1,
  style: {
    version: 8,
    sources: { countries: { type: "vector", url: "gisd://countries" } },
    layers: [
      {
        id: "land",
        type: "fill",
        source: "countries",
        "source-layer": "countries",
        paint: { "fill-color": "#7fb685", "fill-outline-color": "#ffffff" },
      },
    ],
  },
});

let failure;
map.on("error", ({ error }) => {
  failure = error.message;
  status.textContent = failure;
});
map.on("idle", () => {
  status.textContent = failure ?? "complete";
});
