package forest

import (
	"fmt"
	"math/bits"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A route is the multipath from the root path down to a vertex.
type route[P any] []step[P]

// A step enters a solid path, and ends at the vertex sought or at its ancestor.
type step[P any] struct {
	slot  int // of solid, in the root path or the dashed path of the step before
	solid pathacc.Path[P]
	index int // of leaf, in solid
	leaf  pathacc.Path[P]
	fork
}

func (way route[P]) last() *step[P] { return &way[len(way)-1] }

// depth returns the number of vertices from the root to the route's end.
func (way route[P]) depth() (depth int) {
	for i := range way {
		depth += way[i].solid.Len() - way[i].index
	}
	return depth
}

var errBadHint = fmt.Errorf("%w: a hint does not lead to its vertex", hashdag.ErrMalformed)

// find returns the route to a vertex. Ids are unique and so is the way to each,
// so exactly one hint is accepted.
func (f *Forest[P]) find(id uint64) (way route[P], err error) {
	hint := f.r.Hint(func(unrecorded *hashdag.Reader) (hint []byte) {
		if chain := f.climb(make([]pathacc.ID, 0, 64), unrecorded, id); chain != nil {
			way, hint = f.retrace(chain)
		}
		return hint
	})
	if len(hint) == 0 {
		if _, ok := f.lookUp(f.r, id); ok {
			f.r.Fail(errBadHint)
		}
		return nil, vertexError(id, ErrMissing)
	}
	if way == nil {
		way = f.follow(hint)
	}
	if at := way.last(); readVertex(f.r, at.vertex, at.leaf.Property()).ID != id {
		f.r.Fail(errBadHint)
	}
	return way, nil
}

// retrace is a mirror's way down a chain that it has climbed. It notes the turns.
func (f *Forest[P]) retrace(chain []pathacc.ID) (way route[P], hint []byte) {
	hint = make([]byte, len(chain)/8+1)
	turns := 0
	way = f.descend(func(depth int, second pathacc.ID) bool {
		taken := chain[len(chain)-1-depth] == second
		if taken {
			hint[turns/8] |= 1 << (turns % 8)
		}
		turns++
		return taken
	})
	hint[turns/8] |= 1 << (turns % 8) // a closing 1 marks where the turns end
	return way, hint[:turns/8+1]
}

// follow is a user's way down, by the turns that retrace noted.
func (f *Forest[P]) follow(hint []byte) route[P] {
	last := hint[len(hint)-1]
	if last == 0 || f.trees.Len() == 0 {
		f.r.Fail(errBadHint)
	}
	turns := 8*(len(hint)-1) + bits.Len8(last) - 1 // the bits before the closing 1
	used := 0
	way := f.descend(func(int, pathacc.ID) bool {
		if used == turns {
			f.r.Fail(errBadHint)
		}
		taken := hint[used/8]>>(used%8)&1 == 1
		used++
		return taken
	})
	if used != turns {
		f.r.Fail(errBadHint)
	}
	return way
}

func (f *Forest[P]) findBoth(u, v uint64) (toU, toV route[P], err error) {
	toU, err = f.find(u)
	if err == nil {
		toV, err = f.find(v)
	}
	return toU, toV, err
}

// descend walks from the top of the root path to a vertex. Wherever a node has
// two children, turn is given the second and its depth, and says whether to take it.
func (f *Forest[P]) descend(turn func(depth int, second pathacc.ID) bool) route[P] {
	way := make(route[P], 0, 4)
	depth := 0
	choose := func(second pathacc.ID) bool {
		depth++
		return turn(depth, second)
	}
	for dashed := f.trees; ; {
		var s step[P]
		s.slot, dashed = dashed.Locate(f.r, func(_, right dashedPath) bool { return choose(right.ID()) })
		s.solid = f.openSolid(f.r, dashed)
		depth++
		s.index, s.leaf = s.solid.Locate(f.r, func(_, right pathacc.Path[P]) bool { return choose(right.ID()) })
		s.fork = openFork(f.r, s.leaf)
		way = append(way, s)
		dashed = s.dashed
		if dashed.Len() == 0 || !choose(dashed.ID()) {
			return way
		}
	}
}
