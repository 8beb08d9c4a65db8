import type { Bytes } from "../bytes.js";
import type { Point } from "../types.js";

/** The form of points that are floats. Form 1 + d is that of decimals with d places. */
const floatForm = 0;

/** A uvarint whose odd values are the negative numbers. */
function readSigned(reader: Bytes): number {
  const u = reader.uvarint();
  return u % 2 ? -(u + 1) / 2 : u / 2;
}

/** Points, each told from the one before, up to the end. */
export function readPoints(reader: Bytes): Point[] {
  const points: Point[] = [];
  const form = reader.more ? reader.byte() : floatForm;
  const scale = Number(`1e${form - 1}`);
  let x = 0;
  let y = 0;
  while (reader.more) {
    if (form !== floatForm) {
      x += readSigned(reader);
      y += readSigned(reader);
      points.push([x / scale, y / scale]);
    } else {
      // Four bits each, for how many low bytes of x and of y differ from the point before.
      const sizes = reader.byte();
      x = reader.float(sizes >> 4, x);
      y = reader.float(sizes & 15, y);
      points.push([x, y]);
    }
  }
  return points;
}
