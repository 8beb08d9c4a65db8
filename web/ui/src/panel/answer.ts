import { type Answer, type Feature, Rejection, type State } from "@geoauth/client";
import type { Listing, Report } from "../ask/inquiry.js";
import type { Part } from "../ask/part.js";
import { button, byId, type Child, card, make, pairs } from "../dom.js";
import { age, moment, sentence, size } from "../words.js";
import { save } from "./save.js";
import { featureTable } from "./table.js";

const verdict = byId("verdict");
const list = byId("features");
let ageTimer: number | undefined;

/** What an answer on show needs from the rest of the page. */
export interface Handlers {
  titleOf(layer: string): string;
  /** Told of the feature that the user opens, or that none is open. */
  onChoose(feature?: Feature): void;
  /** Gets more of a partial answer. */
  onMore?(): void;
}

function show(outcome: HTMLElement, ...below: HTMLElement[]): void {
  clearInterval(ageTimer);
  verdict.replaceChildren(outcome);
  list.replaceChildren(...below);
}

/** Shows a card, and scrolls the panel to it, since its title is the verdict. */
export function showCard(outcome: HTMLElement, ...below: HTMLElement[]): void {
  show(outcome, ...below);
  byId("answer-section").scrollTop = 0;
  byId("answer-section").scrollIntoView({ block: "start" });
}

export function showNothing(): void {
  const text = "Ask on the map. Each answer and each tile comes with a proof, which this browser checks.";
  show(make("p", { className: "quiet" }, text));
}

export function showWaiting(): void {
  show(card("busy", "Asking…"));
}

export function failureCard(error: unknown, ...more: Child[]): HTMLElement {
  const why = make("p", {}, sentence(error));
  if (error instanceof Rejection) return card("bad", "Rejected", why, ...more);
  return card("plain", error instanceof TypeError ? "Not asked" : "No answer", why);
}

/** forgery is what the page itself did to the answer, if anything. */
export function showFailure(error: unknown, forgery?: string): void {
  const after = forgery ? `The tamper switch ${forgery}. Nothing of the answer is drawn.` : "Nothing of it is drawn.";
  showCard(failureCard(error, make("p", { className: "quiet" }, after)));
}

/** Shows verified answers of one version. */
export function showReport(report: Report, parts: Part[], handlers: Handlers): void {
  const { caution, summary, facts = [], notes = [], listings } = report;
  const pages = parts.flatMap((part) => part.pages);
  const [{ digest, state }] = pages;
  const [{ question }] = parts;
  const filter: [string, string][] = "filter" in question && question.filter ? [["Filter", question.filter]] : [];
  const title = state ? `Verified, as of version ${state.version}` : "Verified";
  const sum = (of: (page: Answer) => number): number => pages.reduce((total, page) => total + of(page), 0);
  const figures = pairs("figures", [
    ["Proof", size(sum((page) => page.proofSize))],
    ["Verified in", `${sum((page) => page.milliseconds).toFixed(0)} ms`],
    [state ? "Under version" : "Version", `${digest.version}`],
    ["Signed", age(digest.issued)],
  ]);
  showCard(
    card(
      caution ? "caution" : "good",
      caution ?? title,
      make("p", {}, summary),
      state && make("p", { className: "warning" }, periodOf(handlers.titleOf(question.layer), state, parts)),
      handlers.onMore && button("Get more", handlers.onMore),
      pairs("pairs", [...filter, ...facts]),
      ...notes.map((note) => make("p", { className: "warning" }, note)),
      figures,
    ),
    ...listings.map((listing) => section(listing, handlers)),
  );
  const signed = figures.querySelectorAll("dd")[3];
  signed.ariaLive = "off";
  ageTimer = setInterval(() => signed.replaceChildren(age(digest.issued)), 1000);
}

function periodOf(title: string, { version, time, until }: State, parts: Part[]): string {
  const end = until ? ` until ${moment(until.time, time)}` : "";
  const others = parts.some(({ pages }) => !pages[0].state) ? " Other layers are as they are now." : "";
  return `“${title}” as it was in version ${version}, from ${moment(time, until?.time)}${end}.${others}`;
}

/** Marks the answer on show as no longer current. */
export function showOutdated(why: string, askAgain: () => void): void {
  const shown = verdict.querySelector(".card");
  const title = shown?.querySelector("strong");
  if (!shown || !title) return;
  shown.className = "card caution";
  title.textContent = title.textContent.replace("Verified", "Out of date");
  title.after(make("p", { className: "row" }, why, button("Ask again", askAgain, "link")));
  byId("answer-section").scrollTop = 0;
}

function section({ part, rows = part.features, meters }: Listing, { titleOf, onChoose }: Handlers): HTMLElement {
  const title = titleOf(part.question.layer);
  // `gisd verify` takes a file of several pages for a whole answer.
  const canSave = part.isWhole || part.pages.length === 1;
  const saver = button(part.isWhole ? "Save with proof" : "Save this part", () => save(part), "link");
  return make(
    "article",
    { ariaLabel: title },
    make("div", { className: "row" }, make("h3", {}, title), canSave && saver),
    rows.length > 0 && featureTable(rows, meters, onChoose),
    make("code", {}, part.pages[0].request),
  );
}
