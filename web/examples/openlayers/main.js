import { attributionHTML, Client, fillViewport } from "@geoauth/client";
import { defaults } from "ol/control/defaults.js";
import GeoJSON from "ol/format/GeoJSON.js";
import VectorLayer from "ol/layer/Vector.js";
import OlMap from "ol/Map.js";
import { fromLonLat, transformExtent } from "ol/proj.js";
import VectorSource from "ol/source/Vector.js";
import View from "ol/View.js";
import "ol/ol.css";

const client = new Client({ mirrors: [import.meta.env.VITE_MIRROR], key: import.meta.env.VITE_KEY });
const status = document.getElementById("status");

const source = new VectorSource();
const view = new View({ center: fromLonLat([10, 30]), zoom: 2 });
const style = { "fill-color": "#7fb685", "stroke-color": "#ffffff" };
const controls = defaults({ attributionOptions: { collapsible: false } });
const map = new OlMap({ target: "map", view, controls, layers: [new VectorLayer({ source, style })] });

fillViewport(map, client, {
  layer: "countries",
  bounds: () => transformExtent(view.calculateExtent(), view.getProjection(), "EPSG:4326"),
  draw(collection) {
    source.clear();
    source.addFeatures(new GeoJSON().readFeatures(collection, { featureProjection: view.getProjection() }));
  },
  onStatus({ state, error }) {
    status.textContent = error?.message ?? state;
  },
});

attributionHTML(client, "countries").then((html) => source.setAttributions(html), console.error);
