// Package shortest proves best paths in a directed multigraph. One search
// serves a plain graph and a contraction hierarchy over it, whose core is the
// part that was left plain. docs/proof-routes.md has the nodes and the walk.
package shortest

import (
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	flagHubs = 1 << iota
	flagHasty
)

// A Hierarchy is an opened hierarchy. It lasts as long as its Reader.
//
// Vertices are numbered from the top. Those of the core, or else the hubs, are
// listed in a table, and arcs name them by number alone: a core has cycles, and
// a link to a hub that a search does not open would cost its proof a label.
type Hierarchy struct {
	r              *hashdag.Reader
	flags          byte
	listed, size   int
	entries, table hashdag.Ref
}

// Open opens what [Plan.Write] returned.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Hierarchy {
	n := r.Open(ref, format.KindHierarchy)
	f := hashdag.Fields(n.Payload)
	return &Hierarchy{r, f.Byte(), f.Int(), f.Int(), n.Child(0), n.Child(1)}
}

// Hasty reports whether the hierarchy has a core that [Thorough] effort would shrink.
func (h *Hierarchy) Hasty() bool { return h.flags&flagHasty != 0 }

// Vertex returns a vertex, given the number that it had in the graph.
func (h *Hierarchy) Vertex(number int) Vertex {
	ref := lookUp(h.r, h.entries, number, h.size)
	f := hashdag.Fields(h.r.Open(ref, format.KindVertex).Payload)
	id := f.Int()
	return Vertex{id, ref, h.tier(id)}
}

func (h *Hierarchy) tier(id int) Tier {
	switch {
	case id >= h.listed:
		return Lower
	case h.flags&flagHubs != 0:
		return Hub
	}
	return Core
}

func (h *Hierarchy) open(v Vertex) hashdag.Node {
	if v.Ref == 0 {
		v.Ref = lookUp(h.r, h.table, v.ID, h.listed)
	}
	return h.r.Open(v.Ref, format.KindVertex)
}

// An arcReader reads the arcs of a vertex in order.
type arcReader struct {
	rest     hashdag.Fields
	id       int
	reversed bool // the way of the last arc leads to the vertex, not from it
}

func readArcs(vertex *hashdag.Node) arcReader {
	ar := arcReader{rest: vertex.Payload}
	ar.rest.Int() // its own id
	return ar
}

func (ar *arcReader) next() (Directions, Weight) {
	head := ar.rest.Int()
	ar.id, ar.reversed = ar.id+head/8, head&4 != 0
	return Directions(head & 3), Weight{int64(ar.rest.Int()), int64(ar.rest.Int())}
}

// Arcs is the hierarchy as a [Graph].
func (h *Hierarchy) Arcs(dst []Arc, v Vertex) []Arc {
	n := h.open(v)
	for ar, links := readArcs(&n), 0; len(ar.rest) > 0; {
		open, weight := ar.next()
		to := Vertex{ID: ar.id, Tier: h.tier(ar.id)}
		if to.Tier == Lower {
			links++
			to.Ref = n.Child(links)
		}
		dst = append(dst, Arc{to, open, weight})
	}
	return dst
}

// Unpack yields the nodes of the edges that a hop stands for, in the order of
// travel. It opens each of them.
func (h *Hierarchy) Unpack(hop Hop, yield func(edge hashdag.Ref, reversed bool)) {
	owner, count := h.open(hop.Owner), 0
	for ar := readArcs(&owner); len(ar.rest) > 0; count++ {
		if ar.next(); count == hop.Index {
			hop.Reversed = hop.Reversed != ar.reversed
		}
	}
	type part struct {
		ref      hashdag.Ref
		reversed bool
	}
	stack := append(make([]part, 0, 32), part{lookUp(h.r, owner.Child(0), hop.Index, count), hop.Reversed})
	for len(stack) > 0 {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		n := h.r.OpenAny(p.ref)
		if n.Kind != format.KindShortcut {
			yield(p.ref, p.reversed)
			continue
		}
		halves := [2]int{1, 0} // the one to come first goes on top
		if p.reversed {
			halves = [2]int{0, 1}
		}
		for _, i := range halves {
			stack = append(stack, part{n.Child(i), p.reversed != (n.Payload[0]>>i&1 == 1)})
		}
	}
}
