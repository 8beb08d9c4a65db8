import { type Answer, type Protocol, protocol, Rejection, type ViewStatus } from "@geoauth/client";
import { byId, say } from "../dom.js";
import type { Mirror } from "../mirror.js";
import { plural, sentence } from "../words.js";

/** What a layer shows of exact features, and whether it has tiles to show in their place. */
export type View = ViewStatus & { title: string; hasTiles: boolean; pastVersion?: number };

/** The line on the map that says how far the picture can be trusted. It is green only if nothing is amiss. */
export class Status {
  #verifiedTiles = 0;
  #pendingTiles = 0;
  #isStale = false;
  /** By address. */
  readonly #failures = new Map<string, unknown>();
  /** The layers whose tiles lag behind their features. */
  readonly #behind = new Set<string>();
  readonly #views = new Map<string, View>();

  /** Returns the verifying protocol, and keeps count of what it lets through. */
  protocol(mirror: Mirror): Protocol {
    const load = protocol(mirror, {
      onAnswer: (answer) => this.#count(answer),
      onError: (error, url) => this.#failures.set(url, error),
    });
    return (request, abort) => {
      this.#failures.delete(request.url);
      this.#pendingTiles++;
      this.#show();
      return load(request, abort).finally(() => {
        this.#pendingTiles--;
        this.#show();
      });
    };
  }

  setView(layer: string, view: View): void {
    this.#views.set(layer, view);
    this.#show();
  }

  /** Says whether the last look for a new version failed. */
  setStale(isStale: boolean): void {
    this.#isStale = isStale;
    this.#show();
  }

  /** Drops what is known of a layer that is no longer drawn, and of the source of its tiles. */
  forget(layer: string, source: string): void {
    this.#views.delete(layer);
    this.#behind.delete(layer);
    for (const url of this.#failures.keys()) {
      if (url.replace(/(\/\d+){3}(?=\?|$)/, "") === source) this.#failures.delete(url);
    }
    this.#show();
  }

  #count({ result }: Answer): void {
    if (result && "data" in result) this.#verifiedTiles++;
    if (!result || !("tilejson" in result)) return;
    if (result.result.current) this.#behind.delete(result.name);
    else this.#behind.add(result.name);
  }

  #show(): void {
    const views = [...this.#views.values()];
    const failures = [...this.#failures.values()];
    const rejected = failures.filter((error) => error instanceof Rejection);
    const lost = failures.length - rejected.length;
    const exact = views.reduce((sum, view) => sum + (view.state === "complete" ? view.count : 0), 0);
    const lags = [...this.#behind].some((layer) => this.#views.get(layer)?.state !== "complete");
    const isLoading = this.#pendingTiles > 0 || views.some(({ state }) => state === "loading");

    const verified = [
      this.#verifiedTiles > 0 && plural(this.#verifiedTiles, "tile"),
      exact > 0 && plural(exact, "exact feature"),
    ].filter(Boolean);
    const troubles = [
      ...views.map(({ title, pastVersion }) => pastVersion && `${title}: as it was in version ${pastVersion}`),
      this.#isStale && "The map may be out of date",
      lags && "The tiles lack the newest edits",
      lost > 0 && `${plural(lost, "tile")} did not load`,
      ...views.map(troubleOf),
      rejected.length > 0 && `${plural(rejected.length, "tile")} rejected and not drawn. ${sentence(rejected[0])}`,
    ].filter(Boolean);
    const tally = [verified.length > 0 && `${verified.join(", ")} verified`, isLoading && "loading…"];
    const parts = troubles.length > 0 ? troubles : tally;

    const chip = byId("status");
    say(chip, parts.filter(Boolean).join(" · "));
    if (rejected.length > 0 || views.some(isRejected)) chip.className = "bad";
    else if (troubles.length > 0) chip.className = "caution";
    else chip.className = isLoading ? "" : "good";
  }
}

const isRejected = (view: View): boolean => view.state === "failed" && view.error instanceof Rejection;

function troubleOf(view: View): string | false {
  const instead = view.hasTiles ? "shown as enlarged tiles" : "not drawn";
  if (view.state === "too-many") return `${view.title}: ${instead} until you zoom in`;
  if (view.state !== "failed") return false;
  return `${view.title}: ${instead}, as its exact features ${isRejected(view) ? "were rejected" : "did not load"}`;
}
