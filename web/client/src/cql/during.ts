import { compareInstants, type Instant, parseTime } from "../time.js";
import { And, AtLeast, AtMost, Equal, type Filter, join, Like, Or, Untimed } from "./filter.js";
import { textKey, timeKey } from "./key.js";
import { readPattern } from "./like.js";

const secondsPerDay = 86_400;

const isOpen = (bound: string): boolean => bound === "" || bound === "..";

/** An unescaped plus sign arrives as a space. */
const readBound = (text: string): ReturnType<typeof parseTime> =>
  parseTime(text) ?? parseTime(text.replace(/ ([^ ]*)$/, "+$1"));

/**
 * The filter that OGC's `datetime` stands for, unless that is no instant or interval. A feature lasts from its field
 * `start` to its field `end`, and has no bound where one holds no time. A date is its whole day.
 */
export function during(datetime: string, start: string, end: string): Filter | undefined {
  // Only the first slash divides, since a date may have its own.
  const [from, until = from] = datetime.split(/\/(.*)/s);
  const first = readBound(from);
  let last = readBound(until);
  if (isOpen(datetime) || !(first || isOpen(from)) || !(last || isOpen(until))) return undefined;
  if (last?.type === "date") last = { ...last, seconds: last.seconds + secondsPerDay - 1, nanos: 999_999_999 };
  if (first && last && compareInstants(first, last) > 0) return undefined;
  const orUntimed = (field: string, test: Filter): Filter => join(Or, [{ op: Untimed, field }, test]);
  return join(And, [
    last && orUntimed(start, { op: AtMost, field: start, key: timeKey(last) }),
    first && orUntimed(end, lastsUntil(end, first)),
  ]);
}

/** Holds if the field is at that time or later, or is the date of that time. */
function lastsUntil(field: string, time: Instant): Filter {
  const midnight = { seconds: Math.floor(time.seconds / secondsPerDay) * secondsPerDay, nanos: 0 };
  const later = { op: AtLeast, field, key: timeKey(time) };
  if (compareInstants(midnight, time) === 0) return later;
  // Of all times, only a date has ten characters.
  const tenCharacters = textKey("_".repeat(10));
  const isDate = { op: Like, field, key: tenCharacters, pattern: readPattern(tenCharacters) };
  const thatDay = { op: Equal, field, key: timeKey(midnight) };
  return join(Or, [later, join(And, [thatDay, isDate])]);
}
