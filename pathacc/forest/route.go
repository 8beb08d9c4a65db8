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
func (f *Forest[P]) find(id uint64) (route[P], error) {
	hint := f.r.Hint(func(r *hashdag.Reader) []byte { return f.hint(r, id) })
	if len(hint) == 0 {
		if _, ok := f.lookUp(f.r, id); ok {
			f.r.Fail(errBadHint)
		}
		return nil, vertexError(id, ErrMissing)
	}
	last := hint[len(hint)-1]
	if last == 0 || f.trees.Len() == 0 {
		f.r.Fail(errBadHint)
	}
	used, turns := 0, 8*(len(hint)-1)+bits.Len8(last)-1
	way := f.descend(make(route[P], 0, 8), f.r, func(int, pathacc.ID) bool {
		if used == turns {
			f.r.Fail(errBadHint)
		}
		used++
		return hint[(used-1)/8]>>((used-1)%8)&1 == 1
	})
	if at := way.last(); used != turns || readVertex(f.r, at.vertex, at.leaf.Property()).ID != id {
		f.r.Fail(errBadHint)
	}
	return way, nil
}

func (f *Forest[P]) findBoth(u, v uint64) (toU, toV route[P], err error) {
	if toU, err = f.find(u); err == nil {
		toV, err = f.find(v)
	}
	return toU, toV, err
}

// descend walks from the top of the root path to a vertex, and appends the steps
// to way unless that is nil. Wherever a node has two children, turn is given the
// second and its depth, and says whether to take it.
func (f *Forest[P]) descend(way route[P], r *hashdag.Reader, turn func(depth int, second pathacc.ID) bool) route[P] {
	depth := 0
	choose := func(second pathacc.ID) bool {
		depth++
		return turn(depth, second)
	}
	for dashed := f.trees; ; {
		var s step[P]
		s.slot, dashed = dashed.Locate(r, func(_, right dashedPath) bool { return choose(right.ID()) })
		s.solid = f.openSolid(r, dashed)
		depth++
		s.index, s.leaf = s.solid.Locate(r, func(_, right pathacc.Path[P]) bool { return choose(right.ID()) })
		if s.fork = openFork(r, s.leaf); way != nil {
			way = append(way, s)
		}
		if dashed = s.dashed; dashed.Len() == 0 || !choose(dashed.ID()) {
			return way
		}
	}
}
