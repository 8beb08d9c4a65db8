// The one reading of dates and times, which docs/proof-metadata.md specifies. Date.parse takes a time without a zone
// as local, and differs between engines.

/** A time since the start of 1970 in UTC, without leap seconds. */
export interface Instant {
  seconds: number;
  /** From 0 to 999,999,999. */
  nanos: number;
}

const date = /(\d{4})([-/])(\d\d)\2(\d\d)/;
const clock = /[Tt ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d|60)(?:\.(\d+))?)?/;
const zone = /[Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?/;
const grammar = /* @__PURE__ */ new RegExp(`^${date.source}(?:${clock.source}(?:${zone.source})?)?$`);

const secondsOf = (hours = "0", minutes = "0", seconds = "0"): number =>
  3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);

/** Reads a date, which stands for its midnight, or a date and a time. A time without a zone is UTC. */
export function parseTime(text: string): (Instant & { type: "date" | "date-time" }) | undefined {
  const match = grammar.exec(text);
  if (!match) return undefined;
  const [, year, , month, day, hours, minutes, seconds, fraction = "", sign, zoneHours, zoneMinutes] = match;
  // Date.UTC would take the years below 100 for those from 1900.
  const midnight = new Date(0);
  midnight.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  // A day or a month that does not exist spills into another month.
  if (midnight.getUTCMonth() !== Number(month) - 1) return undefined;
  const offset = (sign === "-" ? -1 : 1) * secondsOf(zoneHours, zoneMinutes);
  return {
    seconds: midnight.getTime() / 1000 + secondsOf(hours, minutes, seconds) - offset,
    nanos: Number(fraction.slice(0, 9).padEnd(9, "0")),
    type: hours === undefined ? "date" : "date-time",
  };
}

/** Negative if a is earlier than b, and 0 if they are the same. */
export const compareInstants = (a: Instant, b: Instant): number => a.seconds - b.seconds || a.nanos - b.nanos;
