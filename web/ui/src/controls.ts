import { type Point, type ReadRoute, readRoute } from "@geoauth/client";
import { Asker } from "./ask/asker.js";
import type { Setting } from "./ask/inquiry.js";
import { Picker } from "./ask/picker.js";
import { check } from "./ask/routes.js";
import { matches } from "./ask/searches.js";
import { routeTool, type Tool, tools } from "./ask/tools.js";
import { type Described, extentOf } from "./catalog.js";
import { byId, card, make } from "./dom.js";
import { approach, lookAt, metersPerPixel, viewOf } from "./map/map.js";
import { boxAround, meet } from "./map/shapes.js";
import { showCard } from "./panel/answer.js";
import type { Layers } from "./panel/layers.js";
import { chosenFilter, chosenProfile, chosenTolerance, clearFilter, showOptions } from "./panel/options.js";
import { Versions } from "./panel/versions.js";
import { sentence } from "./words.js";

/** Turns what the user does into questions, and keeps the tools and their options fit for the selected layer. */
export class Controls {
  readonly #asker: Asker;
  readonly #picker: Picker;
  /** The layer that the filter and the answer on show belong to. */
  #subject?: string;
  /** The version of it that they belong to, unless that is the present. */
  #version?: number;
  readonly #versions: Versions;

  constructor(readonly layers: Layers) {
    const asker = new Asker(layers);
    const picker = new Picker(layers.canvas.map);
    this.#asker = asker;
    this.#picker = picker;
    this.#versions = new Versions(layers);
    picker.onPicked = (tool: Tool, places: Point[]) => asker.ask(() => tool.inquire(places, this.#setting()));
    picker.onClear = () => asker.clear();
    picker.onChoose = () => {
      if (this.isRouting) this.#chooseNetwork();
      this.#fit();
    };
    layers.onChange = () => this.#followLayer();
    byId("filter").oninput = () => this.#fit();
    byId("filter-form").onsubmit = (event) => {
      event.preventDefault();
      picker.restart();
      asker.ask(() => matches(this.#setting()));
    };
    byId("profile").onchange = () => asker.again();
    byId("tolerance").onchange = () => asker.again();
    const file = byId<HTMLInputElement>("route-file");
    byId("open-route").onclick = () => file.click();
    file.onchange = async () => {
      if (file.files?.[0]) this.checkRoute(await file.files[0].text());
      file.value = "";
    };
  }

  get isRouting(): boolean {
    return this.#picker.tool === routeTool;
  }

  /** The road networks: the selected one first, and then the largest. */
  get networks(): Described[] {
    const { all, selected } = this.layers;
    const others = all.filter((layer) => layer.network && layer !== selected);
    others.sort((a, b) => b.itemCount - a.itemCount);
    return selected?.network ? [selected, ...others] : others;
  }

  /** Checks the route in a file, against the network in which it lies. */
  checkRoute(text: string): void {
    try {
      const [network, route] = placeRoute(text, this.networks, chosenTolerance());
      this.layers.select(network);
      this.#picker.use(routeTool);
      const box = boxAround([route.line]);
      if (box) lookAt(this.layers.canvas.map, box, 17);
      this.#asker.ask(() => check(route, this.#setting()));
    } catch (error) {
      this.#picker.restart();
      // The reader's advice names options that the page lacks.
      const why = sentence(error).replace(/\b(with )?the option (route|leg|precision)/, "$1gisd check --$2");
      showCard(card("plain", "The file was not checked", make("p", {}, why)));
    }
  }

  #setting(): Setting {
    const { selected: layer, shown, canvas } = this.layers;
    if (!layer) throw new TypeError("there is no layer to ask");
    return {
      layer,
      shown,
      filter: chosenFilter(),
      profile: chosenProfile(),
      tolerance: chosenTolerance(),
      metersPerPixel: (latitude) => metersPerPixel(canvas.map, latitude),
    };
  }

  #followLayer(): void {
    const { selected } = this.layers;
    if (selected?.id !== this.#subject) {
      this.#subject = selected?.id;
      clearFilter();
      this.#picker.restart();
    }
    if (this.isRouting && !selected?.network) this.#picker.use(tools[0]);
    this.#fit();
    this.#versions.follow();
    if (selected?.past?.version === this.#version) return;
    this.#version = selected?.past?.version;
    this.#asker.again();
  }

  #fit(): void {
    const { selected, all } = this.layers;
    this.#picker.offer((tool) => (selected ? tool.unfit?.(selected, all, chosenFilter()) : "There is no layer"));
    showOptions(selected, this.isRouting);
  }

  /** Selects a network in view, or else goes to one. */
  #chooseNetwork(): void {
    const { map } = this.layers.canvas;
    const { networks } = this;
    const inView = networks.find((layer) => {
      const extent = extentOf(layer);
      return extent && meet(extent, viewOf(map));
    });
    const network = this.layers.selected?.network ? this.layers.selected : (inView ?? networks[0]);
    const extent = extentOf(network);
    if (extent) approach(map, extent);
    this.layers.select(network);
  }
}

/** Reads a route for the first network that it meets. An extent may be what tells the precision of a polyline. */
function placeRoute(text: string, networks: Described[], tolerance: number): [Described, ReadRoute] {
  if (networks.length === 0) throw new TypeError("no layer is a road network, so there is nothing to check it against");
  let elsewhere: [Described, ReadRoute] | undefined;
  let failure: unknown;
  for (const network of networks) {
    try {
      const extent = extentOf(network);
      const route = readRoute(text, { extent, tolerance });
      const box = boxAround([route.line]);
      if (extent && box && meet(extent, box)) return [network, route];
      elsewhere ??= [network, route];
    } catch (error) {
      failure ??= error;
    }
  }
  if (!elsewhere) throw failure;
  return elsewhere;
}
