import type { Box, Point } from "./types.js";

const bits = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** Returns integers, and the exponent e for which each value is its integer times 2^e. */
function integers(...values: number[]): [bigint[], number] {
  const parts = values.map((value): [bigint, number] => {
    bits.setFloat64(0, Math.abs(value));
    // The exponent's field is 0 for a subnormal number, which has no leading 1 and the exponent of field 1.
    const field = bits.getUint16(0) >> 4;
    const mantissa = BigInt.asUintN(52, bits.getBigUint64(0)) + (field ? 1n << 52n : 0n);
    return [value < 0 ? -mantissa : mantissa, value ? Math.max(field, 1) - 1075 : 0];
  });
  const least = Math.min(...parts.map(([, exponent]) => exponent));
  return [parts.map(([mantissa, exponent]) => mantissa << BigInt(exponent - least)), least];
}

function sign(value: bigint): number {
  if (value === 0n) return 0;
  return value > 0n ? 1 : -1;
}

/** 1 if c is to the left of the line from a to b, -1 if it is to the right, and 0 if it is on it. Exact. */
export function orient(a: Point, b: Point, c: Point): number {
  const left = (b[0] - a[0]) * (c[1] - a[1]);
  const right = (b[1] - a[1]) * (c[0] - a[0]);
  // Three roundings reach each product, so together they err by under 4·2^-53 of their size, and by under
  // 2^-1074 each if they underflow.
  if (Math.abs(left - right) > 5e-16 * (Math.abs(left) + Math.abs(right)) + 1e-300) return left > right ? 1 : -1;
  const [[ax, ay, bx, by, cx, cy]] = integers(...a, ...b, ...c);
  return sign((bx - ax) * (cy - ay) - (by - ay) * (cx - ax));
}

export function span(a: Point, b: Point): Box {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
}

export const meets = (a: Box, b: Box): boolean => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

export const inside = (a: Box, b: Box): boolean => b[0] <= a[0] && a[2] <= b[2] && b[1] <= a[1] && a[3] <= b[3];

export function lineMeetsSegment(a: Point, b: Point, p: Point, q: Point): boolean {
  return orient(a, b, p) * orient(a, b, q) <= 0;
}

export function lineMeetsBox(a: Point, b: Point, [w, s, e, n]: Box): boolean {
  // A line meets a box if it meets the diagonal that runs across it.
  const eastwards = b[0] > a[0];
  const northwards = b[1] > a[1];
  const rising = eastwards === northwards;
  return lineMeetsSegment(a, b, [w, rising ? n : s], [e, rising ? s : n]);
}

export const segmentMeetsBox = (a: Point, b: Point, box: Box): boolean =>
  meets(span(a, b), box) && lineMeetsBox(a, b, box);

/** A numerator and a positive denominator. */
export type Fraction = readonly [bigint, bigint];

export const compareFractions = (a: Fraction, b: Fraction): number => sign(a[0] * b[1] - b[0] * a[1]);

/** The least t ≥ 0 for which a + t(b − a) is on the segment pq, if there is one. */
export function firstHit(a: Point, b: Point, p: Point, q: Point): Fraction | undefined {
  if (!lineMeetsSegment(a, b, p, q)) return undefined;
  const [[ax, ay, ...others]] = integers(...a, ...b, ...p, ...q);
  // Coordinates from a. By Cramer's rule, t is (p × q) / (d × (q − p)).
  const [dx, dy, px, py, qx, qy] = others.map((value, i) => value - (i % 2 ? ay : ax));
  const turn = dx * (qy - py) - dy * (qx - px);
  if (turn) {
    const area = px * qy - py * qx;
    const t: Fraction = turn > 0n ? [area, turn] : [-area, -turn];
    return t[0] < 0n ? undefined : t;
  }
  // The segment lies along the line.
  const [near, far] = [px * dx + py * dy, qx * dx + qy * dy].sort((s, t) => sign(s - t));
  return far < 0n ? undefined : [sign(near) > 0 ? near : 0n, dx * dx + dy * dy];
}

/** The float64 nearest to a + t(b − a), with ties to even. */
export function interpolate(a: number, b: number, [n, d]: Fraction): number {
  const [[ia, ib], exponent] = integers(a, b);
  const value = ia * d + n * (ib - ia);
  if (value === 0n) return 0;
  // In units of 2^-1074, of which every float64 is a whole number.
  const size = (value < 0n ? -value : value) << BigInt(exponent + 1074);
  const shift = BigInt(Math.max((size / d).toString(2).length - 53, 0));
  const step = d << shift;
  const down = size / step;
  // Adding the last bit tips an exact half upwards only from an odd mantissa.
  const roundsUp = 2n * (size % step) + (down & 1n) > step;
  const mantissa = roundsUp ? down + 1n : down;
  // The mantissa's leading bit, and a carry out of it, add to the exponent's field.
  bits.setBigUint64(0, (shift << 52n) + mantissa);
  return sign(value) * bits.getFloat64(0) + 0;
}
