import { attributionHTML, Client, fillViewport } from "@geoauth/client";
import L from "leaflet";
import "leaflet/dist/leaflet.css";

const client = new Client({ mirrors: [import.meta.env.VITE_MIRROR], key: import.meta.env.VITE_KEY });
const status = document.getElementById("status");

const map = L.map("map").setView([30, 10], 2);
const drawn = L.layerGroup().addTo(map);
const style = { color: "#ffffff", weight: 1, fillColor: "#7fb685", fillOpacity: 1 };

fillViewport(map, client, {
  layer: "countries",
  draw(collection, shifts) {
    drawn.clearLayers();
    // Leaflet does not repeat features in each copy of the world.
    for (const shift of shifts) {
      L.geoJSON(collection, { style, coordsToLatLng: ([x, y]) => L.latLng(y, x + shift) }).addTo(drawn);
    }
  },
  onStatus({ state, error }) {
    status.textContent = error?.message ?? state;
  },
});

attributionHTML(client, "countries").then((html) => map.attributionControl.addAttribution(html), console.error);
