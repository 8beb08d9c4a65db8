// Package format is the one table of the numbers in a layer's nodes: their kinds, the
// indexes of a run, and the parts of a layer. web/client/src/format.ts is the same table
// in TypeScript, and docs/proof.md says what each node holds.
//
// A number that has been released never changes, and is never used again.
package format

import "github.com/geoauth/gisd/pathacc/hashdag"

// The kinds of node. Those below 32 belong to the general structures, which know
// nothing of layers: 1 and 2 to pathacc, 16 to 23 to fcascade, and 24 to 31 to forest.
const (
	KindBucket      hashdag.Kind = 32 // of a dictionary
	KindPointBucket hashdag.Kind = 36 // of a path of boxes

	KindRecord   hashdag.Kind = 40
	KindHead     hashdag.Kind = 41
	KindGeometry hashdag.Kind = 42

	KindShape      hashdag.Kind = 44
	KindHullBranch hashdag.Kind = 45
	KindChain      hashdag.Kind = 46

	KindLocation hashdag.Kind = 48
	KindCover    hashdag.Kind = 49
	KindRims     hashdag.Kind = 50

	KindChunk hashdag.Kind = 52
	KindLinks hashdag.Kind = 53

	KindLayer hashdag.Kind = 56
	KindRun   hashdag.Kind = 57

	KindMetadata  hashdag.Kind = 58
	KindStatement hashdag.Kind = 59
	KindTime      hashdag.Kind = 60

	KindNetwork        hashdag.Kind = 64
	KindJunction       hashdag.Kind = 65
	KindSegment        hashdag.Kind = 66
	KindRoad           hashdag.Kind = 67
	KindLine           hashdag.Kind = 68
	KindJunctionBucket hashdag.Kind = 69
	KindRoadKinds      hashdag.Kind = 70

	KindProfiles hashdag.Kind = 71
	KindProfile  hashdag.Kind = 72
	KindRules    hashdag.Kind = 73

	KindHierarchy hashdag.Kind = 80
	KindTable     hashdag.Kind = 81
	KindVertex    hashdag.Kind = 82
	KindShortcut  hashdag.Kind = 83

	KindPyramid hashdag.Kind = 96
	KindFields  hashdag.Kind = 97
	KindQuad    hashdag.Kind = 98
	KindFill    hashdag.Kind = 99
	KindContent hashdag.Kind = 100
	KindChange  hashdag.Kind = 101

	KindValueBucket hashdag.Kind = 104 // of a property index

	KindBoxes hashdag.Kind = 112

	KindHistory hashdag.Kind = 116
)

// OfForest reports whether a kind belongs to pathacc/forest.
func OfForest(kind hashdag.Kind) bool { return kind >= 24 && kind <= 31 }

// An Index is a bit of a run's mask. The run has one child for each bit that is set,
// from the lowest, so a verifier that does not know a higher bit never meets its child.
type Index int

// The indexes of a run.
const (
	IndexIDs        Index = 0  // dictionary from id to record
	IndexNulls      Index = 1  // dictionary from ordinal to record, of null geometries
	IndexPoints     Index = 2  // range tree of the records of Points
	IndexShapes     Index = 3  // range tree of the shapes of all other features
	IndexPolygons   Index = 4  // point location
	IndexDeep       Index = 5  // range tree of the shapes that point location leaves out
	IndexEdges      Index = 6  // hull tree
	IndexNeighbours Index = 7  // path of boxes over the records of Points
	IndexTombstones Index = 8  // range tree of the records of Points removed from earlier runs
	IndexProperties Index = 9  // dictionary from field to a path of its values
	IndexOutlines   Index = 10 // dictionary from ordinal to shape
	IndexBoxes      Index = 11 // tree of boxes over the same shapes as IndexShapes

	IndexCount = 12
)

// A Part is a bit of a layer's flags. Parts follow the runs among its children, from the lowest bit.
type Part int

// The parts of a layer.
const (
	PartNetwork  Part = 0
	PartTiles    Part = 1
	PartMetadata Part = 2
	PartTime     Part = 3
	PartProfiles Part = 4
	PartHistory  Part = 5

	PartCount = 6
)
