import { type Digest, type Feature, Rejection } from "@geoauth/client";
import { byId } from "../dom.js";
import { reveal } from "../map/map.js";
import { overlay, tintAnswer } from "../map/overlay.js";
import { boxAround } from "../map/shapes.js";
import { showFailure, showNothing, showOutdated, showReport, showWaiting } from "../panel/answer.js";
import type { Layers } from "../panel/layers.js";
import type { Inquiry, Report } from "./inquiry.js";
import { type Asked, Part } from "./part.js";
import { Forger } from "./tamper.js";

/** Asks one inquiry at a time, and shows only what has verified. */
export class Asker {
  #running = new AbortController();
  /** Makes the inquiry from what the user has chosen by now. */
  #pose?: () => Inquiry;
  /** That of the answer on show, until it is marked as out of date. */
  #digest?: Digest;
  /** Whether all of it is about states that have ended, which no new version changes. */
  #isOfPast = false;
  readonly #tamper = byId<HTMLInputElement>("tamper");

  constructor(readonly layers: Layers) {
    this.#tamper.onchange = () => this.again();
    setInterval(() => this.#checkAge(), 1000);
  }

  ask(pose: () => Inquiry): void {
    this.#pose = pose;
    this.again();
  }

  /** Asks the last inquiry again, if there is one. */
  again(): void {
    const pose = this.#pose;
    if (!pose) return;
    const forger = this.#tamper.checked ? new Forger() : undefined;
    this.#run(forger, async (signal) => {
      const inquiry = pose();
      if (inquiry.sketch) overlay(this.layers.canvas.map, "question", inquiry.sketch);
      return [inquiry, await this.#askAll(inquiry.questions, signal, forger)];
    });
  }

  clear(): void {
    this.#pose = undefined;
    this.#abandon();
    showNothing();
  }

  #abandon(): AbortSignal {
    this.#running.abort();
    this.#running = new AbortController();
    this.#digest = undefined;
    for (const name of ["answer", "chosen", "fault"] as const) overlay(this.layers.canvas.map, name, []);
    return this.#running.signal;
  }

  async #run(forger: Forger | undefined, get: (signal: AbortSignal) => Promise<[Inquiry, Part[]]>): Promise<void> {
    const signal = this.#abandon();
    showWaiting();
    try {
      const [inquiry, parts] = await get(signal);
      if (!signal.aborted) this.#show(inquiry, parts);
    } catch (error) {
      if (!signal.aborted) showFailure(error, forger?.deed);
    }
  }

  /** Asks until the answers are of one version. A write between them is rare, so three tries do. */
  async #askAll(questions: Asked[], signal: AbortSignal, forger?: Forger): Promise<Part[]> {
    const { mirror } = this.layers.canvas;
    const dated = questions.map((question) => ({
      ...question,
      version: this.layers.named(question.layer)?.past?.version,
    }));
    for (let tries = 0; tries < 3; tries++) {
      const parts = dated.map((question, i) => new Part(mirror, question, i === 0 ? forger?.fetch : undefined));
      const outcomes = await Promise.allSettled(parts.map((part) => part.advance(signal)));
      const errors = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason] : []));
      if (errors.length > 0) throw errors.find((error) => error instanceof Rejection) ?? errors[0];
      if (new Set(parts.map(({ pages }) => pages[0].digest.root)).size === 1) return parts;
    }
    throw new Error("the data kept changing between the parts of this answer: ask again");
  }

  #show(inquiry: Inquiry, parts: Part[]): void {
    const { map } = this.layers.canvas;
    const report = reportOfMissing(parts) ?? inquiry.report(parts);
    const listed = report.listings.flatMap(({ part }) => part.features.map(({ geometry }) => geometry));
    tintAnswer(map, !!report.caution);
    overlay(map, "answer", report.found ?? listed);
    overlay(map, "fault", report.faults ?? []);
    if (report.sketch) overlay(map, "question", report.sketch);
    const box = boxAround(report.reveal ?? []);
    if (box) reveal(map, box);

    const partial = parts.find((part) => !part.isWhole);
    const getMore = async (signal: AbortSignal): Promise<[Inquiry, Part[]]> => {
      await partial?.advance(signal);
      return [inquiry, parts];
    };
    showReport(report, parts, {
      titleOf: (name) => this.layers.named(name)?.title ?? name,
      onChoose: (feature) => this.#mark(feature),
      onMore: partial && (() => this.#run(undefined, getMore)),
    });
    this.#digest = parts[0].pages[0].digest;
    this.#isOfPast = parts.every(({ pages }) => pages[0].state?.until);
    if (this.#digest.version > this.layers.version) this.layers.refresh();
  }

  #mark(feature?: Feature): void {
    const { map } = this.layers.canvas;
    const shapes = feature ? [feature.geometry] : [];
    overlay(map, "chosen", shapes);
    const box = boxAround(shapes);
    if (box) reveal(map, box);
  }

  /** An answer stops looking current once the data has changed, or its digest has expired. */
  #checkAge(): void {
    if (!this.#digest) return;
    const { version } = this.layers;
    const hasExpired = this.#digest.expires < new Date();
    if (!hasExpired && (this.#isOfPast || version <= this.#digest.version)) return;
    this.#digest = undefined;
    tintAnswer(this.layers.canvas.map, true);
    const why = hasExpired ? "Its signature has expired." : `The source has since signed version ${version}.`;
    showOutdated(why, () => this.again());
  }
}

function reportOfMissing(parts: Part[]): Report | undefined {
  const part = parts.find(({ pages }) => pages[0].missing);
  if (!part) return undefined;
  const summary = `It is proved that there is no such ${part.pages[0].missing} (${part.question.layer}).`;
  return { caution: "Verified: not found", summary, listings: [{ part }] };
}
