package network

import (
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The queries here take junctions that the network has named, and ignore the
// direction of roads.

// check ends the walk on an error that a sound network cannot give.
func check(r *hashdag.Reader, err error) {
	if err != nil {
		r.Fail(fmt.Errorf("%w: %w", hashdag.ErrDamaged, err))
	}
}

// pathIn returns the path between two junctions, or false if there is none.
func pathIn[P any](r *hashdag.Reader, f *forest.Forest[P], u, v int) (forest.Path[P], bool) {
	path, err := f.Path(junctionID(u), junctionID(v))
	if err != nil && !errors.Is(err, forest.ErrNotConnected) {
		check(r, err)
	}
	return path, err == nil
}

// Connected reports whether a path joins two junctions (Theorem 4).
func (n *Network) Connected(u, v int) bool {
	connected, err := forest.Open(n.r, tallies, n.parts[spanningForest]).Connected(junctionID(u), junctionID(v))
	check(n.r, err)
	return connected
}

// A Path sums up the path between two junctions in the spanning forest.
type Path struct {
	Segments, Millimeters int
	Kinds                 []string // JSON values, in the order of their bytes
}

// Path returns a path from u to v, or false if there is none. Unless yield is
// nil it is given each segment in order, and whether it is passed from its To.
func (n *Network) Path(u, v int, yield func(s Segment, reversed bool)) (Path, bool) {
	path, ok := pathIn(n.r, forest.Open(n.r, tallies, n.parts[spanningForest]), u, v)
	if !ok {
		return Path{}, false
	}
	sum := path.Property()
	p := Path{Segments: path.Len() / 2, Millimeters: sum.millimeters}
	for i, value := range n.kinds().values {
		if sum.kinds>>i&1 == 1 {
			p.Kinds = append(p.Kinds, value)
		}
	}
	path.Walk(func(t tally) bool { return t.kinds&otherKinds != 0 }, func(_ int, at forest.Vertex[tally]) bool {
		p.Kinds = append(p.Kinds, string(at.Data))
		return true
	})
	slices.Sort(p.Kinds)
	p.Kinds = slices.Compact(p.Kinds)
	if yield != nil {
		// A junction's own node is shorter than its label, so the walk opens all.
		path.Walk(nil, func(i int, at forest.Vertex[tally]) bool {
			if i%2 == 1 {
				s := OpenSegment(n.r, at.Link.Ref)
				yield(s, s.From != u)
				u = s.From + s.To - u
			}
			return true
		})
	}
	return p, true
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
	path, ok := pathIn(n.r, forest.Open(n.r, lengthOnly, n.parts[blockForest]), u, v)
	switch {
	case !ok:
		return false, Separation{}
	case path.Len() > 3:
		return false, Separation{Connected: true, Junction: readPoint(path.At(2).Data)}
	case u != v && isBridge(path.At(1)):
		arcs := n.Junction(u).Arcs
		bridge := arcs[slices.IndexFunc(arcs, func(a Arc) bool { return a.Other == v })]
		return false, Separation{Connected: true, Bridge: n.Segment(bridge.Segment)}
	}
	return true, Separation{Connected: true}
}

// Triconnected reports whether three routes that share only their ends join u
// and v (Theorem 6), as they do if u is v. That is so if they lie in one R-node,
// or are a pair with three ways between them.
func (n *Network) Triconnected(u, v int) bool {
	f := forest.Open(n.r, holdings, n.parts[spqrForest])
	path, ok := pathIn(n.r, f, u, v)
	if !ok || u == v {
		return ok
	}
	from, to := overlap(path, u, v)
	if from >= to {
		return false
	}
	if path.Slice(from, to).Property().rigid {
		return true
	}
	// No R-node is on the path, but one may lie beyond their pair.
	pair, err := f.Vertex(pairID(u, v))
	return err == nil && (!bondOf(pair).lone || bondOf(pair).segments >= 3)
}

// overlap returns, of the path from junction u to junction v, the index of the
// first vertex that has v and of the first that does not have u. The vertices
// that have a junction form a subtree, so those that have both lie between.
func overlap(path forest.Path[holding], u, v int) (from, to int) {
	leaves := func(path forest.Path[holding], junction int) (index int) {
		path.Walk(func(h holding) bool { return !h.holds(junction) }, func(i int, _ spqrVertex) bool {
			index = i
			return false
		})
		return index
	}
	return path.Len() - leaves(path.Reverse(), v), leaves(path, u)
}
