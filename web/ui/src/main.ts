import { Controls } from "./controls.js";
import { byId, card, make } from "./dom.js";
import { takeDrops } from "./drop.js";
import { createMap } from "./map/map.js";
import { Status } from "./map/status.js";
import { Mirror } from "./mirror.js";
import { showNothing } from "./panel/answer.js";
import { chooseKey } from "./panel/key.js";
import { Layers } from "./panel/layers.js";
import { offerUploads } from "./panel/upload.js";

const pollSeconds = 10;

async function showCredit(): Promise<void> {
  const reply = await fetch("ui/credit.txt").catch(() => undefined);
  if (reply?.ok) byId("server-credit").textContent = await reply.text();
}

function followVersions(layers: Layers): void {
  const poll = async (): Promise<void> => {
    await layers.refresh();
    setTimeout(pollWhenVisible, pollSeconds * 1000);
  };
  const pollWhenVisible = (): void => {
    if (document.hidden) document.addEventListener("visibilitychange", poll, { once: true });
    else poll();
  };
  poll();
}

async function start(): Promise<Controls | undefined> {
  const key = await chooseKey();
  if (!key) {
    byId("layers-state").textContent = "Nothing can be verified without a key.";
    return undefined;
  }
  const mirror = new Mirror(key);
  const status = new Status();
  const map = await createMap(status.protocol(mirror)).catch(() => undefined);
  if (!map) {
    byId("map").replaceChildren(card("plain", "No map", make("p", {}, "It needs WebGL, which this browser lacks.")));
    byId("layers-state").textContent = "";
    return undefined;
  }
  const controls = new Controls(new Layers({ map, mirror, status }));
  followVersions(controls.layers);
  return controls;
}

for (const button of document.querySelectorAll<HTMLElement>("[data-close]")) {
  button.onclick = () => button.closest("dialog")?.close();
}
showNothing();
showCredit();
const controls = await start();
takeDrops(controls, offerUploads(controls?.layers));
