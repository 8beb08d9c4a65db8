// Package network stores a road network and answers questions about its shape
// (section 4 of Goodrich, Tamassia and Triandopoulos). The formats and walks are
// specified in docs/proof-networks.md.
package network

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The children of a network's node.
const (
	snapIndex    = iota // nearest: a junction node at each junction
	junctionDict        // dictionary: a junction's id to its arcs and its point
	segmentIndex        // the segments by id and by place
	kindTable
	spanningForest
	blockForest
	spqrForest
	partCount // the hierarchy, if there is one, comes last
)

// A Network is an opened network. It lasts as long as its Reader.
type Network struct {
	// Hierarchy is the root of what speeds up shortest routes. It is zero if
	// there is none, as after an edit.
	Hierarchy hashdag.Ref

	r     *hashdag.Reader
	parts [partCount]hashdag.Ref
	counters
}

// counters are the next ids to give out. No id is used twice.
type counters struct{ junctions, blocks, components int }

// Open opens a network's node.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Network {
	node := r.Open(ref, format.KindNetwork)
	f := hashdag.Fields(node.Payload)
	n := &Network{r: r, counters: counters{f.Int(), f.Int(), f.Int()}}
	for i := range n.parts {
		n.parts[i] = node.Child(i)
	}
	if node.Len() > partCount {
		n.Hierarchy = node.Child(partCount)
	}
	return n
}

func (c counters) write(w *hashdag.Writer, parts [partCount]hashdag.Link, hierarchy hashdag.Link) hashdag.Link {
	children := parts[:]
	if hierarchy.Ref != 0 {
		children = append(children, hierarchy)
	}
	return w.Add(format.KindNetwork, hashdag.AppendInt(hashdag.AppendInt(hashdag.AppendInt(nil, c.junctions), c.blocks), c.components), children...)
}

// WithHierarchy writes the same network with the hierarchy of its [Network.Graph].
func (n *Network) WithHierarchy(w *hashdag.Writer, hierarchy hashdag.Link) hashdag.Link {
	var parts [partCount]hashdag.Link
	for i, ref := range n.parts {
		parts[i] = n.r.Link(ref)
	}
	return n.write(w, parts, hierarchy)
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
	nearest.Search(n.r, n.parts[snapIndex:snapIndex+1], p, func(h nearest.Hit) bool {
		if !ok || h.Point == p {
			best, ok = h, true
		}
		return h.Chord2 == 0 && h.Point != p
	})
	if !ok {
		return snap, false
	}
	f := hashdag.Fields(n.r.Open(best.Link, format.KindJunction).Payload)
	return Snap{f.Int(), best.Point, exact.Meters(best.Chord2)}, true
}

func writeSnapItem(w *hashdag.Writer, junction int, at feature.Point) nearestbuild.Item {
	var payload [8]byte
	return nearestbuild.Item{Point: at, Link: w.Add(format.KindJunction, hashdag.AppendInt(payload[:0], junction))}
}
