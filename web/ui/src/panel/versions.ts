import type { Mark } from "@geoauth/client";
import { describePast } from "../catalog.js";
import { byId, say } from "../dom.js";
import { moment } from "../words.js";
import { failureCard } from "./answer.js";
import type { Layers } from "./layers.js";

const slider = byId<HTMLInputElement>("version");

/** The control that steps through the kept versions of the selected layer. */
export class Versions {
  /** The verified versions so far, newest first. */
  #marks: Mark[] = [];
  #hasOlder = false;
  /** The layer that they are of. */
  #layer?: string;
  /** The version of the store at which they were asked for. */
  #askedAt = 0;
  /** The index of the version that was last chosen, which may still be on its way. */
  #wanted = 0;
  #running = new AbortController();

  constructor(readonly layers: Layers) {
    slider.onchange = () => this.#go(-slider.valueAsNumber);
    byId("earlier").onclick = () => this.#go(this.#wanted + 1);
    byId("later").onclick = () => this.#go(this.#wanted - 1);
    byId("now").onclick = () => this.#go(0);
  }

  /** Lists the versions anew if another layer is selected, or the data has changed. */
  follow(): void {
    const { selected, version } = this.layers;
    if (selected?.id === this.#layer && version === this.#askedAt) return;
    if (selected?.id !== this.#layer) this.#marks = [];
    this.#layer = selected?.id;
    this.#askedAt = version;
    this.#show();
    this.#run(async (signal) => {
      const shown = selected?.past?.version;
      await this.#list(signal, (marks) => !shown || marks.some((mark) => mark.version <= shown));
      // The version on the map may no longer be kept.
      if (shown && this.#index() < 0) this.layers.travel();
    });
  }

  #go(index: number): void {
    if (index < 0 || (index >= this.#marks.length && !this.#hasOlder)) return;
    this.#wanted = index;
    this.#run(async (signal) => {
      if (index >= this.#marks.length) await this.#list(signal, (marks) => marks.length > index);
      const mark = index > 0 && this.#marks[index];
      const past = mark && this.#layer && (await describePast(this.layers.canvas.mirror, this.#layer, mark.version));
      if (!signal.aborted) this.layers.travel(past || undefined);
    });
  }

  async #run(step: (signal: AbortSignal) => Promise<void>): Promise<void> {
    this.#running.abort();
    this.#running = new AbortController();
    const { signal } = this.#running;
    byId("version-failure").replaceChildren();
    try {
      await step(signal);
    } catch (error) {
      if (signal.aborted) return;
      byId("version-failure").replaceChildren(failureCard(error));
      if (this.#marks.length === 0) this.#askedAt = 0;
    }
    if (!signal.aborted) this.#show();
  }

  /** Follows the pages of the list until it is long enough. */
  async #list(signal: AbortSignal, isEnough: (marks: Mark[]) => boolean): Promise<void> {
    if (!this.#layer) return;
    const marks: Mark[] = [];
    let hasOlder = false;
    for await (const page of this.layers.canvas.mirror.pages({ query: "versions", layer: this.#layer }, { signal })) {
      marks.push(...(page.result?.versions ?? []));
      hasOlder = !!page.next;
      if (isEnough(marks)) break;
    }
    signal.throwIfAborted();
    this.#marks = marks;
    this.#hasOlder = hasOlder;
  }

  /** That of the version on the map. */
  #index(): number {
    const past = this.layers.selected?.past;
    return past ? this.#marks.findIndex(({ version }) => version === past.version) : 0;
  }

  #show(): void {
    const past = this.layers.selected?.past;
    const mark = past ?? this.#marks[0];
    this.#wanted = Math.max(this.#index(), 0);
    byId("versions").hidden = !mark && !byId("version-failure").hasChildNodes();
    byId("versions").classList.toggle("past", !!past);
    byId("version-steps").hidden = !mark;
    byId("now").hidden = !past;
    const label = mark ? `${past ? "Version" : "Now: version"} ${mark.version}, from ${moment(mark.time)}` : "";
    say(byId("version-label"), label);
    // The slider counts back from 0, so that the present is on the right.
    slider.min = `${1 - this.#marks.length}`;
    slider.valueAsNumber = -this.#wanted;
    slider.ariaValueText = label;
    // A button that is disabled outright would lose the keyboard's focus.
    byId("earlier").ariaDisabled = `${this.#wanted >= this.#marks.length - 1 && !this.#hasOlder}`;
    byId("later").ariaDisabled = `${!past}`;
  }
}
