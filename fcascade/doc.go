// Package fcascade is authenticated fractional cascading: section 5 of
// Goodrich, Tamassia and Triandopoulos, "Efficient Authenticated Data
// Structures for Graph Connectivity and Geometric Search Problems".
//
// Each vertex of a single-source DAG has a sorted catalog. A search finds the
// successor of one key in the catalogs of k connected vertices, and proves it,
// in O(log n + k) time and space, where n is the size of all catalogs. Building
// takes O(n) (Theorem 11).
//
// # Structure
//
// The augmented catalog of a vertex is its own catalog, merged with the bridges
// of its children and ended by +∞. It is cut into blocks of a fixed number of
// elements, and the last key of each block but the last is a bridge. All keys
// between two neighbouring elements therefore fall in one block of each child.
// The source's augmented catalog is a single block.
//
// A block is hashed as a binary search tree (intra-block hashing). Each leaf is
// an element: it holds the next entry of the vertex's own catalog, and has those
// blocks of the children below it (inter-block hashing). A vertex may also carry
// data by which a search chooses its way, so that the query graph is
// authenticated with the answer (section 5.6).
//
// # Example
//
// A source with the catalog 10, 25 has one child, with the catalog 6, 12, 18,
// 24, 30. With blocks of three elements the child has two, A and B, and 18 is
// the bridge between them. The source's augmented catalog takes it in:
//
//	source   element     10   18   25   +∞
//	         its entry   10   25   25   none
//	         its block    A    A    B    B
//	                       \  /      \  /
//	child              [6 12 18]   [24 30 +∞]
//	                       A           B
//
// To find the successors of 15, search the source for the first element that is
// at least 15. That is the bridge 18, whose entry says that the successor in the
// source is 25. The element also leads to block A, and a search of those three
// elements alone finds 18 in the child. However long the child's catalog is,
// the proof opens one block of it.
//
// # Nodes
//
//	kind 16, split:    a key, the greatest on its left; two children
//	kind 17, element:  a byte of flags: 1 entry, 2 link, 4 fork; with an entry,
//	                   its key and then its value. The children are the entry's
//	                   link if it has one, then the fork, or else the blocks
//	kind 18, fork:     the vertex's data; a block of each child
package fcascade

import (
	"cmp"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	kindSplit hashdag.Kind = 16 + iota
	kindElement
	kindFork
)

const (
	hasEntry = 1 << iota
	hasLink
	hasFork
)

// An Order compares and encodes keys.
type Order[K any] interface {
	// Compare is a total order, with the sign convention of [cmp.Compare].
	Compare(a, b K) int
	// Append encodes a key, and Read decodes exactly those bytes.
	Append(dst []byte, key K) []byte
	// Read returns the key at the start of src and the bytes after it.
	Read(src []byte) (key K, rest []byte)
}

// Floats is the usual Order of float64 keys, in eight bytes each.
type Floats struct{}

// Compare implements [Order].
func (Floats) Compare(a, b float64) int { return cmp.Compare(a, b) }

// Append implements [Order].
func (Floats) Append(dst []byte, key float64) []byte { return hashdag.AppendFloat(dst, key) }

// Read implements [Order].
func (Floats) Read(src []byte) (float64, []byte) {
	f := hashdag.Fields(src)
	key := f.Float()
	return key, f
}
