import assert from "node:assert/strict";
import test from "node:test";
import { interpolate, orient } from "../dist/exact.js";

let state = 7;
function random() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

/** A float64 in units of 2^-1074. Doubling is exact, so this shares nothing with the code under test. */
function units(value) {
  let shift = 1074n;
  for (; !Number.isInteger(value); value *= 2) shift--;
  return BigInt(value) << shift;
}

test("orient is exact on nearly collinear points, at every scale", () => {
  const signs = new Set();
  let floatErrs = 0;
  for (let i = 0; i < 1000; i++) {
    const scale = [180, 1, 1e-155, 1e-162, 1e-320][i % 5];
    const [a, b] = [0, 1].map(() => [(random() - 0.5) * scale, (random() - 0.5) * scale]);
    const t = [random(), 0.5, 2, 1][i % 4];
    const c = [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
    const [ax, ay, bx, by, cx, cy] = [...a, ...b, ...c].map(units);
    const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
    const sign = Number(area > 0n) - Number(area < 0n);
    assert.equal(orient(a, b, c), sign, `${a} ${b} ${c}`);
    signs.add(sign);
    if (Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) !== sign) floatErrs++;
  }
  assert.ok(signs.size === 3 && floatErrs > 300);
});

test("interpolate rounds as one operation of IEEE 754 does, ties and subnormals included", () => {
  for (let i = 0; i < 3000; i++) {
    const [a, b] = [0, 1].map(() => (random() - 0.5) * [180, 1e-308, 1e-321][i % 3]);
    const n = 1 + Math.floor(random() * 12);
    assert.equal(interpolate(0, b, [1n, BigInt(n)]), b / n + 0);
    assert.equal(interpolate(0, b, [BigInt(n), 1n]), b * n + 0);
    assert.equal(interpolate(a, b, [0n, 5n]), a + 0);
    assert.equal(interpolate(a, b, [2n, 1n]), 2 * b - a + 0);
  }
  assert.equal(interpolate(1 - 2 ** -53, 1, [1n, 2n]), 1);
});
