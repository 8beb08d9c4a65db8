import { compare, utf8 } from "../bytes.js";
import { need } from "../errors.js";
import { comma, standsAt, valueEnd } from "../spans.js";

const lineStart = utf8('{"coordinates":[');

/** A segment is stored the way round that gives the lesser text, and drawn in the direction of travel. */
export function storedLine(drawn: Uint8Array): Uint8Array {
  need(standsAt(drawn, 0, lineStart), "a segment is not a line");
  const first = lineStart.length;
  const last = valueEnd(drawn, first - 1) - 1; // the bracket after the positions
  const opposite = drawn.slice();
  for (let start = first; start < last; ) {
    const end = valueEnd(drawn, start);
    // A position ends as far from the last as it began from the first.
    const to = first + last - end;
    for (let i = start; i < end; i++) opposite[to + i - start] = drawn[i];
    if (end < last) opposite[to - 1] = comma;
    start = end + 1;
  }
  return compare(opposite, drawn) < 0 ? opposite : drawn;
}
