import { type Answer, Client, type Feature, type Point, type Question } from "@geoauth/client";
import type { Geometry } from "geojson";
import type * as maplibre from "maplibre-gl";
import { showAnswers, showFailure, showNothing, showWaiting } from "./answer.js";
import { byId, card, make } from "./dom.js";
import { chooseKey } from "./key.js";
import { Layers } from "./layers.js";
import { createMap, overlay } from "./map.js";
import { Picker } from "./picker.js";
import { Forger } from "./tamper.js";
import { askAll, type Tool } from "./tools.js";
import { offerUploads } from "./upload.js";

const pollSeconds = 10;

/** Asks what the user picks, and shows only what has verified. */
function answerQuestions(client: Client, forger: Forger, map: maplibre.Map, layers: Layers): void {
  const picker = new Picker(map);
  let running = new AbortController();
  let askAgain: (() => void) | undefined;
  const abandon = (): AbortSignal => {
    running.abort();
    running = new AbortController();
    overlay(map, "answer", []);
    return running.signal;
  };
  const ask = async (tool: Tool, questions: Question[], pages: Answer[] = []): Promise<void> => {
    const signal = abandon();
    forger.deed = "";
    showWaiting();
    try {
      const answers = await askAll(client, questions, signal);
      if (signal.aborted) return;
      const { next, result } = answers[0];
      const features: Feature[] = [...pages, answers[0]].flatMap((page) => page.features);
      const hit = result && "point" in result && result.point;
      const marks: Geometry[] = hit ? [{ type: "Point", coordinates: [...hit] }] : [];
      overlay(map, "answer", [...features.map((feature) => feature.geometry), ...marks]);
      const following = [{ ...questions[0], cursor: next }];
      const more = next ? () => ask(tool, following, [...pages, answers[0]]) : undefined;
      showAnswers([...pages, ...answers], features, tool.nothing, more);
    } catch (error) {
      if (!signal.aborted) showFailure(error, forger.deed);
    }
  };
  picker.onPicked = (tool: Tool, places: Point[]) => {
    askAgain = () => ask(tool, tool.questions(layers.selected?.id ?? "", places));
    askAgain();
  };
  picker.onClear = () => {
    askAgain = undefined;
    abandon();
    showNothing();
  };
  layers.onSelect = () => picker.suit(layers.selected);
  const tamper = byId<HTMLInputElement>("tamper");
  tamper.onchange = () => {
    forger.on = tamper.checked;
    askAgain?.();
  };
  forger.on = tamper.checked;
}

async function showCredit(): Promise<void> {
  const reply = await fetch("ui/credit.txt").catch(() => undefined);
  if (reply?.ok) byId("credit").textContent = await reply.text();
}

async function start(): Promise<Layers | undefined> {
  const key = await chooseKey();
  if (!key) {
    byId("layers-state").textContent = "Nothing can be verified without a key.";
    return undefined;
  }
  const forger = new Forger();
  const client = new Client({ mirrors: [new URL(".", location.href).href], key, fetch: forger.fetch });
  const map = await createMap(client).catch(() => undefined);
  if (!map) {
    byId("map").replaceChildren(card("plain", "No map", make("p", {}, "It needs WebGL, which this browser lacks.")));
    byId("layers-state").textContent = "";
    return undefined;
  }
  const layers = new Layers(client, map);
  answerQuestions(client, forger, map, layers);
  const poll = async (): Promise<void> => {
    await layers.refresh();
    setTimeout(pollWhenVisible, pollSeconds * 1000);
  };
  const pollWhenVisible = (): void => {
    if (document.hidden) document.addEventListener("visibilitychange", poll, { once: true });
    else poll();
  };
  poll();
  return layers;
}

for (const button of document.querySelectorAll<HTMLElement>("[data-close]")) {
  button.onclick = () => button.closest("dialog")?.close();
}
showNothing();
showCredit();
offerUploads(await start());
