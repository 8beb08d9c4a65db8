// The demo, a proxy that can lie in front of it, and Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { inflateSync } from "node:zlib";
import { chromium } from "playwright-core";

export const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** Starts the gisd that `make page build` made. */
export async function startDemo() {
  const child = spawn(inRepository("gisd"), ["demo", "--listen", "127.0.0.1:0"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "exit");
  let printed = "";
  for await (const chunk of child.stdout.iterator({ destroyOnReturn: false })) {
    printed += chunk;
    const [, url, token, pub] = /(http:\S+)\/\n.* is (\S+)\n[\s\S]* --pub '?(.+?)'?\n/.exec(printed) ?? [];
    if (url) return { url, token, pub, key: readFileSync(pub, "utf8"), stop: () => child.kill("SIGINT") && exited };
  }
  throw new Error(`gisd demo ended after printing: ${printed}`);
}

/** Serves upstream under /maps/. Its member lie, given a path and the true body, may return another body. */
export async function startProxy(upstream) {
  const proxy = { lie: undefined };
  const server = createServer(async (request, response) => {
    try {
      const { method, headers, url } = request;
      const path = url.slice("/maps".length);
      const reply = await fetch(upstream + path, {
        method,
        headers: { accept: headers.accept, authorization: headers.authorization ?? "" },
        body: method === "GET" ? undefined : await buffer(request),
      });
      const body = Buffer.from(await reply.arrayBuffer());
      const told = (await proxy.lie?.(path, body)) ?? body;
      const kept = [...reply.headers].filter(([name]) => ["content-type", "content-security-policy"].includes(name));
      const caching = path.endsWith(".js") ? "max-age=3600" : "no-store";
      response.writeHead(reply.status, { ...Object.fromEntries(kept), "cache-control": caching }).end(told);
    } catch {
      response.writeHead(502).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}/maps/`, stop: () => server.close() });
}

export function startChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("chromium is not on PATH: install it, or set CHROMIUM to a browser like it");
  // WebGL runs in software. Painting the rest of a page through that too would double the work.
  const args = [
    "--enable-unsafe-swiftshader",
    "--use-angle=swiftshader",
    "--disable-gpu-compositing",
    "--disable-gpu-rasterization",
    "--disable-accelerated-2d-canvas",
  ];
  return chromium.launch({ executablePath, args });
}

/** Returns the position in the window that lies right of and below the map's centre by so many pixels. */
export async function onMap(page, right = 0, down = 0) {
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  return [x + width / 2 + right, y + height / 2 + down];
}

function imageData(png) {
  const chunks = [];
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    if (png.toString("latin1", at + 4, at + 8) === "IDAT")
      chunks.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  return Buffer.concat(chunks);
}

function nameOfColour(red, green, blue) {
  if (red === green && green === blue) return "backdrop";
  if (green > red + 15 && green > blue) return "found";
  if (red > green + 100) return "fault";
  if (red > blue + 25 && green > blue) return "caution";
  return red > 245 && red > blue ? "land" : "layer";
}

/** Waits until a pixel near the map's centre shows the backdrop, land, another layer, or a kind of answer. */
export async function sees(page, wanted, right = 20, down = 0) {
  const [x, y] = await onMap(page, right, down);
  let seen;
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await setTimeout(250)) {
    // Whatever its filter, the first pixel of a PNG is stored as it is.
    const png = await page.screenshot({ clip: { x: x - 1, y: y - 1, width: 2, height: 2 } });
    const [, red, green, blue] = inflateSync(imageData(png));
    seen = nameOfColour(red, green, blue);
    if (seen === wanted) return;
  }
  throw new Error(`the map shows ${seen}, not ${wanted}`);
}
