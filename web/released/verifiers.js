// Puts the questions to a server through the release's two verifiers.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { attempt, release } from "./builds.js";

/** Returns the operations below /collections that an OpenAPI document describes, each with its query parameters. */
export function operationsOf(api) {
  const resolve = (parameter) => api.components.parameters[parameter.$ref?.split("/").pop()] ?? parameter;
  return Object.entries(api.paths)
    .filter(([path]) => path.startsWith("/collections"))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { parameters }]) => ({
        name: `${method} ${path}`,
        pattern: new RegExp(`^${method} ${path.replace(/\{\w+\}/g, "[^/]+")}$`),
        parameters: parameters
          .map(resolve)
          .filter((parameter) => parameter.in === "query")
          .map((parameter) => parameter.name),
      })),
    );
}

function partsOf({ request, body }) {
  const [path, query] = request.split("?");
  return { operation: `${body ? "post" : "get"} ${path}`, path, parameters: new URLSearchParams(query) };
}

/** The JavaScript client takes a GET as its path, and a POST only as an object. */
function forClient(question) {
  if (!question.body) return question.request;
  const { path, parameters } = partsOf(question);
  const words = path.split("/");
  return { query: words.at(-1), layer: words[2], body: question.body, ...Object.fromEntries(parameters) };
}

/** Returns the verified pages. */
async function askInJavaScript(client, question) {
  const pages = [];
  for await (const page of client.pages(forClient(question))) pages.push(page);
  assert.equal(pages[0].missing, question.missing);
  if (question.valid !== undefined) assert.equal(pages[0].result.valid, question.valid);
  return pages;
}

async function askInGo(url, pub, { request, body, missing }) {
  const data = body ? ["--data", "-"] : [];
  const args = ["query", url + request, "--all", "--pub", pub, ...data];
  const { status, stderr } = await attempt(release.gisd, args, JSON.stringify(body));
  if (missing) {
    assert.match(stderr, new RegExp(`it is proved that there is no such ${missing} `));
  } else {
    assert.equal(status, 0, stderr);
  }
}

/**
 * Fails unless both verifiers accept the answer to each question that the release knows, and unless those questions
 * use every parameter of its `operations`. So a question that is mistyped, and thus left out, does not go unnoticed.
 */
export async function assertAccepted({ url, pub, operations, questions }) {
  const client = new release.client.Client({ mirrors: [url], key: readFileSync(pub, "utf8") });
  const unused = new Set(operations.flatMap((o) => o.parameters.map((parameter) => `${o.name} ${parameter}`)));
  const failures = [];
  for (const question of questions) {
    const { operation, parameters } = partsOf(question);
    const names = [...parameters.keys()];
    const known = operations.find((o) => o.pattern.test(operation) && names.every((n) => o.parameters.includes(n)));
    if (!known) continue;
    const [js, go] = await Promise.allSettled([askInJavaScript(client, question), askInGo(url, pub, question)]);
    if (js.reason) failures.push(`JavaScript, ${question.request}: ${js.reason.message}`);
    if (go.reason) failures.push(`Go, ${question.request}: ${go.reason.message}`);
    if (js.value?.length > 1) names.push("cursor");
    for (const name of names) unused.delete(`${known.name} ${name}`);
  }
  assert.ok(failures.length === 0, `the release does not accept these answers:\n${failures.join("\n")}`);
  assert.deepEqual([...unused], [], "questions.js lacks a question with each of these parameters");
}
