package networkbuild

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// addVertex adds a vertex, and links it to others.
func addVertex[P any](r *hashdag.Reader, f *forest.Forest[P], v forest.Vertex[P], others ...uint64) {
	network.Check(r, f.NewTree(v))
	for _, other := range others {
		network.Check(r, f.Link(v.ID, other))
	}
}

// neighbours returns the neighbours of a vertex, or limit of them.
func neighbours[P any](r *hashdag.Reader, f *forest.Forest[P], id uint64, limit int) (found []forest.Vertex[P]) {
	network.Check(r, f.Neighbors(id, func(v forest.Vertex[P]) bool {
		found = append(found, v)
		return len(found) < limit
	}))
	return found
}

// removeVertex removes a vertex, and returns those that were its neighbours.
func removeVertex[P any](r *hashdag.Reader, f *forest.Forest[P], id uint64) []forest.Vertex[P] {
	freed := neighbours(r, f, id, math.MaxInt)
	for _, v := range freed {
		network.Check(r, f.Cut(v.ID, id))
	}
	network.Check(r, f.DestroyTree(id))
	return freed
}

// merge makes one of several vertices, and returns its id. That is the one with
// the most neighbours, to within a factor of two, so that over a sequence of
// merges a vertex moves O(log n) times.
func merge[P any](r *hashdag.Reader, f *forest.Forest[P], ids []uint64) uint64 {
	large := slices.Clone(ids)
	for limit := 4; len(large) > 1; limit *= 2 {
		first := large[0]
		large = slices.DeleteFunc(large, func(id uint64) bool { return len(neighbours(r, f, id, limit)) < limit })
		if len(large) == 0 {
			large = append(large, first)
		}
	}
	kept := large[0]
	var freed []forest.Vertex[P]
	for _, id := range ids {
		if id != kept {
			freed = append(freed, removeVertex(r, f, id)...)
		}
	}
	for _, v := range freed {
		if err := f.Link(v.ID, kept); !errors.Is(err, forest.ErrConnected) { // as a shared neighbour is
			network.Check(r, err)
		}
	}
	return kept
}

func verticesOf[P any](path forest.Path[P]) (all []forest.Vertex[P]) {
	path.Walk(nil, func(_ int, v forest.Vertex[P]) bool {
		all = append(all, v)
		return true
	})
	return all
}

// A patch is part of a forest: some vertices other than junctions, and all their edges.
type patch[P comparable] struct {
	vertices []forest.Vertex[P]
	edges    [][2]uint64
}

func (p *patch[P]) link(u, v uint64) { p.edges = append(p.edges, [2]uint64{min(u, v), max(u, v)}) }

func compareEdges(a, b [2]uint64) int {
	if a[0] != b[0] {
		return cmp.Compare(a[0], b[0])
	}
	return cmp.Compare(a[1], b[1])
}

// replace turns a patch of f into another, by as few updates as their ids allow.
func (p *patch[P]) replace(r *hashdag.Reader, f *forest.Forest[P], with *patch[P]) {
	cuts, links := differ(p.edges, with.edges, compareEdges, func(_, _ [2]uint64) {})
	for _, edge := range cuts {
		network.Check(r, f.Cut(edge[0], edge[1]))
	}
	byID := func(a, b forest.Vertex[P]) int { return cmp.Compare(a.ID, b.ID) }
	removed, added := differ(p.vertices, with.vertices, byID, func(was, now forest.Vertex[P]) {
		if was.Property != now.Property || !bytes.Equal(was.Data, now.Data) {
			network.Check(r, f.Update(now))
		}
	})
	for _, v := range removed {
		network.Check(r, f.DestroyTree(v.ID))
	}
	for _, v := range added {
		network.Check(r, f.NewTree(v))
	}
	for _, edge := range links {
		network.Check(r, f.Link(edge[0], edge[1]))
	}
}

// differ sorts two sets, and returns what each has alone. It gives both what they share.
func differ[T any](a, b []T, compare func(T, T) int, both func(T, T)) (onlyA, onlyB []T) {
	slices.SortFunc(a, compare)
	slices.SortFunc(b, compare)
	for len(a) > 0 && len(b) > 0 {
		switch order := compare(a[0], b[0]); {
		case order < 0:
			onlyA = append(onlyA, a[0])
			a = a[1:]
		case order > 0:
			onlyB = append(onlyB, b[0])
			b = b[1:]
		default:
			both(a[0], b[0])
			a, b = a[1:], b[1:]
		}
	}
	return append(onlyA, a...), append(onlyB, b...)
}
