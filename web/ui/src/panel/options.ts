// The controls that shape a question: a filter, or for routes a profile and a tolerance.

import type { Field } from "@geoauth/client";
import { type Described, labelField } from "../catalog.js";
import { byId, make } from "../dom.js";
import { number, plural } from "../words.js";

const filterBox = byId<HTMLInputElement>("filter");
const profiles = byId<HTMLSelectElement>("profile");

export const chosenFilter = (): string | undefined => filterBox.value.trim() || undefined;
export const chosenProfile = (): string | undefined => profiles.value || undefined;
export const chosenTolerance = (): number => +byId<HTMLSelectElement>("tolerance").value;

export function clearFilter(): void {
  filterBox.value = "";
}

/** Fills the controls with what a layer has, and shows those of routes or those of the other tools. */
export function showOptions(layer: Described | undefined, forRoutes: boolean): void {
  byId("filter-form").hidden = !layer || forRoutes;
  byId("route-options").hidden = !layer || !forRoutes;
  if (!layer) return;
  byId("filter-title").textContent = `Filter ${layer.title}`;
  showFields(layer);
  showProfiles(layer.metadata?.profiles?.map(({ name }) => name) ?? []);
}

/** Quotes make any name a field's, even a keyword. */
const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function showFields(layer: Described): void {
  const { fields = [], fieldCount = 0 } = layer.metadata ?? {};
  const example = fields.find(({ name }) => name === labelField(layer)) ?? fields[0];
  const test = example?.type === "text" ? "LIKE 'S%'" : "IS NOT NULL";
  filterBox.placeholder = `${quoted(example?.name ?? "name")} ${test}`;
  byId("fields").hidden = fields.length === 0;
  const count = plural(fieldCount, "field");
  byId("field-count").textContent = fields.length < fieldCount ? `${number(fields.length)} of ${count}` : count;
  const list = byId("field-list");
  const buttons = fields.map(fieldButton);
  // Replacing them would take the focus from one.
  if (list.textContent !== buttons.map(({ textContent }) => textContent).join("")) list.replaceChildren(...buttons);
}

function fieldButton({ name, type }: Field): HTMLElement {
  const onclick = (): void => {
    const { selectionStart, selectionEnd } = filterBox;
    filterBox.setRangeText(`${quoted(name)} `, selectionStart ?? 0, selectionEnd ?? 0, "end");
    filterBox.focus();
    filterBox.dispatchEvent(new Event("input"));
  };
  return make("button", { type: "button", onclick }, make("bdi", {}, name), make("small", {}, ` ${type}`));
}

function showProfiles(names: string[]): void {
  const values = [...names, ""];
  const offered = Array.from(profiles.options, ({ value }) => value);
  if (JSON.stringify(values) === JSON.stringify(offered)) return;
  profiles.replaceChildren(...values.map((value) => make("option", { value }, value || "shortest, any road")));
  if (names.includes("car")) profiles.value = "car";
}
