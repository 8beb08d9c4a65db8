import type { Feature } from "@geoauth/client";
import { namingField } from "../catalog.js";
import { button, make, pairs } from "../dom.js";
import { distance, number, plural } from "../words.js";

const rowsAtOnce = 100;
const maxColumns = 30;
const maxCellLength = 200;
const alphabet = new Intl.Collator("en", { numeric: true });

interface Row {
  feature: Feature;
  meters?: number;
}

interface Column {
  heading: string;
  value(row: Row): unknown;
  write?(value: number): string;
}

const textOf = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));

function nameOf({ id, properties }: Feature): string {
  const texts = Object.entries(properties ?? {}).filter(([, value]) => typeof value === "string" && value.trim());
  const field = namingField(texts.map(([name]) => name));
  return field ? properties?.[field] : `Feature ${id}`;
}

function allProperties({ id, properties }: Feature): HTMLElement {
  const all = Object.entries(properties ?? {}).map(([name, value]): [string, string] => [name, textOf(value)]);
  return pairs("pairs", [["id", `${id}`], ...all]);
}

/** The fields of some features, the most used first, but for the one that gives their names. */
function fieldsOf(features: Feature[]): string[] {
  const uses = new Map<string, number>();
  const notNames = new Set<string>();
  for (const feature of features) {
    const name = nameOf(feature);
    for (const [field, value] of Object.entries(feature.properties ?? {})) {
      if (value === null) continue;
      uses.set(field, (uses.get(field) ?? 0) + 1);
      if (value !== name) notNames.add(field);
    }
  }
  const sorted = [...uses].sort(([, a], [, b]) => b - a);
  return sorted.map(([field]) => field).filter((field) => notNames.has(field));
}

function propertyOf({ properties }: Feature, field: string): unknown {
  return properties && Object.hasOwn(properties, field) ? properties[field] : null;
}

/** Orders values up if sign is 1 and down if it is -1. Absent ones come last either way. */
function compare(a: unknown, b: unknown, sign: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (typeof a === "number" && typeof b === "number") return sign * (a - b);
  return sign * alphabet.compare(textOf(a), textOf(b));
}

function cellOf({ value, write }: Column, row: Row): HTMLElement {
  const held = value(row);
  if (typeof held === "number") return make("td", { className: "number" }, write?.(held) ?? `${held}`);
  return make("td", {}, held === null ? "" : textOf(held).slice(0, maxCellLength));
}

/** Lists features in a table that can be sorted, or one alone with all its properties. */
export function featureTable(
  features: Feature[],
  meters: number[] | undefined,
  onChoose: (feature?: Feature) => void,
): HTMLElement {
  if (features.length === 1) {
    const away = !!meters?.[0] && make("span", { className: "quiet" }, ` ${distance(meters[0])} away`);
    const name = nameOf(features[0]).slice(0, maxCellLength);
    return make("div", {}, make("h4", {}, make("bdi", {}, name), away), allProperties(features[0]));
  }
  const rows: Row[] = features.map((feature, i) => ({ feature, meters: meters?.[i] }));
  const fields = fieldsOf(features);
  const columns: Column[] = [{ heading: "Feature", value: ({ feature }) => nameOf(feature) }];
  if (meters) columns.push({ heading: "Distance", value: (row) => row.meters, write: distance });
  for (const heading of fields.slice(0, maxColumns)) {
    columns.push({ heading, value: ({ feature }) => propertyOf(feature, heading) });
  }

  const body = make("tbody", {});
  const extent = make("span", {});
  const more = button("Show more rows", () => list(shown + rowsAtOnce), "link");
  const details = make("tr", { className: "details" });
  let shown = 0;

  function toggle(line: HTMLElement, feature: Feature): void {
    const isOpen = line.nextSibling === details;
    body.querySelector("[aria-expanded=true]")?.setAttribute("aria-expanded", "false");
    details.remove();
    onChoose(isOpen ? undefined : feature);
    if (isOpen) return;
    line.querySelector("button")?.setAttribute("aria-expanded", "true");
    details.replaceChildren(make("td", { colSpan: columns.length }, allProperties(feature)));
    line.after(details);
  }

  function lineOf(row: Row): HTMLElement {
    const name = nameOf(row.feature).slice(0, maxCellLength);
    const head = make("th", { scope: "row" }, make("button", { type: "button", ariaExpanded: "false" }, name));
    const line = make("tr", {}, head, ...columns.slice(1).map((column) => cellOf(column, row)));
    line.onclick = () => toggle(line, row.feature);
    return line;
  }

  function list(count: number): void {
    body.append(...rows.slice(shown, count).map(lineOf));
    shown = Math.min(count, rows.length);
    more.hidden = shown === rows.length;
    const hidden = fields.length - maxColumns;
    const parts = [
      more.hidden ? plural(shown, "row") : `${number(shown)} of ${plural(rows.length, "row")}`,
      hidden > 0 && `open one for ${plural(hidden, "more field")}`,
    ];
    extent.textContent = parts.filter(Boolean).join("; ");
  }

  function sort(heading: HTMLElement, { value }: Column): void {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    rows.sort((a, b) => compare(value(a), value(b), sign));
    body.replaceChildren();
    shown = 0;
    list(rowsAtOnce);
  }

  const headings = columns.map((column) => {
    const heading = make("th", { scope: "col" });
    heading.append(button(column.heading, () => sort(heading, column)));
    return heading;
  });
  list(rowsAtOnce);
  const table = make("table", {}, make("thead", {}, make("tr", {}, ...headings)), body);
  return make(
    "div",
    {},
    make("div", { className: "table" }, table),
    make("p", { className: "row quiet" }, extent, more),
  );
}
