package outline

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Branch says what lies in the two halves of a tree.
type Branch struct {
	LeftEdges int
	Boxes     [2]feature.Box
	Strips    *Strips // or nil
}

// ReadBranch reads what [Tree.AppendBranch] wrote.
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
	points  [chainEdges + 1]feature.Point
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
	chain.Record, chain.kind, chain.polygon = n.Child(0), feature.PartKind(part%4), part/4
	chain.size = len(ReadPoints(chain.points[:0], f))
	return b, halves
}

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
	tree     hashdag.Ref
}

// OpenShape opens what [Write] returned.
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
	// The shape reaches each side of its envelope.
	e := s.Envelope
	if e.W >= box.W && e.E <= box.E && (e.S >= box.S || e.N <= box.N) || e.S >= box.S && e.N <= box.N && (e.W >= box.W || e.E <= box.E) {
		return true
	}
	var chain Chain
	return search(r, s.tree, box, true, &chain, func(p, q feature.Point) bool { return exact.SegmentMeetsBox(p, q, box) })
}

// Covers reports whether a polygon of the shape covers the point, by counting
// the edges straight above it.
func (s Shape) Covers(r *hashdag.Reader, at feature.Point) bool {
	var chain Chain
	odd := map[int]bool{}
	above := feature.Box{W: at.X, S: at.Y, E: at.X, N: s.Envelope.N}
	onEdge := search(r, s.tree, above, false, &chain, func(p, q feature.Point) bool {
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
