import { Bytes, fromBase64, noBytes, uvarint } from "./bytes.js";

/** Where a page begins. */
export interface Cursor {
  version: number;
  run: number;
  stage: number;
  list: number;
  place: number;
  key: Uint8Array;
}

const formatVersion = 1;

export const firstPage: Cursor = { version: 0, run: 0, stage: 0, list: 0, place: 0, key: noBytes };

export function formatCursor({ version, run, stage, list, place, key }: Cursor): string {
  const bytes = [formatVersion, ...[version, run, stage, list, place].flatMap(uvarint), ...key];
  const text = btoa(bytes.map((byte) => String.fromCharCode(byte)).join(""));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function parseCursor(text: string): Cursor | undefined {
  const padded = text.padEnd(Math.ceil(text.length / 4) * 4, "=");
  const bytes = fromBase64(padded.replaceAll("-", "+").replaceAll("_", "/"));
  if (!bytes) return undefined;
  // Spelling the cursor again, below, checks its first byte and refuses every other spelling.
  const reader = new Bytes(bytes, 1);
  try {
    const [version, run, stage, list, place] = Array.from({ length: 5 }, () => reader.uvarint());
    const cursor = { version, run, stage, list, place, key: reader.bytes() };
    const inRange = version > 0 && version < 2 ** 53 && Math.max(run, stage, list, place) < 2 ** 31;
    return inRange && formatCursor(cursor) === text ? cursor : undefined;
  } catch {
    return undefined;
  }
}
