// The one table of the numbers in a proof's nodes. geoauth/internal/common/format is the same table in Go, and
// docs/proof.md says what each node holds. A number that has been released never changes, and is never used again.

/** The kinds of node of a path (Go's pathacc). */
export const PathKind = { Branch: 1, Path: 2 } as const;

/** The kinds of node of a cascade (Go's fcascade). */
export const CascadeKind = { Split: 16, Element: 17, Fork: 18 } as const;

/** The kinds of node of a forest (Go's pathacc/forest). */
export const ForestKind = { Forest: 24, Vertex: 25, Fork: 26, Solid: 27, IDs: 28 } as const;

/** The kinds of node of a layer. */
export const Kind = {
  Bucket: 32, // of a dictionary
  PointBucket: 36, // of a path of boxes

  Record: 40,
  Head: 41,
  Geometry: 42,

  Shape: 44,
  HullBranch: 45,
  Chain: 46,

  Location: 48,
  Cover: 49,
  Rims: 50,

  Chunk: 52,
  Links: 53,

  Layer: 56,
  Run: 57,

  Network: 64,
  Junction: 65,
  Segment: 66,
  Road: 67,
  Line: 68,
  JunctionBucket: 69,
  RoadKinds: 70,

  Hierarchy: 80,
  Table: 81,
  Vertex: 82,
  Shortcut: 83,

  Pyramid: 96,
  Fields: 97,
  Quad: 98,
  Fill: 99,
  Content: 100,
  Change: 101,
} as const;

/** The indexes of a run, as bits of its mask. */
export const Index = {
  IDs: 0, // dictionary from id to record
  Nulls: 1, // dictionary from ordinal to record, of null geometries
  Points: 2, // range tree of the records of Points
  Shapes: 3, // range tree of the shapes of all other features
  Polygons: 4, // point location
  Deep: 5, // range tree of the shapes that point location leaves out
  Edges: 6, // hull tree
  Neighbours: 7, // path of boxes over the records of Points
  Tombstones: 8, // range tree of the records of Points removed from earlier runs
} as const;

export type Index = (typeof Index)[keyof typeof Index];

/** The parts of a layer, as bits of its flags. They follow the runs among its children. */
export const Part = {
  Network: 0,
  Tiles: 1,
} as const;

/**
 * The child for one bit of a mask, if that bit is set. There is a child for each bit that is set, from the lowest, so
 * a verifier that does not know a higher bit never meets its child.
 */
export function childOfBit<T>(children: readonly T[], mask: number, bit: number): T | undefined {
  if ((mask & (1 << bit)) === 0) return undefined;
  let before = 0;
  for (let lower = 0; lower < bit; lower++) before += (mask >> lower) & 1;
  return children[before];
}
