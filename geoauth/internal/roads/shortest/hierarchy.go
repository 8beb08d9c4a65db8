// Package shortest proves best paths in a directed multigraph. One search
// serves a plain graph and a contraction hierarchy over it, whose core is the
// part that was left plain. docs/proof-routes.md has the nodes and the walk.
// Package shortestbuild, which only a source runs, contracts a graph and writes its hierarchy.
package shortest

import (
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The flags of a hierarchy's node.
const (
	FlagHubs  = 1 << iota // the listed vertices are hubs, and not a core
	flagHasty             // the first release's form of [HastyMark]
)

// HastyMark ends the payload of a hierarchy's node if more effort would leave a smaller core. Only the
// source reads it. It is no flag, since the first release's JavaScript verifier takes any flag for [FlagHubs].
const HastyMark = 1

// The children of a hierarchy's node.
const (
	entriesChild = iota // a table of all vertices, by their numbers in the graph
	topChild            // a table of the listed vertices, by id
)

// The children of a vertex that has arcs.
const (
	waysChild     = iota // a table with an edge or a shortcut for each arc
	firstFarChild        // the far vertices of the tier Lower start here, in the order of their arcs
)

// The children of a shortcut.
const (
	firstHalf = iota
	secondHalf
)

// The flags of a shortcut, which say that it passes a half backward.
const (
	FirstHalfReversed = 1 << iota
	SecondHalfReversed
)

// A Hierarchy is an opened hierarchy. It lasts as long as its Reader.
//
// Vertices are numbered from the top. Those of the core, or else the hubs, are
// listed in a table, and arcs name them by number alone: a core has cycles, and
// a link to a hub that a search does not open would cost its proof a label.
type Hierarchy struct {
	r            *hashdag.Reader
	flags        byte
	hasty        bool
	listed, size int
	entries, top hashdag.Ref
}

// Open opens a hierarchy's node.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Hierarchy {
	n := r.Open(ref, format.KindHierarchy)
	f := hashdag.Fields(n.Payload)
	h := &Hierarchy{r: r}
	h.flags = f.Byte()
	h.listed = f.Int()
	h.size = f.Int()
	h.hasty = h.flags&flagHasty != 0 || len(f) > 0 && f[0] == HastyMark
	h.entries = n.Child(entriesChild)
	h.top = n.Child(topChild)
	return h
}

// Hasty reports whether the hierarchy has a core that more effort would shrink.
func (h *Hierarchy) Hasty() bool { return h.hasty }

// Vertex returns a vertex, given the number that it had in the graph.
func (h *Hierarchy) Vertex(number int) Vertex {
	ref := tableItem(h.r, h.entries, number, h.size)
	f := hashdag.Fields(h.r.Open(ref, format.KindVertex).Payload)
	id := f.Int()
	return Vertex{id, ref, h.tier(id)}
}

func (h *Hierarchy) tier(id int) Tier {
	switch {
	case id >= h.listed:
		return Lower
	case h.flags&FlagHubs != 0:
		return Hub
	}
	return Core
}

func (h *Hierarchy) open(v Vertex) hashdag.Node {
	if v.Ref == 0 {
		v.Ref = tableItem(h.r, h.top, v.ID, h.listed)
	}
	return h.r.Open(v.Ref, format.KindVertex)
}

// Arcs is the hierarchy as a [Graph].
func (h *Hierarchy) Arcs(dst []Arc, v Vertex) []Arc {
	n := h.open(v)
	farChild := firstFarChild
	for arcs := readArcs(&n); arcs.more(); {
		open, weight := arcs.next()
		to := Vertex{ID: arcs.farID, Tier: h.tier(arcs.farID)}
		if to.Tier == Lower {
			to.Ref = n.Child(farChild)
			farChild++
		}
		dst = append(dst, Arc{to, open, weight})
	}
	return dst
}

// A way is an edge or a shortcut, with the direction in which it is travelled.
type way struct {
	ref      hashdag.Ref
	reversed bool
}

// wayOf opens the owner of a hop, and returns the way of its arc, unopened.
func (h *Hierarchy) wayOf(hop Hop) way {
	owner := h.open(hop.Owner)
	reversed := hop.Reversed
	count := 0
	for arcs := readArcs(&owner); arcs.more(); count++ {
		arcs.next()
		if count == hop.Index && arcs.reversed {
			reversed = !reversed
		}
	}
	return way{tableItem(h.r, owner.Child(waysChild), hop.Index, count), reversed}
}

// Unpack yields the nodes of the edges that a hop stands for, in the order of
// travel. It opens each of them.
func (h *Hierarchy) Unpack(hop Hop, yield func(edge hashdag.Ref, reversed bool)) {
	stack := make([]way, 0, 32) // the next to be travelled is on top
	stack = append(stack, h.wayOf(hop))
	for len(stack) > 0 {
		w := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		n := h.r.OpenAny(w.ref)
		if n.Kind != format.KindShortcut {
			yield(w.ref, w.reversed)
			continue
		}
		flags := n.Payload[0]
		first := way{n.Child(firstHalf), w.reversed != (flags&FirstHalfReversed != 0)}
		second := way{n.Child(secondHalf), w.reversed != (flags&SecondHalfReversed != 0)}
		if w.reversed {
			stack = append(stack, first, second)
		} else {
			stack = append(stack, second, first)
		}
	}
}
