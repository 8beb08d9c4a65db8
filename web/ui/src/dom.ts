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

/** Only what has verified is `good`. `caution` is for what has too, but is partial, out of date or bad news. */
export type Tone = "good" | "caution" | "bad" | "busy" | "plain";

/** Makes the box that states an outcome. */
export function card(tone: Tone, title: string, ...children: Child[]): HTMLElement {
  return make("div", { className: `card ${tone}` }, make("strong", {}, title), ...children);
}

/** Makes a button that submits no form. */
export function button(label: string, onclick: () => void, className = ""): HTMLButtonElement {
  return make("button", { type: "button", className, onclick }, label);
}

/** Sets a text only if it differs, since a screen reader repeats a live region at each change. */
export function say(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}
