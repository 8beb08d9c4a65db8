import { type Answer, type Feature, Rejection } from "@geoauth/client";
import { byId, card, make, pairs, plural, sentence } from "./dom.js";

const verdict = byId("verdict");
const list = byId("features");
let ageTimer: number | undefined;

function show(outcome: HTMLElement, ...below: HTMLElement[]): void {
  clearInterval(ageTimer);
  verdict.replaceChildren(outcome);
  list.replaceChildren(...below);
}

export function showNothing(): void {
  const text =
    "Choose a layer, and ask on the map. Each answer and each tile comes with a proof, which this browser checks.";
  show(make("p", { className: "quiet" }, text));
}

export function showWaiting(): void {
  show(card("busy", "Asking…"));
  byId("answer-section").scrollIntoView({ block: "nearest" });
}

/** forgery is what the page itself did to the answer, if anything. */
export function showFailure(error: unknown, forgery: string): void {
  const why = make("p", {}, sentence(error));
  const after = forgery ? `The tamper switch ${forgery}. Nothing of the answer is drawn.` : "Nothing of it is drawn.";
  show(
    error instanceof Rejection
      ? card("bad", "Rejected", why, make("p", { className: "quiet" }, after))
      : card("plain", "No answer", why),
  );
}

/** Shows verified answers of one version. more, if given, asks for the next page. */
export function showAnswers(answers: Answer[], features: Feature[], nothing: string, more?: () => void): void {
  const [{ digest, request, missing }] = answers;
  const sum = (of: (answer: Answer) => number): number => answers.reduce((total, answer) => total + of(answer), 0);
  const bytes = sum((answer) => answer.proofSize);
  const figures = pairs("figures", [
    ["Proof", bytes < 1000 ? `${bytes} B` : `${(bytes / 1000).toFixed(1)} KB`],
    ["Verified in", `${sum((answer) => answer.milliseconds).toFixed(1)} ms`],
    ["Version", `${digest.version}`],
    ["Signed", age(digest.issued)],
  ]);
  const facts = Object.assign({}, ...answers.map((answer) => answer.result));
  facts.edges &&= answers.flatMap(({ result }) => (result && "edges" in result ? result.edges : []));
  const listed = features.filter(({ id }, i) => id !== features[i - 1]?.id); // a route's segments repeat their road
  const found = plural(features.length, "reachable" in facts ? "segment" : "feature");
  const whole = more ? `The first ${found}. More follow.` : `${found}, and none left out.`;
  const summary = features.length > 0 ? whole : nothing;
  show(
    card(
      "good",
      "Verified",
      make("p", {}, missing ? `There is no such ${missing}.` : summary),
      pairs("pairs", describe(facts)),
      make("code", {}, request),
      figures,
    ),
    ...listed.map((feature, i) => entry(feature, listed.length === 1, facts.meters?.[i])),
    ...(more ? [make("button", { type: "button", onclick: more }, "Get the next page")] : []),
  );
  const signed = figures.querySelectorAll("dd")[3];
  signed.ariaLive = "off";
  ageTimer = setInterval(() => signed.replaceChildren(age(digest.issued)), 1000);
}

function independentRoutes(facts: Record<string, unknown>): string {
  if (facts.triconnected) return "three or more";
  return facts.biconnected ? "two" : "one";
}

function describe(facts: Record<string, unknown>): [string, string][] {
  const said: [string, string][] = [];
  if (typeof facts.meters === "number") said.push(["Shortest route", distance(facts.meters)]);
  if (facts.reachable === false && facts.connected) said.push(["Shortest route", "None: one-way roads bar it"]);
  if ("connected" in facts) {
    said.push(["Connected", facts.connected ? `Yes. Independent routes: ${independentRoutes(facts)}` : "No"]);
  }
  if (Array.isArray(facts.point)) said.push(["First hit", facts.point.map((v: number) => v.toFixed(5)).join(", ")]);
  if (Array.isArray(facts.edges)) said.push(["Edges crossed", `${facts.edges.length}`]);
  return said;
}

/** A feature's properties are put in the page only once it is opened. */
function entry({ id, properties }: Feature, open: boolean, meters?: number): HTMLElement {
  const all = Object.entries(properties ?? {});
  const name = all.find(([key, value]) => /^name$/i.test(key) && typeof value === "string" && value)?.[1];
  const title = `${name ?? `Feature ${id}`}`.slice(0, 200) + (meters === undefined ? "" : ` · ${distance(meters)}`);
  const details = make("details", { open }, make("summary", {}, title));
  const fill = (): void => {
    const text = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
    details.append(
      pairs("pairs", [["id", `${id}`], ...all.map(([key, value]): [string, string] => [key, text(value)])]),
    );
  };
  if (open) fill();
  else details.addEventListener("toggle", fill, { once: true });
  return details;
}

function distance(meters: number): string {
  return meters < 1000 ? `${Math.round(meters)} m` : `${(meters / 1000).toFixed(meters < 100_000 ? 2 : 0)} km`;
}

function age(issued: Date): string {
  const seconds = Math.max(0, (Date.now() - issued.getTime()) / 1000);
  const units = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ] as const;
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit} ago`;
}
