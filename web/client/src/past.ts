// The parameters that put a question about a layer to one of its past states.

import { Rejection } from "./errors.js";
import { type Declared, type Form, optional, positive, refuse } from "./parameters.js";
import { parseTime } from "./time.js";
import type { Digest } from "./types.js";

export interface Past {
  /** In milliseconds since 1970. States begin at whole milliseconds, so finer digits are dropped. */
  asOf?: number;
  version?: number;
}

/** This is stricter than the times in properties: a guess at the hour or the zone could decide a dispute. */
const rfc3339 = /^\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)$/;

const moment: Form<number> = {
  advice: "a date, a time and a zone, such as 2026-03-01T09:30:00Z",
  read(text) {
    const at = rfc3339.test(text) ? parseTime(text) : undefined;
    if (!at) return undefined;
    const milliseconds = 1000 * at.seconds + Math.floor(at.nanos / 1e6);
    const year = new Date(milliseconds).getUTCFullYear();
    return year >= 0 && year <= 9999 ? milliseconds : undefined;
  },
  write: (milliseconds) => new Date(milliseconds).toISOString(),
};

const versionNumber: Form<number> = {
  advice: "a whole number from 1 up",
  read: (text) => (Number(text) < 2 ** 53 ? positive(text) : undefined),
};

export const past: Declared<Past> = { asOf: optional(moment, undefined), version: optional(versionNumber, undefined) };

export const isPast = ({ asOf, version }: Past): boolean => asOf !== undefined || version !== undefined;

export function checkPast({ asOf, version }: Past): void {
  if (asOf !== undefined && version !== undefined) refuse("give asOf or version, and not both");
}

/** The state that is current under a digest may have ended by any later time or version. */
export function needKnown({ asOf, version }: Past, digest: Digest): void {
  if (asOf !== undefined && asOf > digest.issued.getTime()) {
    throw new Rejection("too-old", `it was issued at ${digest.issued.toISOString()}, before the time asked about`);
  }
  if (version !== undefined && version > digest.version) {
    throw new Rejection("too-old", `it is of version ${digest.version}, before the one asked about`);
  }
}
