// The one table of the numbers in a proof's nodes. geoauth/internal/common/format is the same table in Go, and
// docs/proof.md says what each node holds. A number that has been released never changes, and is never used again.
// They are separate constants, and not members of objects, so that a bundler leaves their names out.

// The kinds of node of a path (Go's pathacc).
export const PathKindBranch = 1;
export const PathKindPath = 2;

// The kinds of node of a cascade (Go's fcascade).
export const CascadeKindSplit = 16;
export const CascadeKindElement = 17;
export const CascadeKindFork = 18;

// The kinds of node of a forest (Go's pathacc/forest).
export const ForestKindForest = 24;
export const ForestKindVertex = 25;
export const ForestKindFork = 26;
export const ForestKindSolid = 27;
export const ForestKindIDs = 28;

// The kinds of node of a layer.
export const KindBucket = 32; // of a dictionary
export const KindPointBucket = 36; // of a path of boxes

export const KindRecord = 40;
export const KindHead = 41;
export const KindGeometry = 42;

export const KindShape = 44;
export const KindHullBranch = 45;
export const KindChain = 46;

export const KindLocation = 48;
export const KindCover = 49;
export const KindRims = 50;

export const KindChunk = 52;
export const KindLinks = 53;

export const KindLayer = 56;
export const KindRun = 57;

export const KindMetadata = 58;
export const KindStatement = 59;
export const KindTime = 60;

export const KindNetwork = 64;
export const KindJunction = 65;
export const KindSegment = 66;
export const KindRoad = 67;
export const KindLine = 68;
export const KindJunctionBucket = 69;
export const KindRoadKinds = 70;

export const KindProfiles = 71;
export const KindProfile = 72;
export const KindRules = 73;

export const KindHierarchy = 80;
export const KindTable = 81;
export const KindVertex = 82;
export const KindShortcut = 83;

export const KindPyramid = 96;
export const KindFields = 97;
export const KindQuad = 98;
export const KindFill = 99;
export const KindContent = 100;
export const KindChange = 101;

export const KindValueBucket = 104; // of a property index

export const KindBoxes = 112;

export const KindHistory = 116;

// The indexes of a run, as bits of its mask.
export const IndexIDs = 0; // dictionary from id to record
export const IndexNulls = 1; // dictionary from ordinal to record, of null geometries
export const IndexPoints = 2; // range tree of the records of Points
export const IndexShapes = 3; // range tree of the shapes of all other features
export const IndexPolygons = 4; // point location
export const IndexDeep = 5; // range tree of the shapes that point location leaves out
export const IndexEdges = 6; // hull tree
export const IndexNeighbours = 7; // path of boxes over the records of Points
export const IndexTombstones = 8; // range tree of the records of Points removed from earlier runs
export const IndexProperties = 9; // dictionary from field to a path of its values
export const IndexOutlines = 10; // dictionary from ordinal to shape
export const IndexBoxes = 11; // tree of boxes over the same shapes as IndexShapes

/** One of the indexes above. */
export type Index = number;

// The parts of a layer, as bits of its flags. They follow the runs among its children.
export const PartNetwork = 0;
export const PartTiles = 1;
export const PartMetadata = 2;
export const PartTime = 3;
export const PartProfiles = 4;
export const PartHistory = 5;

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
