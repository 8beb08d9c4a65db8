// The path of a query, such as /collections/{layer}/items/{id}, and the percent-encoding of values.

import { type Parameter, refuse } from "./parameters.js";
import type { Query } from "./query.js";

export const quote = (text: string): string => JSON.stringify(text.slice(0, 80));

function convert(text: string, how: (text: string) => string): string {
  try {
    return how(text);
  } catch {
    return refuse(`${quote(text)} is not valid in a URL: percent-encode it as UTF-8`);
  }
}

export const encode = (value: unknown): string => convert(`${value}`, encodeURIComponent).replaceAll("%2C", ",");
export const decode = (text: string): string => convert(text, decodeURIComponent);

const placeholder = /\{(\w+)\}/g;

/** A query's parameters by where they are, and what its paths look like. */
export interface Layout {
  inPath: Map<string, Parameter<unknown>>;
  inQuery: Map<string, Parameter<unknown>>;
  /** It has a group for each of `inPath`, in order. */
  pattern: RegExp;
}

const layouts = new WeakMap<Query, Layout>();

export function layoutOf(query: Query): Layout {
  const known = layouts.get(query);
  if (known) return known;
  const inQuery = new Map<string, Parameter<unknown>>(Object.entries(query.parameters));
  const inPath: Layout["inPath"] = new Map();
  for (const [, name] of query.path.matchAll(placeholder)) {
    inPath.set(name, inQuery.get(name) as Parameter<unknown>);
    inQuery.delete(name);
  }
  const group = (_: string, name: string): string => `(${inPath.get(name)?.pattern ?? "[^/]+"})`;
  const source = query.path.replaceAll(".", "\\.").replace(placeholder, group);
  const layout = { inPath, inQuery, pattern: new RegExp(`^${source}$`) };
  layouts.set(query, layout);
  return layout;
}

/** The query's path, with each name in braces replaced by its text. */
export function fillPath(query: Query, textOf: (name: string) => string): string {
  return query.path.replace(placeholder, (_, name) => encode(textOf(name)));
}
