package network

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The block-cut forest (Theorem 5) joins each block to each of its junctions. So on the
// path between two junctions, blocks alternate with the junctions that separate them.

// Places on such a path.
const (
	FirstBlock     = 1 // the index of the block after the first junction
	firstSeparator = 2 // the index of the junction after that
	OneBlockLength = 3 // the length of the path between two junctions of one block
)

// The data of a block's vertex.
const (
	blockBiconnected = 0
	blockBridge      = 1 // it is a single segment
)

// A BlockVertex is a block or a junction in the block-cut forest.
type BlockVertex = forest.Vertex[struct{}]

// BlockScheme is the scheme of the block-cut forest, whose paths have only a length.
var BlockScheme = &pathacc.Scheme[struct{}]{
	Join:   func(_, _ struct{}) struct{} { return struct{}{} },
	Append: func(dst []byte, _ struct{}) []byte { return dst },
	Read:   func(f hashdag.Fields) (struct{}, hashdag.Fields) { return struct{}{}, f },
}

// BlockID returns the id of a block's vertex.
func BlockID(block int) uint64 { return 2*uint64(block) + 1 }

// NewBlock returns the vertex of a block.
func NewBlock(id uint64, bridge bool) BlockVertex {
	if bridge {
		return BlockVertex{ID: id, Data: []byte{blockBridge}}
	}
	return BlockVertex{ID: id, Data: []byte{blockBiconnected}}
}

// IsBridge reports whether a block is a single segment.
func IsBridge(block BlockVertex) bool { return block.Data[0] == blockBridge }

// BlockJunction returns the vertex of a junction, whose data is its point.
func BlockJunction(junction int, at feature.Point) BlockVertex {
	const maxPointBytes = 17
	return BlockVertex{ID: JunctionID(junction), Data: appendPoint(make([]byte, 0, maxPointBytes), at)}
}

// OpenBlocks opens the block-cut forest.
func (n *Network) OpenBlocks() *forest.Forest[struct{}] {
	return forest.Open(n.r, BlockScheme, n.Parts[BlockForest])
}

// A Separation says what keeps two junctions from being biconnected.
type Separation struct {
	Connected bool
	// If they are connected, losing the Bridge between them parts them or, if
	// that is zero, losing the Junction does.
	Bridge   hashdag.Ref
	Junction feature.Point
}

// Biconnected reports whether two routes that share only their ends join u and v
// (Theorem 5), as they do if u is v, and if not why not.
func (n *Network) Biconnected(u, v int) (bool, Separation) {
	path, ok := PathIn(n.r, n.OpenBlocks(), u, v)
	switch {
	case !ok:
		return false, Separation{}
	case path.Len() > OneBlockLength:
		return false, Separation{Connected: true, Junction: readPoint(path.At(firstSeparator).Data)}
	case u != v && IsBridge(path.At(FirstBlock)):
		arcs := n.Junction(u).Arcs
		bridge := arcs[slices.IndexFunc(arcs, func(a Arc) bool { return a.Other == v })]
		return false, Separation{Connected: true, Bridge: n.Segment(bridge.Segment)}
	}
	return true, Separation{Connected: true}
}
