// Package outline stores the edges of a feature in a tree of boxes, so that a
// walk can test the feature exactly while opening only the edges that matter.
//
//	kind 44, shape:   the envelope, as AppendBox has it, and the uvarint number
//	                  of edges; the feature's record and its tree
//	kind 45, branch:  the uvarint number of edges on the left, and a loose box
//	                  for each side, and perhaps the six floats of its Strips; two children
//	kind 46, chain:   uvarint 4·polygon + kind of part, then up to 17 consecutive
//	                  points, as AppendPoints has them; the feature's record
//
// polygon counts the shells of the feature so far. A lone point counts as an edge.
package outline

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// ChainEdges is the most edges in a chain.
	ChainEdges = 16
	// PartKinds is the factor of the polygon in a chain's first number.
	PartKinds = 4
)

// A Branch says what lies in the two halves of a tree.
type Branch struct {
	LeftEdges int
	Boxes     [2]feature.Box
	Strips    *Strips // or nil
}

// ReadBranch reads the payload of a branch.
func ReadBranch(f hashdag.Fields) Branch {
	b := Branch{LeftEdges: f.Int(), Boxes: [2]feature.Box{ReadLooseBox(&f), ReadLooseBox(&f)}}
	b.Strips = readStrips(f)
	return b
}

// A Chain is an opened leaf. The zero value is ready to be read into.
type Chain struct {
	Record  hashdag.Ref
	kind    feature.PartKind
	polygon int
	points  [ChainEdges + 1]feature.Point
	size    int
}

// Open opens a node of a tree. It reads a leaf into chain, and then returns no halves.
func Open(r *hashdag.Reader, ref hashdag.Ref, chain *Chain) (b Branch, halves [2]hashdag.Ref) {
	n := r.OpenAny(ref)
	if n.Kind == format.KindHullBranch {
		return ReadBranch(n.Payload), [2]hashdag.Ref{n.Child(0), n.Child(1)}
	}
	f := hashdag.Fields(n.Payload)
	part := f.Int()
	chain.Record = n.Child(0)
	chain.kind = feature.PartKind(part % PartKinds)
	chain.polygon = part / PartKinds
	chain.size = len(ReadPoints(chain.points[:0], f))
	return b, halves
}

// step is how far an edge's end is from its start among the points: 0 for lone points.
func (c *Chain) step() int {
	if c.kind == feature.Points || c.size == 1 {
		return 0
	}
	return 1
}

// Len returns the number of edges.
func (c *Chain) Len() int { return c.size - c.step() }

// Edge returns the ends of edge i, which are equal for a lone point.
func (c *Chain) Edge(i int) (p, q feature.Point) { return c.points[i], c.points[i+c.step()] }

// A Shape is an opened shape node.
type Shape struct {
	Envelope feature.Box
	Edges    int
	Record   hashdag.Ref
	Tree     hashdag.Ref
}

// OpenShape opens a shape node.
func OpenShape(r *hashdag.Reader, ref hashdag.Ref) Shape {
	n := r.Open(ref, format.KindShape)
	f := hashdag.Fields(n.Payload)
	return Shape{ReadBox(&f), f.Int(), n.Child(0), n.Child(1)}
}

// Inside reports whether box a lies within box b.
func Inside(a, b feature.Box) bool { return a.W >= b.W && a.S >= b.S && a.E <= b.E && a.N <= b.N }

// Touches reports whether an edge or a point of the shape lies in the box.
func (s Shape) Touches(r *hashdag.Reader, box feature.Box) bool {
	if !s.Envelope.Meets(box) {
		return false
	}
	// The shape reaches each side of its envelope, so a box that holds a whole side holds a point of it.
	e := s.Envelope
	west, east := e.W >= box.W, e.E <= box.E
	south, north := e.S >= box.S, e.N <= box.N
	if west && east && (south || north) || south && north && (west || east) {
		return true
	}
	var chain Chain
	return search(r, s.Tree, box, true, &chain, func(p, q feature.Point) bool { return exact.SegmentMeetsBox(p, q, box) })
}

// Covers reports whether a polygon of the shape covers the point, by counting
// the edges straight above it.
func (s Shape) Covers(r *hashdag.Reader, at feature.Point) bool {
	var chain Chain
	odd := map[int]bool{}
	above := feature.Box{W: at.X, S: at.Y, E: at.X, N: s.Envelope.N}
	onEdge := search(r, s.Tree, above, false, &chain, func(p, q feature.Point) bool {
		if chain.kind < feature.Shell {
			return false
		}
		if p.X > q.X {
			p, q = q, p
		}
		if p.X <= at.X && at.X < q.X && exact.Orient(p, q, at) < 0 {
			if odd[chain.polygon] {
				delete(odd, chain.polygon)
			} else {
				odd[chain.polygon] = true
			}
		}
		return exact.SegmentsMeet(p, q, at, at)
	})
	return onEdge || len(odd) > 0
}

// search tries the edges of the chains whose boxes meet box, until one is found.
// With enclosed, a half that lies within box counts as found, unopened.
func search(r *hashdag.Reader, ref hashdag.Ref, box feature.Box, enclosed bool, chain *Chain, found func(p, q feature.Point) bool) bool {
	b, halves := Open(r, ref, chain)
	if halves[0] == 0 {
		for i := range chain.Len() {
			if found(chain.Edge(i)) {
				return true
			}
		}
		return false
	}
	if enclosed && (Inside(b.Boxes[0], box) || Inside(b.Boxes[1], box)) {
		return true
	}
	return b.Boxes[0].Meets(box) && search(r, halves[0], box, enclosed, chain, found) ||
		b.Boxes[1].Meets(box) && search(r, halves[1], box, enclosed, chain, found)
}
