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
//     It is a P-node, or else an edge of the SPQR tree. The pair of a block of
//     two junctions is lone: it has no component.
//   - A junction, the paper's V-node, is joined in each of its blocks to one
//     component that has it, or to the lone pair.
//
// Any such component will do, so no tree has a root that edits must keep.

type spqrVertex = forest.Vertex[holding]

func componentID(component int) uint64 { return 4*uint64(component) + 3 }

func pairID(a, b int) uint64 {
	lo, hi := uint64(min(a, b)), uint64(max(a, b))
	return 4*(hi*(hi-1)/2+lo) + 1
}

// A holding is the property of a path in the SPQR forest: the junctions that all
// its pairs and junctions hold, and whether it has an R-node.
type holding struct {
	junctions [2]int32 // increasing
	count     uint8    // of them, or unbound on a path of only components
	rigid     bool
}

const unbound = 3

func (h holding) holds(junction int) bool {
	return h.count == unbound || slices.Contains(h.junctions[:h.count], int32(junction))
}

var holdings = &pathacc.Scheme[holding]{
	Join: func(a, b holding) holding {
		both := holding{rigid: a.rigid || b.rigid}
		if a.count == unbound {
			both.junctions, both.count = b.junctions, b.count
			return both
		}
		for _, j := range a.junctions[:a.count] {
			if b.holds(int(j)) {
				both.junctions[both.count] = j
				both.count++
			}
		}
		return both
	},
	Append: func(dst []byte, h holding) []byte {
		dst = append(dst, h.count+byte(4*flags(h.rigid)))
		for _, j := range h.junctions[:h.count%unbound] {
			dst = hashdag.AppendInt(dst, int(j))
		}
		return dst
	},
	Read: func(f hashdag.Fields) (holding, hashdag.Fields) {
		tag := f.Byte()
		h := holding{count: tag % 4, rigid: tag&4 != 0}
		for i := range h.count % unbound {
			h.junctions[i] = int32(f.Int())
		}
		return h, f
	},
}

func spqrJunction(junction int) spqrVertex {
	return spqrVertex{ID: junctionID(junction), Property: holding{[2]int32{int32(junction)}, 1, false}}
}

// A bond is the data of a pair.
type bond struct {
	segments int // between its junctions
	lone     bool
}

func newPair(a, b int, data bond) spqrVertex {
	return spqrVertex{
		ID: pairID(a, b), Data: hashdag.AppendInt(nil, 2*data.segments+flags(data.lone)),
		Property: holding{[2]int32{int32(min(a, b)), int32(max(a, b))}, 2, false},
	}
}

func bondOf(pair spqrVertex) bond {
	f := hashdag.Fields(pair.Data)
	packed := f.Int()
	return bond{packed / 2, packed%2 == 1}
}

// newComponent gives an S-node its cycle as data, from the least junction
// towards the lesser of its neighbours. Only edits read it.
func newComponent(id uint64, rigid bool, cycle []int32) spqrVertex {
	v := spqrVertex{ID: id, Property: holding{count: unbound, rigid: rigid}}
	if rigid {
		return v
	}
	n, at, step := len(cycle), slices.Index(cycle, slices.Min(cycle)), 1
	if cycle[(at+n-1)%n] < cycle[(at+1)%n] {
		step = n - 1
	}
	v.Data = make([]byte, 0, 3*n)
	for range n {
		v.Data, at = hashdag.AppendInt(v.Data, int(cycle[at])), (at+step)%n
	}
	return v
}
