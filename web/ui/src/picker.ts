import type { Layer, Point } from "@geoauth/client";
import type { Geometry } from "geojson";
import type * as maplibre from "maplibre-gl";
import { byId, make } from "./dom.js";
import { overlay } from "./map.js";
import { type Tool, tools } from "./tools.js";

/** A pointer that moves fewer pixels than this has clicked. */
const dragPixels = 6;

/** The tool bar, and the picking of places by mouse, touch or keyboard. */
export class Picker {
  /** Called when a question is begun or abandoned. */
  onClear = (): void => {};
  onPicked = (_tool: Tool, _places: Point[]): void => {};
  #tool = tools[0];
  #places: Point[] = [];
  #layer?: Layer;
  readonly #radios = new Map<Tool, HTMLInputElement>();

  constructor(readonly map: maplibre.Map) {
    for (const tool of tools) {
      const radio = make("input", { type: "radio", name: "tool", disabled: true, onchange: () => this.#use(tool) });
      const title = tool.needsNetwork ? "For a layer that is a road network" : "";
      this.#radios.set(tool, radio);
      byId("tools").append(make("label", { title }, radio, tool.name));
    }
    map.on("click", ({ lngLat }) => {
      if (!this.#tool.drags) this.#pick(placeOf(lngLat));
    });
    map.on("mousemove", ({ lngLat }) => this.#preview(placeOf(lngLat)));
    map.on("move", ({ originalEvent }) => {
      if (originalEvent?.type === "keydown") this.#preview(placeOf(map.getCenter()));
    });
    map.getCanvas().addEventListener("keydown", ({ key }) => {
      if (key === "Enter" || key === " ") this.#pick(placeOf(map.getCenter()));
      if (key === "Escape") this.#use(this.#tool);
    });
    this.#followDrags(map.getCanvas());
  }

  /** Offers the tools that suit a layer, or none without one. */
  suit(layer?: Layer): void {
    this.#layer = layer;
    for (const [tool, radio] of this.#radios) radio.disabled = !layer || (!!tool.needsNetwork && !layer.network);
    const forNetwork = layer?.network && tools.find((tool) => tool.needsNetwork);
    this.#use(forNetwork || (this.#tool.needsNetwork ? tools[0] : this.#tool));
  }

  #use(tool: Tool): void {
    this.#tool = tool;
    this.#places = [];
    for (const [other, radio] of this.#radios) radio.checked = other === tool;
    if (tool.drags) this.map.dragPan.disable();
    else this.map.dragPan.enable();
    byId("map").classList.toggle("boxing", !!tool.drags);
    this.#show([]);
    this.onClear();
  }

  #followDrags(canvas: HTMLCanvasElement): void {
    let start: PointerEvent | undefined;
    const at = ({ offsetX, offsetY }: PointerEvent): Point => placeOf(this.map.unproject([offsetX, offsetY]));
    let from: Point = [0, 0];
    const far = (end: PointerEvent): boolean => !!start && Math.hypot(end.x - start.x, end.y - start.y) >= dragPixels;
    canvas.addEventListener("pointerdown", (event) => {
      // A second finger makes it a pinch.
      start = this.#tool.drags && event.isPrimary && event.button === 0 ? event : undefined;
      from = at(event);
      if (start) canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (far(event)) this.#show([from, at(event)]);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (far(event)) this.#places = [from];
      if (start) this.#pick(at(event));
      start = undefined;
    });
    canvas.addEventListener("pointercancel", () => {
      start = undefined;
    });
  }

  #pick(place: Point): void {
    if (!this.#layer || `${this.#places[0]}` === `${place}`) return;
    const places = [...this.#places, place];
    const done = places.length === this.#tool.prompts.length;
    this.#places = done ? [] : places;
    this.#show(places);
    if (done) this.onPicked(this.#tool, places);
    else this.onClear();
  }

  #preview(place: Point): void {
    if (this.#places.length > 0) this.#show([...this.#places, place]);
  }

  #show(places: Point[]): void {
    const dots = places.map((place): Geometry => ({ type: "Point", coordinates: [...place] }));
    const sketch = places.length > 1 ? this.#tool.sketch?.(places[0], places[1]) : undefined;
    overlay(this.map, "question", [...dots, sketch ?? null]);
    const prompt = this.#layer ? `${this.#layer.id}: ${this.#tool.prompts[this.#places.length]}` : "";
    if (byId("hint").textContent !== prompt) byId("hint").textContent = prompt;
  }
}

/** Rounds to ten centimetres, so that a question is short enough to read. */
function placeOf({ lng, lat }: maplibre.LngLat): Point {
  return [+Math.min(Math.max(lng, -180), 180).toFixed(6), +lat.toFixed(6)];
}
