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
	"math/bits"
	"sort"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	chainEdges = 16
	// Bucket is the number of edges up to which a stretch of one line or ring
	// is kept as its points, and not as two halves.
	Bucket = 256
)

// A Tree is a tree of boxes being built. It has either Points or Halves.
type Tree struct {
	Box    feature.Box
	Edges  int
	Points []feature.Point
	Halves [2]*Tree
	link   hashdag.Link // once written
}

// Write stores a shape, which must not be empty. It returns the shape node, and
// the trees of its lines and rings appended to chains.
func Write(w *hashdag.Writer, shape feature.Shape, record hashdag.Link, chains []*Tree) (hashdag.Link, []*Tree) {
	trees := make([]*Tree, 0, 4)
	polygon := 0
	for _, part := range shape.Parts {
		if part.Kind == feature.Shell {
			polygon++
		}
		c := chainWriter{w, record, 4*polygon + int(part.Kind), 1}
		points := part.Points
		if part.Kind == feature.Points || len(points) == 1 {
			c.shared, points = 0, nil
			for _, i := range HilbertOrder(len(part.Points), func(i int) feature.Box { return feature.BoxOf(part.Points[i]) }) {
				points = append(points, part.Points[uint32(i)])
			}
		}
		tree := c.write(points)
		if trees = append(trees, tree); c.shared == 1 {
			chains = append(chains, tree)
		}
	}
	tree := Arrange(trees)
	var scratch [48]byte
	return w.Add(format.KindShape, hashdag.AppendInt(AppendBox(scratch[:0], tree.Box), tree.Edges), record, tree.Write(w)), chains
}

type chainWriter struct {
	w      *hashdag.Writer
	record hashdag.Link
	part   int
	shared int // points that neighbouring halves have in common
}

func (c *chainWriter) write(points []feature.Point) *Tree {
	edges := len(points) - c.shared
	if edges <= chainEdges {
		var scratch [17 * (chainEdges + 2)]byte
		link := c.w.Add(format.KindChain, AppendPoints(hashdag.AppendInt(scratch[:0], c.part), points), c.record)
		return &Tree{Box: feature.BoxOf(points...), Edges: edges, Points: points, link: link}
	}
	t := join(c.write(points[:edges/2+c.shared]), c.write(points[edges/2:]))
	if t.Write(c.w); edges <= Bucket {
		t.Points, t.Halves = points, [2]*Tree{}
	}
	return t
}

func join(left, right *Tree) *Tree {
	return &Tree{Box: left.Box.Union(right.Box), Edges: left.Edges + right.Edges, Halves: [2]*Tree{left, right}}
}

// Write stores the branches of t that are not stored yet.
func (t *Tree) Write(w *hashdag.Writer) hashdag.Link {
	if t.link.Ref == 0 {
		var scratch [48]byte
		t.link = w.Add(format.KindHullBranch, t.AppendBranch(scratch[:0]), t.Halves[0].Write(w), t.Halves[1].Write(w))
	}
	return t.link
}

// AppendBranch appends the payload of a branch over t's halves.
func (t *Tree) AppendBranch(dst []byte) []byte {
	dst = hashdag.AppendInt(dst, t.Halves[0].Edges)
	return t.appendStrips(AppendLooseBox(AppendLooseBox(dst, t.Halves[0].Box), t.Halves[1].Box))
}

// Arrange joins one or more trees in Hilbert order. An edge ends up at depth
// O(log n) among n edges.
func Arrange(trees []*Tree) *Tree {
	if len(trees) == 1 {
		return trees[0]
	}
	order := HilbertOrder(len(trees), func(i int) feature.Box { return trees[i].Box })
	before := make([]int, len(order)+1)
	for i, o := range order {
		before[i+1] = before[i] + trees[uint32(o)].Edges
	}
	var arrange func(lo, hi int) *Tree
	arrange = func(lo, hi int) *Tree {
		if hi-lo == 1 {
			return trees[uint32(order[lo])]
		}
		// Of the cuts that leave a quarter of the edges on each side, take the
		// one between the largest Hilbert cells.
		cutAt := func(edges int) int { return min(hi-1, lo+1+sort.SearchInts(before[lo+1:hi], edges)) }
		total := before[hi] - before[lo]
		first, last := cutAt(before[lo]+total/4), cutAt(before[hi]-total/4)
		cut := cutAt(before[lo] + total/2)
		if bit := bits.Len64(order[first-1]^order[last]) - 1; bit >= 32 {
			cut = first + sort.Search(last-first, func(i int) bool { return order[first+i]>>bit&1 == 1 })
		}
		return join(arrange(lo, cut), arrange(cut, hi))
	}
	return arrange(0, len(order))
}
