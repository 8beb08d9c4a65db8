package network

import (
	"slices"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The spanning forest (Theorem 4) has a vertex for each junction, and one for each of
// its segments, between that segment's ends. A segment's vertex links to its node,
// and has its kind as data if that has no bit.

// SegmentID returns the id of a segment's vertex.
func SegmentID(segment uint64) uint64 { return 2*segment + 1 }

// Totals are the property of a path in the spanning forest.
type Totals struct {
	Millimeters int
	Kinds       int // a bit for each of the [Kinds] on it, and [OtherKinds]
}

// SpanningScheme is the scheme of the spanning forest.
var SpanningScheme = &pathacc.Scheme[Totals]{
	Join: func(a, b Totals) Totals { return Totals{a.Millimeters + b.Millimeters, a.Kinds | b.Kinds} },
	Append: func(dst []byte, t Totals) []byte {
		dst = hashdag.AppendInt(dst, t.Millimeters)
		return hashdag.AppendInt(dst, t.Kinds)
	},
	Read: func(f hashdag.Fields) (Totals, hashdag.Fields) {
		t := Totals{Millimeters: f.Int(), Kinds: f.Int()}
		return t, f
	},
}

// OpenSpanning opens the spanning forest.
func (n *Network) OpenSpanning() *forest.Forest[Totals] {
	return forest.Open(n.r, SpanningScheme, n.Parts[SpanningForest])
}

// Connected reports whether a path joins two junctions (Theorem 4).
func (n *Network) Connected(u, v int) bool {
	connected, err := n.OpenSpanning().Connected(JunctionID(u), JunctionID(v))
	Check(n.r, err)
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
	path, ok := PathIn(n.r, n.OpenSpanning(), u, v)
	if !ok {
		return Path{}, false
	}
	// Junctions and segments alternate, with a junction at each end.
	totals := path.Property()
	summary := Path{Segments: path.Len() / 2, Millimeters: totals.Millimeters, Kinds: n.kindsOn(path, totals)}
	if yield == nil {
		return summary, true
	}
	// A junction's own node is shorter than its label, so the walk opens all.
	at := u
	path.Walk(nil, func(i int, vertex forest.Vertex[Totals]) bool {
		isJunction := i%2 == 0
		if isJunction {
			return true
		}
		s := OpenSegment(n.r, vertex.Link.Ref)
		reversed := s.From != at
		yield(s, reversed)
		if reversed {
			at = s.From
		} else {
			at = s.To
		}
		return true
	})
	return summary, true
}

// kindsOn returns the kinds of road on a path. It opens only the segments whose kind has no bit.
func (n *Network) kindsOn(path forest.Path[Totals], totals Totals) (kinds []string) {
	for bit, value := range n.Kinds().Values {
		if totals.Kinds&(1<<bit) != 0 {
			kinds = append(kinds, value)
		}
	}
	hasOthers := func(t Totals) bool { return t.Kinds&OtherKinds != 0 }
	path.Walk(hasOthers, func(_ int, segment forest.Vertex[Totals]) bool {
		kinds = append(kinds, string(segment.Data))
		return true
	})
	slices.Sort(kinds)
	return slices.Compact(kinds)
}
