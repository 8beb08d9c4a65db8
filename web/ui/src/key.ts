import { parseKey } from "@geoauth/client";
import { byId, make, sentence } from "./dom.js";

// Several servers may share an origin, under different paths.
const slot = `gisd key ${location.pathname}`;

function pasted(): string | null {
  try {
    return localStorage.getItem(slot);
  } catch {
    return null; // storage is turned off
  }
}

/** A gateway has its key from the user. Only a server on this machine is believed to be one. */
async function offered(): Promise<{ text: string; byGateway: boolean } | undefined> {
  const reply = await fetch("source.pub").catch(() => undefined);
  if (!reply?.ok) return undefined;
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  return { text: await reply.text(), byGateway: local && reply.headers.get("Gisd-Key-Origin") === "gateway" };
}

/** Returns the key that the user pasted, or else the one that the server offers, and says which it is. */
export async function chooseKey(): Promise<string | undefined> {
  const own = pasted();
  offerPasting(own);
  const offer = own === null ? await offered() : undefined;
  const text = own ?? offer?.text;
  const origin = byId("key-origin");
  try {
    const { name, hash } = parseKey(text ?? "");
    byId("key-name").append(make("b", {}, name), " ", make("code", {}, hash));
  } catch {
    origin.textContent = "This server offers no key. Paste the source's to see the map.";
    byId<HTMLDialogElement>("key-dialog").showModal();
    return undefined;
  }
  if (offer?.byGateway) {
    origin.className = "quiet";
    origin.textContent = "This key and this page come from your own gateway.";
    return text;
  }
  origin.className = own ? "quiet" : "caution";
  origin.textContent = own
    ? "You pasted this key. The page itself comes from this server."
    : "This server supplied the key, and could have swapped it. Paste the source's own.";
  return text;
}

/** A new key reloads the page, so that nothing verified under the old one stays. */
function offerPasting(own: string | null): void {
  const field = byId<HTMLTextAreaElement>("key-text");
  field.value = own ?? "";
  byId("open-key").onclick = () => byId<HTMLDialogElement>("key-dialog").showModal();
  byId("forget-key").hidden = !own;
  byId("forget-key").onclick = () => {
    localStorage.removeItem(slot);
    location.reload();
  };
  byId("key-form").onsubmit = (event) => {
    event.preventDefault();
    try {
      parseKey(field.value);
      localStorage.setItem(slot, field.value);
      location.reload();
    } catch (error) {
      byId("key-error").textContent = sentence(error);
    }
  };
}
