// Package network reads a stored road network and answers questions about its shape
// (section 4 of Goodrich, Tamassia and Triandopoulos). It has the formats of the nodes
// and the walks, which docs/proof-networks.md specifies. Package networkbuild, which
// only a source runs, builds and edits a network.
package network

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The children of a network's node.
const (
	SnapIndex    = iota // a path of boxes, with a junction's node at each junction
	JunctionDict        // a dictionary from a junction's number to its arcs and its point
	SegmentIndex        // the segments by id and by place
	KindTable
	SpanningForest
	BlockForest
	SPQRForest

	PartCount      // of the children that every network has
	hierarchyChild = PartCount
)

// A Network is an opened network. It lasts as long as its Reader.
type Network struct {
	Parts [PartCount]hashdag.Ref
	// Hierarchy is the root of what speeds up shortest routes. It is zero if
	// there is none, as after an edit.
	Hierarchy hashdag.Ref
	Next      Counters

	r *hashdag.Reader
}

// Counters are the next numbers that the source gives out. None is used twice.
type Counters struct{ Junction, Block, Component int }

// Append appends the payload of a network's node.
func (c Counters) Append(dst []byte) []byte {
	dst = hashdag.AppendInt(dst, c.Junction)
	dst = hashdag.AppendInt(dst, c.Block)
	return hashdag.AppendInt(dst, c.Component)
}

// Open opens a network's node.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Network {
	node := r.Open(ref, format.KindNetwork)
	f := hashdag.Fields(node.Payload)
	n := &Network{r: r, Next: Counters{Junction: f.Int(), Block: f.Int(), Component: f.Int()}}
	for i := range n.Parts {
		n.Parts[i] = node.Child(i)
	}
	if node.Len() > hierarchyChild {
		n.Hierarchy = node.Child(hierarchyChild)
	}
	return n
}

// A Snap is the junction nearest to a place.
type Snap struct {
	Junction int
	Point    feature.Point
	Meters   float64 // from the place
}

// Snap returns the junction nearest to p, or false if there is none. Of those
// that tie it takes the first in the index, unless one is at p itself.
func (n *Network) Snap(p feature.Point) (snap Snap, ok bool) {
	var best nearest.Hit
	nearest.Search(n.r, n.Parts[SnapIndex:SnapIndex+1], p, func(h nearest.Hit) bool {
		if !ok || h.Point == p {
			best = h
			ok = true
		}
		// Points that differ can have a chord of 0, so p itself may be still to come.
		return h.Chord2 == 0 && h.Point != p
	})
	if !ok {
		return snap, false
	}
	f := hashdag.Fields(n.r.Open(best.Link, format.KindJunction).Payload)
	return Snap{f.Int(), best.Point, exact.Meters(best.Chord2)}, true
}
