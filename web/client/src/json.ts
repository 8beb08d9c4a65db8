export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [name: string]: Json };

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const holdsObject = (value: Json): boolean => (Array.isArray(value) ? value.some(holdsObject) : isObject(value));

/** The text of RFC 8785. JSON.stringify alone would put names such as "10" and "9" in numeric order. */
export function canonical(value: Json): string {
  if (isObject(value)) {
    const names = Object.keys(value).sort();
    return `{${names.map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`)}}`;
  }
  return holdsObject(value) ? itemByItem(value) : JSON.stringify(value);
}

/** It does not look for objects again, which would read the innermost array once for each array around it. */
function itemByItem(value: Json): string {
  return Array.isArray(value) ? `[${value.map(itemByItem)}]` : canonical(value);
}

/** Whether two values are the same JSON. It descends no deeper than the shallower of them. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => same(item, b[i]));
  if (!isObject(a) || !isObject(b)) return false;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((n) => Object.hasOwn(b, n) && same(a[n], b[n]));
}
