import { fail, failAsUnknown, lineString, type Route, type RouteFile } from "./file.js";

interface Element {
  name: string;
  attributes: string;
  children: Element[];
}

/** Node has no DOMParser, and only the tags are needed. Names lose their prefixes. */
function parse(text: string): Element {
  const comment = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)/gs;
  const tag = /<(\/?)(?:[\w.-]+:)?([\w.-]+)(?![\w.:-])((?:"[^"<]*"|'[^'<]*'|[^"'<>])*)>/g;
  const document: Element = { name: "", attributes: "", children: [] };
  const open = [document];
  for (const [, closing, name, attributes] of text.replace(comment, "").matchAll(tag)) {
    if (closing) {
      if (open.pop()?.name !== name) fail(`its XML is broken: </${name}> closes nothing`);
      continue;
    }
    const element = { name, attributes, children: [] };
    open[open.length - 1].children.push(element);
    if (!attributes.endsWith("/")) open.push(element);
  }
  if (open.length > 1) fail("its XML is broken: it ends inside an element");
  if (document.children.length > 1) fail("its XML is broken: more follows the end of the document");
  return document.children[0] ?? failAsUnknown();
}

const named = (parent: Element, name: string): Element[] => parent.children.filter((child) => child.name === name);

function decimal({ attributes }: Element, name: string): number | undefined {
  const found = [...attributes.matchAll(/\s([\w.:-]+)\s*=\s*(["'])(.*?)\2/gs)].find((match) => match[1] === name);
  const text = found?.[3].trim() ?? "";
  return /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/.test(text) ? Number(text) : undefined;
}

function legOf(parent: Element, pointName: string): unknown[] {
  return [lineString(named(parent, pointName).map((point) => [decimal(point, "lon"), decimal(point, "lat")]))];
}

/** Reads the tracks. Only a file without any is read for its routes, which mostly hold just the turns. */
export function readGPX(text: string): RouteFile {
  if (!/<([\w.-]+:)?gpx[\s>/]/.test(text)) failAsUnknown();
  const root = parse(text);
  const planned = named(root, "rte").map((route): Route => ({ legs: [legOf(route, "rtept")] }));
  const tracks = named(root, "trk").map(
    (track): Route => ({
      legs: named(track, "trkseg").map((segment) => legOf(segment, "trkpt")),
    }),
  );
  if (tracks.length === 0) return { name: "a GPX route", routes: planned };
  return { name: "a GPX track", routes: tracks, remark: planned.length > 0 ? "left out its <rte>" : undefined };
}
