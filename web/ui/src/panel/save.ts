import type { Part } from "../ask/part.js";
import { make } from "../dom.js";

/** Downloads the very bytes that were verified, a page to a line, as `gisd verify` reads them. */
export function save({ question, pages, replies }: Part): void {
  const lines = replies.flatMap((reply, i) => (i > 0 ? ["\n", reply] : [reply]));
  const href = URL.createObjectURL(new Blob(lines, { type: "application/octet-stream" }));
  const layer = question.layer.replace(/[^\p{L}\p{N}_-]+/gu, "_");
  const extension = replies.length > 1 ? "jsonl" : "json";
  const { version } = pages[0].state ?? pages[0].digest;
  make("a", { href, download: `${layer}-${question.query}-v${version}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
