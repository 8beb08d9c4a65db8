// Reads a question, as text or as an object, by the declaration of its query.

import { type Cursor, firstPage } from "./cursor.js";
import { canonical, type Json } from "./json.js";
import { type Common, type Parameter, refuse } from "./parameters.js";
import { decode, encode, fillPath, layoutOf, quote } from "./path.js";
import type { Query, Table } from "./query.js";
import type { Question } from "./types.js";

type Values = Record<string, unknown>;

/** A parsed question. */
export interface Request {
  query: Query;
  /** A value for each parameter that the query declares, and what it made of the body. */
  parameters: Common & Values;
  /** The first page, for a query without pages. */
  cursor: Cursor;
  /** The path and query string, spelled the same for all requests that ask the same question. */
  text: string;
  /** What was posted. */
  body?: Json;
}

function refusePath(path: string): never {
  refuse(`${quote(path)} is not the path of a question`);
}

function readValue(name: string, parameter: Parameter<unknown>, text: string): unknown {
  const value = parameter.read(text);
  if (value === undefined) refuse(`parameter "${name}" is ${quote(text)}: give ${parameter.advice}`);
  return value;
}

function readPath(query: Query, path: string): Values {
  const { inPath, pattern } = layoutOf(query);
  const match = pattern.exec(path);
  if (!match) refusePath(path);
  const values: Values = {};
  for (const [i, [name, parameter]] of [...inPath].entries()) {
    values[name] = readValue(name, parameter, decode(match[i + 1]));
  }
  return values;
}

const decodeField = (text: string): string => decode(text.replaceAll("+", " "));

function readQueryString(query: Query, text: string): Values {
  const { inQuery } = layoutOf(query);
  const values: Values = {};
  for (const [pair] of text.matchAll(/[^&]+/g)) {
    const [encodedName] = pair.split("=", 1);
    const name = decodeField(encodedName);
    const value = decodeField(pair.slice(encodedName.length + 1));
    const parameter = inQuery.get(name);
    if (!parameter) refuse(`parameter ${quote(name)} is unknown: this query takes ${[...inQuery.keys()].join(", ")}`);
    if (name in values) refuse(`parameter "${name}" is given twice: give it once`);
    values[name] = readValue(name, parameter, value);
  }
  for (const [name, parameter] of inQuery) {
    if (name in values) continue;
    if (parameter.required) refuse(`parameter "${name}" is missing: give ${parameter.advice}`);
    values[name] = parameter.fallback;
  }
  return values;
}

function spell(parameter: Parameter<unknown> | undefined, value: unknown): string {
  return parameter?.write ? parameter.write(value) : `${value}`;
}

/** The one spelling of a question: parameters in their declared order, but the cursor last, and no defaults. */
function canonicalText(query: Query, values: Values): string {
  const { inPath, inQuery } = layoutOf(query);
  const pairs: string[] = [];
  const last: string[] = [];
  for (const [name, parameter] of inQuery) {
    if (parameter.ignored || values[name] === parameter.fallback) continue;
    const list = name === "cursor" ? last : pairs;
    list.push(`${name}=${encode(spell(parameter, values[name]))}`);
  }
  pairs.push(...last);
  const path = fillPath(query, (name) => spell(inPath.get(name), values[name]));
  return pairs.length > 0 ? `${path}?${pairs.join("&")}` : path;
}

function read(table: Table, query: Query, text: string, body?: Json): Request {
  const [path] = text.split("?", 1);
  const values = { ...readPath(query, path), ...readQueryString(query, text.slice(path.length + 1)) };
  if (query.readBody) {
    values.body = query.readBody(body ?? null);
  } else if (body !== undefined) {
    const posted = table.filter(({ method }) => method === "POST").map(({ name }) => name);
    refuse(`only ${posted.join(" or ") || "a query that is posted"} takes a body`);
  }
  query.check?.(values);
  return {
    query,
    parameters: values as Request["parameters"],
    cursor: (values.cursor as Cursor | undefined) ?? firstPage,
    text: canonicalText(query, values),
    body,
  };
}

/** Reads a path and query string, and the body posted with them. It throws a TypeError if they ask nothing. */
export function parseRequest(table: Table, text: string, body?: Json): Request {
  const [path] = text.split("?", 1);
  const onPath = table.filter((query) => layoutOf(query).pattern.test(path));
  if (onPath.length === 0) refusePath(path);
  const method = body === undefined ? "GET" : "POST";
  // If the path has only the other method, reading by that query says what is wrong with the body.
  const query = onPath.find((query) => query.method === method) ?? onPath[0];
  return read(table, query, text, body);
}

/** Reads a caller's question. An object is first spelled as text, so that both pass the same checks. */
export function requestOf(table: Table, question: Question | string): Request {
  if (typeof question === "string") return parseRequest(table, question);
  const { query: name, body, ...members } = question as Values;
  const query = table.find((query) => query.name === name);
  if (!query) refuse(`there is no query "${name}": give one of ${table.map((query) => query.name).join(", ")}`);

  const { inPath } = layoutOf(query);
  const path = fillPath(query, (name) => {
    const member = members[name];
    if (member === undefined || member === null) refuse(`"${name}" is missing`);
    const parameter = inPath.get(name);
    const value = parameter?.read(`${member}`);
    return value === undefined ? `${member}` : spell(parameter, value);
  });
  const pairs = Object.entries(members)
    .filter(([name, value]) => value !== undefined && !inPath.has(name))
    .map(([name, value]) => `${encode(name)}=${encode(value instanceof Date ? value.toJSON() : value)}`);
  // The copy is plain JSON, and the caller cannot change it while the question is on its way.
  const copy = body === undefined ? undefined : JSON.parse(JSON.stringify(body));
  return read(table, query, `${path}?${pairs.join("&")}`, copy);
}

/** The same question at the page that a cursor names. */
export function pageOf(table: Table, { query, text, body }: Request, cursor: string): Request {
  const first = text.replace(/[?&]cursor=.*/, "");
  const separator = first.includes("?") ? "&" : "?";
  return read(table, query, `${first}${separator}cursor=${cursor}`, body);
}

export const bodyOf = ({ body }: Request): string | undefined => (body === undefined ? body : canonical(body));
