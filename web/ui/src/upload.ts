import { byId, card, make, plural, sentence } from "./dom.js";
import type { Layers } from "./layers.js";

/** The reply to a write. Nothing proves it, so the layer is shown only once the list of layers has verified. */
interface Receipt {
  version: number;
  read: { features: number; format: string; crs: string };
  notices: string[];
  detail?: string;
}

/** The parameters of an upload that are typed in. */
const options = [
  "crs",
  "encoding",
  "member",
  "id-property",
  "x-property",
  "y-property",
  "geometry-property",
  "separator",
  "decimal",
];

const input = (name: string): HTMLInputElement => byId(`upload-${name}`);

/** Lets the user choose or drop a file and publish it. The token is never stored. */
export function offerUploads(layers?: Layers): void {
  const dialog = byId<HTMLDialogElement>("upload-dialog");
  const state = byId("upload-state");
  const warn = (): void => {
    byId("upload-replaces").hidden = !layers?.has(input("name").value);
  };
  const chosen = (): void => {
    input("name").value = input("file").files?.[0]?.name.replace(/(\.\w+)?(\.gz)?$/i, "") ?? "";
    state.replaceChildren();
    warn();
  };
  input("file").onchange = chosen;
  input("name").oninput = warn;
  byId("open-upload").onclick = () => dialog.showModal();
  document.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = (event) => {
    const files = event.dataTransfer?.files;
    if (!files?.length) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    input("file").files = files.length === 1 ? files : new DataTransfer().files;
    chosen();
    const advice = make("p", {}, "Zip the parts of a shapefile together.");
    if (files.length > 1) state.replaceChildren(card("plain", "One file at a time", advice));
    dialog.showModal();
  };
  byId("upload-form").onsubmit = async (event) => {
    event.preventDefault();
    const name = input("name").value;
    input("send").disabled = true;
    state.replaceChildren(card("busy", "Publishing…"));
    try {
      const { version, read, notices } = await send(name);
      const summary = `${plural(read.features, "feature")} (${read.format}, ${read.crs}), as version ${version}.`;
      const list = make("ul", {}, ...notices.map((notice) => make("li", {}, notice)));
      state.replaceChildren(card("good", "Published", make("p", {}, summary), notices.length > 0 && list));
      byId("upload-replaces").hidden = true;
      await layers?.refresh(name);
    } catch (error) {
      state.replaceChildren(card("bad", "Not published", make("p", {}, sentence(error))));
    }
    input("send").disabled = false;
  };
}

async function send(name: string): Promise<Receipt> {
  const parameters = new URLSearchParams(input("network").checked ? { network: "true" } : {});
  for (const option of options) if (input(option).value) parameters.set(option, input(option).value.trim());
  const response = await fetch(`collections/${encodeURIComponent(name)}?${parameters}`, {
    method: "PUT",
    headers: { Authorization: `Bearer ${input("token").value.trim()}` },
    body: input("file").files?.[0],
  });
  const reply: Receipt = await response.json().catch(() => ({}));
  if (response.status === 401) throw new Error("the source does not take this token");
  if (!response.ok) throw new Error(reply.detail ?? `the server replied with status ${response.status}`);
  return reply;
}
