// Every text reaches the page through these, as a text node and never as markup.

export type Child = Node | string | false | undefined;

/** Returns the element of index.html with that id. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Makes an element. */
export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]>,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

/** Makes a list of names and values. */
export function pairs(className: string, entries: [string, string][]): HTMLElement {
  const list = make("dl", { className });
  for (const [name, value] of entries) list.append(make("div", {}, make("dt", {}, name), make("dd", {}, value)));
  return list;
}

/** Makes the box that states an outcome. */
export function card(tone: "good" | "bad" | "busy" | "plain", title: string, ...children: Child[]): HTMLElement {
  return make("div", { className: `card ${tone}` }, make("strong", {}, title), ...children);
}

/** Returns an error's message as a sentence. */
export function sentence(error: unknown): string {
  const text = error instanceof Error ? error.message : `${error}`;
  return `${text.startsWith("http") ? text : text.charAt(0).toUpperCase() + text.slice(1)}.`;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
