import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { parseTime } from "../dist/time.js";

test("dates and times are read as the vectors say", () => {
  for (const { text, ...want } of JSON.parse(readFileSync(new URL("../vectors/times.json", import.meta.url), "utf8"))) {
    assert.deepEqual(parseTime(text) ?? { type: "text" }, want, text);
  }
});
