import { byId, card, make } from "../dom.js";
import { plural, sentence } from "../words.js";
import type { Layers } from "./layers.js";

/** The reply to a write. Nothing proves it, so the layer is shown only once the list of layers has verified. */
interface Receipt {
  version: number;
  read: { features: number; format: string; crs: string };
  notices: string[];
  detail?: string;
}

const form = byId<HTMLFormElement>("upload-form");
const input = (name: string): HTMLInputElement => byId(`upload-${name}`);

const shapefilePart = /\.(shp|shx|dbf|prj|cpg)$/i;
const zipAdvice =
  "A shapefile is several files. Put the .shp in a zip with its .dbf, .shx and .prj, and choose the zip.";

/** Lets the user publish a file, and returns a function that offers dropped ones. The token is never stored. */
export function offerUploads(layers?: Layers): (files: FileList) => void {
  const dialog = byId<HTMLDialogElement>("upload-dialog");
  const state = byId("upload-state");
  const warn = (): void => {
    byId("upload-replaces").hidden = !layers?.named(input("name").value);
  };
  const take = (files: File[]): void => {
    const isShapefile = files.some(({ name }) => shapefilePart.test(name));
    state.replaceChildren();
    if (isShapefile) state.append(card("plain", "Zip it first", make("p", {}, zipAdvice)));
    else if (files.length > 1) state.append(card("plain", "One file at a time"));
    if (state.hasChildNodes()) input("file").value = "";
    input("name").value = files[0]?.name.replace(/(\.osm)?(\.\w+)?(\.gz)?$/i, "") ?? "";
    warn();
  };
  input("file").onchange = () => take([...(input("file").files ?? [])]);
  input("name").oninput = warn;
  byId("open-upload").onclick = () => dialog.showModal();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const name = input("name").value;
    input("send").disabled = true;
    state.replaceChildren(card("busy", "Publishing…"));
    try {
      const { version, read, notices } = await send(name);
      const summary = `${plural(read.features, "feature")} (${read.format}, ${read.crs}), as version ${version}.`;
      const list = make("ul", {}, ...notices.map((notice) => make("li", {}, inTermsOfForm(notice))));
      state.replaceChildren(card("plain", "Published", make("p", {}, summary), notices.length > 0 && list));
      byId("upload-replaces").hidden = true;
      // Consent to lose history is given for one upload.
      (form.elements.namedItem("discard-history") as HTMLInputElement).checked = false;
      await layers?.refresh(name);
    } catch (error) {
      state.replaceChildren(card("bad", "Not published", make("p", {}, inTermsOfForm(sentence(error)))));
    }
    input("send").disabled = false;
    state.scrollIntoView({ block: "nearest" });
  };
  return (files) => {
    const dropped = [...files];
    input("file").files = files;
    take(dropped);
    if (!dialog.open) dialog.showModal();
  };
}

/** Advice names the flags of `gisd publish`. This names the form's fields in their place, and unfolds those. */
function inTermsOfForm(advice: string): string {
  return advice.replace(/--([a-z-]+)/g, (flag, name) => {
    const field = form.elements.namedItem(name);
    const label = field instanceof Element ? field.closest("label") : null;
    label?.closest("details")?.setAttribute("open", "");
    return label ? `“${label.querySelector("span")?.textContent}”` : flag;
  });
}

/** The fields of the form that have a name are the parameters of the upload. A file among them gives its text. */
async function parameters(): Promise<URLSearchParams> {
  const all = new URLSearchParams();
  for (const [name, value] of new FormData(form)) {
    const text = (value instanceof File ? await value.text() : value).trim();
    if (text) all.append(name, text);
  }
  if (all.has("profile")) all.set("network", "true");
  return all;
}

async function send(name: string): Promise<Receipt> {
  const response = await fetch(`collections/${encodeURIComponent(name)}?${await parameters()}`, {
    method: "PUT",
    headers: { Authorization: `Bearer ${input("token").value.trim()}` },
    body: input("file").files?.[0],
  });
  const reply: Receipt = await response.json().catch(() => ({}));
  if (response.status === 401) throw new Error("the source does not take this token");
  if (!response.ok) throw new Error(reply.detail ?? `the server replied with status ${response.status}`);
  return reply;
}
