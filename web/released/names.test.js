// The names that users of the release have written into programs and scripts still exist.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { current, release, run } from "./builds.js";

async function assertKept(namesOf) {
  const released = await namesOf(release);
  const kept = new Set(await namesOf(current));
  assert.ok(released.length > 0, "found no names in the release");
  const lost = released.filter((name) => !kept.has(name));
  assert.deepEqual(lost, [], `this build lacks ${lost.join(", ")}`);
}

const captures = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);

test("the JavaScript package's entry points", () =>
  assertKept(({ root }) => {
    const manifest = JSON.parse(readFileSync(join(root, "web/client/package.json"), "utf8"));
    return Object.keys(manifest.exports).map((entry) => join(manifest.name, entry));
  }));

test("its functions, classes and methods", () =>
  assertKept(({ client }) =>
    Object.entries(client).flatMap(([name, value]) => {
      const members = Object.getOwnPropertyNames(value.prototype ?? {});
      return [name, ...members.map((member) => `${name}.${member}`)];
    }),
  ));

/** Returns the names that a declaration file exports, as tsc writes them. */
function declared(root, file) {
  const text = readFileSync(join(root, "web/client/dist", `${file}.d.ts`), "utf8");
  const lists = captures(text, /^export (?:type )?\{([^}]*)\}/gm);
  return [
    ...captures(text, /^export (?:declare )?(?:interface|type|class|function|const) (\w+)/gm),
    ...lists.flatMap((list) => captures(list, /(\w+)\s*(?:,|$)/g)),
    ...captures(text, /^export (?:type )?\* from "(.+)\.js"/gm).flatMap((other) => declared(root, other)),
  ];
}

test("its types", () => assertKept(({ root }) => declared(root, "index")));

/** Returns a command, its flags and those of its subcommands, such as `gisd serve --listen`. */
async function commandsAndFlags(gisd, words) {
  const help = await run(gisd, [...words, "--help"]);
  const command = ["gisd", ...words].join(" ");
  const flags = [...captures(help, /^ +(?:-\w, )?(--[\w-]+)/gm), ...captures(help, /^ +(-\w), --/gm)];
  const names = [command, ...flags.map((flag) => `${command} ${flag}`)];
  // Completion lists the subcommands in a form that is meant for programs: a name, a tab and a description.
  const completions = help.includes("[command]") ? await run(gisd, ["__complete", ...words, ""]) : "";
  for (const word of captures(completions, /^([a-z][\w-]*)\t/gm)) {
    if (word !== "help") names.push(...(await commandsAndFlags(gisd, [...words, word])));
  }
  return names;
}

test("the commands and their flags", () =>
  assertKept(async ({ gisd }) => {
    const names = await commandsAndFlags(gisd, []);
    assert.ok(names.includes("gisd serve --listen"), "the help is not understood");
    return names;
  }));
