// The forms of value that several queries take. A form that one query takes is in that query's file.

import { type Cursor, firstPage, formatCursor, parseCursor } from "./cursor.js";
import type { Box, Point } from "./types.js";

/** How a value is spelled in a request. */
export interface Form<T> {
  /** What to give, as it ends the sentence `parameter "k" is "0": give …`. */
  advice: string;
  /** Returns undefined for a text that is not of this form. */
  read(text: string): T | undefined;
  /** The one spelling of a value, if that is not `${value}`. */
  write?(value: T): string;
  /** For a parameter in the path: a regular expression, without groups, for its text. By default, any segment. */
  pattern?: string;
}

export interface Parameter<T> extends Form<T> {
  required: boolean;
  /** The value if none is given. Giving it asks the same question as leaving it out. */
  fallback?: T;
  /** Whether it is accepted, but is no part of the question. */
  ignored?: boolean;
}

/** How to read each member of a query's parameter type. Their order is that of the canonical request. */
export type Declared<P> = { [Name in Exclude<keyof P, "body">]: Parameter<P[Name]> };

export function required<T>(form: Form<T>): Parameter<T> {
  return { ...form, required: true };
}

export function optional<T>(form: Form<T>, fallback: T): Parameter<T> {
  return { ...form, required: false, fallback };
}

/** Refuses a question. */
export function refuse(fault: string): never {
  throw new TypeError(fault);
}

const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;
/** The longest list is a box with heights. */
const maxNumbers = 6;

/** The numbers between commas, or none if any is not a finite decimal. Adding 0 turns -0 into 0. */
export function numbers(text: string): number[] {
  const values = text.split(",", maxNumbers + 1).map((field) => (decimal.test(field) ? Number(field) + 0 : NaN));
  return values.every(Number.isFinite) ? values : [];
}

/** A whole number from 1 up. */
export function positive(text: string): number | undefined {
  const value = Number(text);
  return /^\d+$/.test(text) && value > 0 ? value : undefined;
}

export const onEarth = (x: number, y: number): boolean => Math.abs(x) <= 180 && Math.abs(y) <= 90;

/** The most features in one answer. */
export const maxFeatures = 10_000;

export const howMany: Form<number> = {
  advice: `a whole number from 1 to ${maxFeatures}`,
  read: (text) => (Number(text) <= maxFeatures ? positive(text) : undefined),
};

export function metersUpTo(most: number): Form<number> {
  return {
    advice: `metres from 0 to ${most}`,
    read(text) {
      const values = numbers(text);
      const [meters] = values;
      return values.length === 1 && meters >= 0 && meters <= most ? meters : undefined;
    },
  };
}

export const anyText: Form<string> = { advice: "some text", read: (text) => text || undefined };

export const flag: Form<boolean> = {
  advice: "true or false",
  read: (text) => (text === "true" || text === "false" ? text === "true" : undefined),
};

export const point: Form<Point> = {
  advice: "longitude,latitude in degrees, within ±180 and ±90",
  read(text) {
    const values = numbers(text);
    const [x, y] = values;
    return values.length === 2 && onEarth(x, y) ? [x, y] : undefined;
  },
};

export const box: Form<Box> = {
  advice: "west,south,east,north in degrees, within ±180 and ±90, with south not above north",
  read(text) {
    let sides = numbers(text);
    // The third and the sixth of six numbers are heights, which no query uses.
    if (sides.length === 6) sides = [sides[0], sides[1], sides[3], sides[4]];
    const [west, south, east, north] = sides;
    const valid = sides.length === 4 && onEarth(west, south) && onEarth(east, north) && south <= north;
    return valid ? [west, south, east, north] : undefined;
  },
};

export function needDifferent(a: Point, b: Point): void {
  if (a[0] === b[0] && a[1] === b[1]) refuse("give two different points");
}

/** The parameters of a query whose answer comes in pages. */
export interface Paging {
  limit: number;
  cursor: Cursor;
}

const limit: Form<number> = {
  advice: "a whole number from 1 up",
  read(text) {
    const value = positive(text);
    return value === undefined ? undefined : Math.min(value, maxFeatures);
  },
};

const cursor: Form<Cursor> = {
  advice: "the next of the page before, unchanged",
  read: parseCursor,
  write: formatCursor,
};

export const paging: Declared<Paging> = {
  limit: /* @__PURE__ */ optional(limit, 1000),
  cursor: /* @__PURE__ */ optional(cursor, firstPage),
};

/** The parameters of every query. */
export interface Common {
  skipGeometry: boolean;
  f?: string;
}

const format: Form<string> = {
  advice: "json or geojson",
  read: (text) => (text === "json" || text === "geojson" ? text : undefined),
};

export const common: Declared<Common> = {
  skipGeometry: optional(flag, false),
  f: { ...format, required: false, ignored: true },
};
