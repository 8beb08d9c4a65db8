import type { Point } from "@geoauth/client";
import type * as maplibre from "maplibre-gl";
import { byId, make, say } from "../dom.js";
import { overlay } from "../map/overlay.js";
import { dot } from "../map/shapes.js";
import { type Tool, tools } from "./tools.js";

/** A pointer that moves fewer pixels than this has clicked. */
const dragPixels = 6;
/** A pick this near to a shape's first or last corner finishes it. */
const closePixels = 10;

/** The tool bar, and the picking of places by mouse, touch or keyboard. */
export class Picker {
  tool = tools[0];
  /** Called when the user takes a tool. */
  onChoose = (): void => {};
  /** Called when a question is begun or abandoned. */
  onClear = (): void => {};
  onPicked = (_tool: Tool, _places: Point[]): void => {};
  #places: Point[] = [];
  readonly #radios = new Map<Tool, HTMLInputElement>();

  constructor(readonly map: maplibre.Map) {
    for (const tool of tools) {
      const radio = make("input", { type: "radio", name: "tool", disabled: true, onchange: () => this.use(tool) });
      this.#radios.set(tool, radio);
      byId("tools").append(make("label", {}, radio, tool.name));
    }
    map.on("click", ({ lngLat }) => {
      if (!this.tool.drags) this.#pick(placeOf(lngLat));
    });
    map.on("mousemove", ({ lngLat }) => this.#preview(placeOf(lngLat)));
    map.on("move", ({ originalEvent }) => {
      if (originalEvent?.type === "keydown") this.#preview(placeOf(map.getCenter()));
    });
    map.getCanvas().addEventListener("keydown", ({ key }) => {
      if (key === "Enter" || key === " ") this.#pick(placeOf(map.getCenter()));
      if (key === "Escape") this.restart();
      if (key === "Backspace" && this.#places.pop()) this.#show(this.#places);
    });
    byId("finish").onclick = () => this.#finish(this.#places);
    this.#followDrags(map.getCanvas());
  }

  /** Turns off each tool for which there is a reason, and leaves it if it is in use. */
  offer(reasonAgainst: (tool: Tool) => string | undefined): void {
    for (const [tool, radio] of this.#radios) {
      const reason = reasonAgainst(tool);
      radio.disabled = !!reason;
      radio.checked = tool === this.tool;
      radio.parentElement?.setAttribute("title", reason ?? "");
    }
    if (this.#isOff() && this.tool !== tools[0]) this.use(tools[0]);
    this.#prompt();
  }

  use(tool: Tool): void {
    this.tool = tool;
    for (const [other, radio] of this.#radios) radio.checked = other === tool;
    if (tool.drags) this.map.dragPan.disable();
    else this.map.dragPan.enable();
    byId("map").classList.toggle("boxing", !!tool.drags);
    this.restart();
    this.onChoose();
  }

  restart(): void {
    this.#places = [];
    this.#show([]);
    this.onClear();
  }

  #isOff(): boolean {
    return this.#radios.get(this.tool)?.disabled ?? true;
  }

  #followDrags(canvas: HTMLCanvasElement): void {
    let start: PointerEvent | undefined;
    const at = ({ offsetX, offsetY }: PointerEvent): Point => placeOf(this.map.unproject([offsetX, offsetY]));
    let from: Point = [0, 0];
    const far = (end: PointerEvent): boolean => !!start && Math.hypot(end.x - start.x, end.y - start.y) >= dragPixels;
    canvas.addEventListener("pointerdown", (event) => {
      // A second finger makes it a pinch.
      start = this.tool.drags && event.isPrimary && event.button === 0 ? event : undefined;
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
    if (this.#isOff() || (this.#places.length < 3 && `${this.#places.at(-1)}` === `${place}`)) return;
    const places = [...this.#places, place];
    if (this.#closesShape(place)) this.#finish(this.#places);
    else if (!this.tool.isOpenEnded && places.length === this.tool.prompts.length) this.#finish(places);
    else {
      this.#places = places;
      this.#show(places);
      this.onClear();
    }
  }

  #closesShape(place: Point): boolean {
    const isAt = (corner: Point): boolean =>
      this.map.project([...corner]).dist(this.map.project([...place])) < closePixels;
    const { length } = this.#places;
    return length >= 3 && (isAt(this.#places[0]) || isAt(this.#places[length - 1]));
  }

  #finish(places: Point[]): void {
    this.#places = [];
    this.#show(places);
    this.onPicked(this.tool, places);
  }

  #preview(place: Point): void {
    if (this.#places.length > 0) this.#show([...this.#places, place]);
  }

  #show(places: Point[]): void {
    const sketch = places.length > 1 ? this.tool.sketch?.(places) : undefined;
    overlay(this.map, "question", [...places.map(dot), sketch ?? null]);
    this.#prompt();
  }

  #prompt(): void {
    const { prompts } = this.tool;
    say(byId("prompt"), this.#isOff() ? "" : prompts[Math.min(this.#places.length, prompts.length - 1)]);
    byId("finish").hidden = this.#places.length < 3;
  }
}

/** Rounds to a centimetre, so that a question is short enough to read. The map shows the world only once. */
function placeOf({ lng, lat }: maplibre.LngLat): Point {
  return [+Math.min(Math.max(lng, -180), 180).toFixed(7), +lat.toFixed(7)];
}
