import { type Client, type Layer, Rejection } from "@geoauth/client";
import type * as maplibre from "maplibre-gl";
import { byId, card, make, plural, sentence } from "./dom.js";
import { type Colours, drawLayer, eraseLayer, lookAt } from "./map.js";

const palette: Colours[] = [
  ["#8f8a7e", "#fcfaf4"],
  ["#c9562c", "#f8dfd2"],
  ["#5b9bd0", "#b4d0f0"],
  ["#9490bd", "#e4e1f4"],
  ["#b07d12", "#f6e8c3"],
  ["#b0487f", "#f5dbe9"],
];
const drawnAtFirst = 8;

/** The verified list of layers: which are drawn, and which one is asked. */
export class Layers {
  selected?: Layer;
  onSelect = (): void => {};
  #all: Layer[] = [];
  #version = 0;
  readonly #looks = new Map<string, { colours: Colours; shown: boolean }>();

  constructor(
    readonly client: Client,
    readonly map: maplibre.Map,
  ) {}

  has(name: string): boolean {
    return this.#all.some(({ id }) => id === name);
  }

  /** Asks for the list, and draws anew if the data has changed. It goes to the layer named wanted, if there is one. */
  async refresh(wanted?: string): Promise<void> {
    const state = byId("layers-state");
    try {
      const { result, digest } = await this.client.ask({ query: "layers" });
      // Replies overtake each other, and a renewed time stamp changes nothing.
      if (result && digest.version > this.#version) this.#replace(result.collections);
      this.#version = Math.max(this.#version, digest.version);
      state.textContent = this.#all.length ? "" : "It is proved that there are no layers yet. Upload one.";
    } catch (error) {
      const why = make("span", {}, sentence(error));
      const outcome = error instanceof Rejection ? card("bad", "Rejected", why) : card("plain", "No answer", why);
      if (state.textContent !== outcome.textContent) state.replaceChildren(outcome);
    }
    const layer = this.#all.find(({ id }) => id === wanted);
    if (layer) this.#select(layer, true);
  }

  #replace(all: Layer[]): void {
    const before = this.#all;
    this.#all = all;
    for (const { id } of before) if (!all.some((layer) => layer.id === id && layer.tiles)) eraseLayer(this.map, id);
    // Wide layers go first, so they lie beneath, and the widest has the colour of land.
    const byWidth = all.toSorted((a, b) => width(b) - width(a));
    for (const { id } of byWidth) {
      const seen = this.#looks.size;
      const look = { colours: palette[seen % palette.length], shown: seen < drawnAtFirst };
      if (!this.#looks.has(id)) this.#looks.set(id, look);
    }
    for (const layer of byWidth) this.#draw(layer);
    const focused = byId("layers").querySelector(":focus")?.id;
    byId("layers").replaceChildren(...all.map((layer) => this.#row(layer)));
    if (focused) byId(focused)?.focus();
    const same = all.find(({ id }) => id === this.selected?.id);
    this.#select(same ?? byWidth[0], !same && (before.length > 0 || !placed));
  }

  #draw(layer: Layer): void {
    const look = this.#looks.get(layer.id);
    if (look?.shown && layer.tiles) drawLayer(this.map, layer, look.colours);
    else eraseLayer(this.map, layer.id);
  }

  #row(layer: Layer): HTMLElement {
    const look = this.#looks.get(layer.id) ?? { colours: palette[0], shown: false };
    const swatch = make("span", { className: "swatch" });
    swatch.style.background = look.colours[0];
    const onchange = (): void => this.#select(layer, true);
    const radio = make("input", { type: "radio", name: "layer", id: `ask ${layer.id}`, onchange });
    const about = [plural(layer.itemCount, "feature"), layer.network && "network", !layer.tiles && "no tiles"];
    const shown = make("input", {
      type: "checkbox",
      id: `show ${layer.id}`,
      ariaLabel: `Draw ${layer.id}`,
      title: "Draw this layer",
      checked: look.shown && layer.tiles,
      disabled: !layer.tiles,
      onchange: () => {
        look.shown = shown.checked;
        this.#draw(layer);
      },
    });
    const note = make("span", { className: "quiet" }, about.filter(Boolean).join(" · "));
    return make("li", {}, make("label", {}, radio, swatch, make("span", {}, layer.id), note), shown);
  }

  #select(layer: Layer | undefined, look: boolean): void {
    const changed = layer?.id !== this.selected?.id || layer?.network !== this.selected?.network;
    this.selected = layer;
    if (layer) byId<HTMLInputElement>(`ask ${layer.id}`).checked = true;
    const box = layer?.extent?.spatial.bbox[0];
    if (box && look) lookAt(this.map, box);
    if (changed) this.onSelect();
  }
}

/** Whether the address gave a view, before the map wrote its own there. */
const placed = location.hash !== "";

function width({ extent }: Layer): number {
  const [west, , east] = extent?.spatial.bbox[0] ?? [0, 0, -1];
  return east - west;
}
