package network

import (
	"slices"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The SPQR forest (Theorem 6) has three sorts of vertex:
//
//   - A component is an S-node or an R-node.
//   - A pair joins the components that have its two junctions as a virtual edge.
//     It is a P-node, or else an edge of the SPQR tree. A block of two junctions
//     has no component: its pair is the whole block.
//   - A junction, the paper's V-node, is joined in each of its blocks to one
//     component that has it, or to the pair that is the whole block.
//
// Any such component will do, so no tree has a root that edits must keep.

// An SPQRVertex is a component, a pair or a junction in the SPQR forest.
type SPQRVertex = forest.Vertex[Holding]

// Pairs and components share the odd ids, and differ in the remainder by idSorts.
const (
	idSorts       = 4
	pairSort      = 1
	componentSort = 3
)

// ComponentID returns the id of a component's vertex.
func ComponentID(component int) uint64 { return idSorts*uint64(component) + componentSort }

// PairID returns the id of the vertex of two different junctions, so that a walk can
// look a pair up, or prove that there is none. Pairs count in the order (0, 1), (0, 2),
// (1, 2), (0, 3) and so on, in which hi·(hi-1)/2 come before the first that has hi.
func PairID(a, b int) uint64 {
	lo, hi := uint64(min(a, b)), uint64(max(a, b))
	number := hi*(hi-1)/2 + lo
	return idSorts*number + pairSort
}

// A Holding is the property of a path in the SPQR forest: the junctions that all its
// pairs and junctions hold, and whether it has an R-node. A component can have any
// number of junctions, so it is said to hold all, and its neighbours on a path decide.
type Holding struct {
	junctions [2]int32 // increasing
	count     uint8    // of them, or holdsAll
	Rigid     bool
}

// A stored Holding starts with a byte that has its count, and a flag.
const (
	holdsAll  = 3 // the count of a path of only components
	countMask = 3
	rigidFlag = 4
)

// HoldsAll reports whether the path has only components.
func (h *Holding) HoldsAll() bool { return h.count == holdsAll }

// Junctions returns the junctions that are held, in order, or none if all are.
func (h *Holding) Junctions() []int32 {
	if h.HoldsAll() {
		return nil
	}
	return h.junctions[:h.count]
}

func (h *Holding) holds(junction int) bool {
	return h.HoldsAll() || slices.Contains(h.Junctions(), int32(junction))
}

// SPQRScheme is the scheme of the SPQR forest.
var SPQRScheme = &pathacc.Scheme[Holding]{
	Join: func(a, b Holding) Holding {
		both := Holding{Rigid: a.Rigid || b.Rigid}
		if a.HoldsAll() {
			both.junctions = b.junctions
			both.count = b.count
			return both
		}
		for _, j := range a.Junctions() {
			if b.holds(int(j)) {
				both.junctions[both.count] = j
				both.count++
			}
		}
		return both
	},
	Append: func(dst []byte, h Holding) []byte {
		dst = append(dst, h.count|byte(flagIf(h.Rigid, rigidFlag)))
		for _, j := range h.Junctions() {
			dst = hashdag.AppendInt(dst, int(j))
		}
		return dst
	},
	Read: func(f hashdag.Fields) (Holding, hashdag.Fields) {
		tag := f.Byte()
		h := Holding{count: tag & countMask, Rigid: tag&rigidFlag != 0}
		for i := range h.Junctions() {
			h.junctions[i] = int32(f.Int())
		}
		return h, f
	},
}

// SPQRJunction returns the vertex of a junction.
func SPQRJunction(junction int) SPQRVertex {
	return SPQRVertex{ID: JunctionID(junction), Property: Holding{count: 1, junctions: [2]int32{int32(junction)}}}
}

// A Pair is the data of a pair's vertex.
type Pair struct {
	Segments   int  // between its junctions
	WholeBlock bool // whether they are all that their block has
}

// A Pair is stored as one number, with the flag in the lowest bit.
const (
	pairWholeBlock    = 1
	pairSegmentsShift = 1
)

// NewPair returns the vertex of two junctions.
func NewPair(a, b int, pair Pair) SPQRVertex {
	packed := pair.Segments<<pairSegmentsShift | flagIf(pair.WholeBlock, pairWholeBlock)
	return SPQRVertex{
		ID:       PairID(a, b),
		Data:     hashdag.AppendInt(nil, packed),
		Property: Holding{count: 2, junctions: [2]int32{int32(min(a, b)), int32(max(a, b))}},
	}
}

// PairOf reads the data of a pair's vertex.
func PairOf(v SPQRVertex) Pair {
	f := hashdag.Fields(v.Data)
	packed := f.Int()
	return Pair{Segments: packed >> pairSegmentsShift, WholeBlock: packed&pairWholeBlock != 0}
}

// NewComponent returns the vertex of an R-node or an S-node. No walk reads its data.
func NewComponent(id uint64, rigid bool, data []byte) SPQRVertex {
	return SPQRVertex{ID: id, Data: data, Property: Holding{count: holdsAll, Rigid: rigid}}
}
