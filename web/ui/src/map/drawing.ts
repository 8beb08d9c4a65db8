import { type Box, fillViewport, type Viewport, type ViewStatus } from "@geoauth/client";
import type { Feature, FeatureCollection } from "geojson";
import type * as maplibre from "maplibre-gl";
import { type Described, extentOf } from "../catalog.js";
import type { Mirror } from "../mirror.js";
import { viewOf } from "./map.js";
import { type Style, styledFields, stylesOf } from "./paint.js";
import { drawable, holds, meet } from "./shapes.js";
import type { Status } from "./status.js";

/** What all drawings share. */
export interface Canvas {
  map: maplibre.Map;
  mirror: Mirror;
  status: Status;
}

/** Exact features are asked for this share beyond each side of the view, so that a small move shows no tiles. */
const margin = 0.15;

/** One layer on the map: its tiles, and past their top zoom, or without any, the exact features in view. */
export class Drawing {
  readonly #canvas: Canvas;
  readonly #styles: Style[];
  readonly #tiles: string;
  readonly #exact: string;
  readonly #viewport: Viewport;
  #layer: Described;
  /** The box whose exact features were last asked for. */
  #asked?: Box;
  /** The box whose exact features are all drawn. */
  #covered?: Box;
  #isExact = false;

  /** Equal for two drawings that differ at most in their data. */
  static lookOf(layer: Described, colour: string): string {
    return JSON.stringify([layer.past?.version, layer.tiles, layer.topZoom, stylesOf(layer, colour)]);
  }

  readonly look: string;

  constructor(canvas: Canvas, layer: Described, colour: string) {
    const { map, mirror } = canvas;
    this.#canvas = canvas;
    this.#layer = layer;
    this.#styles = stylesOf(layer, colour);
    const version = layer.past?.version;
    this.#tiles = `gisd://${encodeURIComponent(layer.id)}${version ? `?version=${version}` : ""}`;
    this.#exact = `exact:${encodeURIComponent(layer.id)}`;
    this.look = Drawing.lookOf(layer, colour);
    if (layer.tiles) this.#add(this.#tiles, { type: "vector", url: this.#tiles }, { "source-layer": layer.id });
    this.#add(this.#exact, { type: "geojson", data: { type: "FeatureCollection", features: [] } });
    this.#setVisible(this.#exact, false);
    map.on("move", this.#choose);
    this.#viewport = fillViewport(map, mirror, {
      layer: layer.id,
      version,
      bounds: () => this.#nextBox(),
      draw: (collection) => this.#drawExact(collection),
      onStatus: (status) => this.#report(status),
    });
  }

  /** Fetches all anew, for a new version. */
  refresh(layer: Described): void {
    this.#layer = layer;
    this.#canvas.status.forget(layer.id, this.#tiles);
    this.#canvas.map.getSource<maplibre.VectorTileSource>(this.#tiles)?.setUrl(this.#tiles);
    this.#viewport.refresh();
  }

  /** Puts it above the other layers. */
  raise(): void {
    for (const source of [this.#tiles, this.#exact]) {
      for (const [id, { type }] of this.#stylesOn(source)) this.#canvas.map.moveLayer(id, type);
    }
  }

  erase(): void {
    const { map, status } = this.#canvas;
    this.#viewport.stop();
    this.#isExact = false;
    map.off("move", this.#choose);
    for (const source of [this.#tiles, this.#exact]) {
      for (const [id] of this.#stylesOn(source)) map.removeLayer(id);
      if (map.getSource(source)) map.removeSource(source);
    }
    status.forget(this.#layer.id, this.#tiles);
  }

  #add(source: string, specification: maplibre.SourceSpecification, more?: object): void {
    this.#canvas.map.addSource(source, specification);
    for (const [id, style] of this.#stylesOn(source)) {
      this.#canvas.map.addLayer({ ...style, ...more, id, source } as maplibre.LayerSpecification, style.type);
    }
  }

  #stylesOn(source: string): [string, Style][] {
    return this.#canvas.map.getSource(source) ? this.#styles.map((style) => [`${source} ${style.id}`, style]) : [];
  }

  #setVisible(source: string, isVisible: boolean): void {
    for (const [id] of this.#stylesOn(source)) {
      this.#canvas.map.setLayoutProperty(id, "visibility", isVisible ? "visible" : "none");
    }
  }

  /** If the top zoom is not known, any zoom may be past it. */
  #isPastTiles(): boolean {
    return this.#canvas.map.getZoom() > (this.#layer.topZoom ?? -Infinity);
  }

  #nextBox(): Box | undefined {
    const box = viewOf(this.#canvas.map, margin);
    const extent = extentOf(this.#layer);
    this.#asked = this.#isPastTiles() && extent && meet(extent, box) ? box : undefined;
    return this.#asked;
  }

  #drawExact({ features }: FeatureCollection): void {
    if (features.length === 0 && !this.#covered) return;
    const fields = styledFields(this.#layer);
    const drawn = features.flatMap((feature) => {
      const properties = Object.fromEntries(fields.map((field) => [field, feature.properties?.[field]]));
      return drawable(feature.geometry).map((geometry): Feature => ({ type: "Feature", properties, geometry }));
    });
    const source = this.#canvas.map.getSource<maplibre.GeoJSONSource>(this.#exact);
    source?.setData({ type: "FeatureCollection", features: drawn });
  }

  #report(status: ViewStatus): void {
    if (status.state !== "loading") this.#covered = status.state === "complete" ? this.#asked : undefined;
    const { id, title, tiles, past } = this.#layer;
    this.#canvas.status.setView(id, { ...status, title, hasTiles: tiles, pastVersion: past?.version });
    this.#choose();
  }

  /** Exact features replace the tiles only while they cover the view, or its rim would seem to be empty. */
  readonly #choose = (): void => {
    const { map } = this.#canvas;
    const coversView = !!this.#covered && this.#isPastTiles() && holds(this.#covered, viewOf(map));
    const isExact = coversView || !this.#layer.tiles;
    if (isExact === this.#isExact) return;
    this.#isExact = isExact;
    this.#setVisible(this.#exact, isExact);
    if (!isExact) this.#setVisible(this.#tiles, true);
    // The tiles stay until their replacement is on the screen.
    else map.once("idle", () => this.#isExact && this.#setVisible(this.#tiles, false));
  };
}
