import assert from "node:assert/strict";
import test from "node:test";
import { Bytes } from "../dist/bytes.js";
import { History } from "../dist/walk/history.js";

/** Finds version 2, among two earlier states that last 50 ms each, under a head that says how long both do. */
function secondState(total, tag = 1) {
  const branch = { payload: [0, 1, 1, 50, 0, 1, 50], children: [{}, {}] };
  const top = { payload: [0, 3, 10 + total, tag, 2, 2, total], children: [branch] };
  const proof = { read: ({ payload, children }) => [new Bytes(Uint8Array.from(payload)), children] };
  return new History(proof, top).find(({ start }) => start.version <= 2);
}

test("a history whose states overlap, or that Go would read backwards, is refused", () => {
  assert.deepEqual(secondState(100).until, { version: 3, time: 110 });
  assert.throws(() => secondState(60), /overlap/);
  assert.throws(() => secondState(100, 65), /overlap/);
});
