// What `npm run fixtures` leaves in build/: the vectors and the table of queries that Go wrote, and the gisd command.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { queries } from "../dist/queries/index.js";
import { parseRequest } from "../dist/request.js";

const built = (name) => fileURLToPath(new URL(`../build/${name}`, import.meta.url));

/** A question with a body can be given only as an object. */
function postedQuestion(request, body) {
  const { query, parameters } = parseRequest(queries, request, body);
  const [, search] = request.split("?");
  const inPath = Object.entries(parameters).filter(([name]) => query.path.includes(`{${name}}`));
  return { query: query.name, ...Object.fromEntries([...inPath, ...new URLSearchParams(search)]), body };
}

/** Each vector, with its reply as bytes, and the question and trust to verify it with. */
export function readVectors() {
  const lines = readFileSync(built("vectors.jsonl"), "utf8").trimEnd().split("\n");
  return lines.map((line) => {
    const { request, body, reply, key, at, maxAgeSeconds, minVersion, ...vector } = JSON.parse(line);
    return {
      ...vector,
      request,
      question: body ? postedQuestion(request, body) : request,
      reply: Buffer.from(reply ?? "", "base64"),
      trust: { key, at: new Date(at), maxAgeSeconds, minVersion },
    };
  });
}

/** What `geoauth.Endpoints` returns. */
export const readEndpoints = () => JSON.parse(readFileSync(built("endpoints.json"), "utf8"));

/** Starts `gisd demo` on a free port. */
export async function startDemo() {
  const child = spawn(built("gisd"), ["demo", "--listen", "127.0.0.1:0"], { stdio: ["ignore", "pipe", "ignore"] });
  const exited = once(child, "exit");
  let printed = "";
  for await (const chunk of child.stdout.iterator({ destroyOnReturn: false })) {
    printed += chunk;
    const [, url, pub] = / query '?(http:\/\/[^/]+).* --pub '?(.+?)'?\n/.exec(printed) ?? [];
    if (url) return { url, key: readFileSync(pub, "utf8"), stop: () => child.kill("SIGINT") && exited };
  }
  throw new Error(`gisd demo ended after printing: ${printed}`);
}
