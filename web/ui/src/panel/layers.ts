import { Rejection } from "@geoauth/client";
import { creditOf, type Described, describe, extentOf, widthOf } from "../catalog.js";
import { byId, make, say } from "../dom.js";
import { type Canvas, Drawing } from "../map/drawing.js";
import { approach, lookAt, viewOf } from "../map/map.js";
import { coloursOf } from "../map/paint.js";
import { meet } from "../map/shapes.js";
import { plural } from "../words.js";
import { failureCard } from "./answer.js";

/** Whether the address gave a view, before the map wrote its own there. */
const placed = location.hash !== "";
const alphabet = new Intl.Collator("en", { numeric: true });

/** The verified list of layers: which are drawn, and which one is asked. */
export class Layers {
  version = 0;
  /** Called when the list or the selection changes. */
  onChange = (): void => {};
  /** By title. */
  #present: Described[] = [];
  /** The selected layer as it once stood, if the user has stepped back. */
  #past?: Described;
  #selected?: string;
  #colours = new Map<string, string>();
  readonly #hidden = new Set<string>();
  readonly #drawings = new Map<string, Drawing>();

  constructor(readonly canvas: Canvas) {
    canvas.map.on("moveend", () => this.#showCredits());
  }

  get all(): Described[] {
    return this.#present.map((layer) => (layer.id === this.#past?.id ? this.#past : layer));
  }

  get selected(): Described | undefined {
    return this.all.find(({ id }) => id === this.#selected);
  }

  get shown(): Described[] {
    return this.all.filter(({ id }) => !this.#hidden.has(id));
  }

  named(name: string): Described | undefined {
    return this.all.find(({ id }) => id === name);
  }

  /** Asks for the list, and draws anew if the data has changed. It goes to the layer named wanted, if there is one. */
  async refresh(wanted?: string): Promise<void> {
    const { mirror, status } = this.canvas;
    const state = byId("layers-state");
    try {
      const { result, digest } = await mirror.ask({ query: "layers" });
      // A renewed time stamp changes nothing.
      if (result && (digest.version > this.version || this.all.some(({ failure }) => failure))) {
        const all = await Promise.all(result.collections.map((layer) => describe(mirror, layer)));
        // Replies overtake each other.
        if (digest.version >= this.version) this.#replace(all, digest.version);
      }
      say(state, this.all.length ? "" : "It is proved that there are no layers yet. Upload one.");
      status.setStale(false);
    } catch (error) {
      const outcome = failureCard(error);
      if (state.textContent !== outcome.textContent) state.replaceChildren(outcome);
      status.setStale(this.all.length > 0);
    }
    const layer = this.#present.find(({ id }) => id === wanted);
    if (!layer) return;
    this.travel();
    this.select(layer);
    this.#lookAt(layer);
  }

  /** Makes a layer the one that is asked, and draws it if it was hidden. */
  select(layer: Described): void {
    this.#selected = layer.id;
    if (this.#past?.id !== layer.id) this.#past = undefined;
    this.#hidden.delete(layer.id);
    this.#draw();
    this.#list();
    this.#scrollTo(layer);
    this.onChange();
  }

  /** Puts a past state in the place of the selected layer, or without one returns to the present. */
  travel(past?: Described): void {
    this.#past = past;
    this.#draw();
    this.#list();
    this.onChange();
  }

  #replace(all: Described[], version: number): void {
    const isFirst = this.version === 0;
    const isNew = version > this.version;
    this.version = version;
    this.#present = all.toSorted((a, b) => alphabet.compare(a.title, b.title) || alphabet.compare(a.id, b.id));
    this.#colours = coloursOf(this.#present);
    const same = this.selected;
    if (!same) {
      this.#past = undefined;
      this.#selected = widestFirst(this.#present)[0]?.id;
    }
    if (this.selected && !same && !(isFirst && placed)) this.#lookAt(this.selected);
    this.#draw(isNew);
    this.#list();
    if (this.selected && !same) this.#scrollTo(this.selected);
    this.onChange();
  }

  #lookAt(layer: Described): void {
    const extent = extentOf(layer);
    if (extent) lookAt(this.canvas.map, extent);
  }

  /** Scrolls only the list, and not the panel around it. */
  #scrollTo({ id }: Described): void {
    const list = byId("layers");
    const row = byId(`ask ${id}`).closest("li");
    if (!row) return;
    const least = row.offsetTop + row.offsetHeight - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, least), row.offsetTop);
  }

  #colourOf({ id }: Described): string {
    return this.#colours.get(id) ?? "";
  }

  #draw(hasNewData = false): void {
    for (const [id, drawing] of this.#drawings) {
      const layer = this.#hidden.has(id) ? undefined : this.named(id);
      if (!layer || drawing.look !== Drawing.lookOf(layer, this.#colourOf(layer))) {
        drawing.erase();
        this.#drawings.delete(id);
      } else if (hasNewData) drawing.refresh(layer);
    }
    for (const layer of widestFirst(this.shown)) {
      const drawing = this.#drawings.get(layer.id) ?? new Drawing(this.canvas, layer, this.#colourOf(layer));
      this.#drawings.set(layer.id, drawing);
      drawing.raise();
    }
    this.#showCredits();
  }

  #showCredits(): void {
    const view = viewOf(this.canvas.map);
    const inView = this.shown.filter((layer) => {
      const extent = extentOf(layer);
      return extent && meet(extent, view);
    });
    const credits = new Set(inView.map(({ metadata }) => metadata?.attribution).filter(Boolean));
    say(byId("layer-credits"), [...credits].join(" · "));
  }

  #list(): void {
    const list = byId("layers");
    const focused = list.querySelector(":focus")?.id;
    list.replaceChildren(...this.all.map((layer) => this.#row(layer)));
    if (focused) byId(focused)?.focus();
  }

  #row(layer: Described): HTMLElement {
    const isSelected = layer.id === this.#selected;
    const swatch = make("span", { className: "swatch" });
    swatch.style.background = this.#colourOf(layer);
    const onclick = (): void => {
      const extent = extentOf(layer);
      if (isSelected) this.#lookAt(layer);
      else if (extent) approach(this.canvas.map, extent);
      this.select(layer);
    };
    const radio = make("input", { type: "radio", name: "layer", id: `ask ${layer.id}`, checked: isSelected, onclick });
    const shown = make("input", {
      type: "checkbox",
      id: `show ${layer.id}`,
      ariaLabel: `Draw ${layer.title}`,
      title: "Draw this layer",
      checked: !this.#hidden.has(layer.id),
      onchange: () => {
        if (shown.checked) this.#hidden.delete(layer.id);
        else this.#hidden.add(layer.id);
        this.#draw();
      },
    });
    const label = make(
      "label",
      { title: [layer.id, layer.metadata?.description].filter(Boolean).join(": ") },
      radio,
      swatch,
      make("b", {}, layer.title),
      make("span", { className: "count" }, plural(layer.itemCount, "feature")),
      noteOn(layer),
    );
    return make("li", {}, label, shown);
  }
}

/** Wide layers are drawn first, so they lie beneath. */
function widestFirst(layers: Described[]): Described[] {
  return layers.toSorted((a, b) => widthOf(b) - widthOf(a));
}

function noteOn(layer: Described): HTMLElement {
  if (!layer.failure) return make("small", {}, creditOf(layer));
  const fate = layer.failure instanceof Rejection ? "were rejected" : "did not load";
  return make("small", { className: "error" }, `Its title, credit and fields ${fate}.`);
}
