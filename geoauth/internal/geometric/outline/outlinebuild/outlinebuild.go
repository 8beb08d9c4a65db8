// Package outlinebuild writes the trees of boxes that package outline reads.
package outlinebuild

import (
	"math/bits"
	"sort"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Bucket is the number of edges up to which a stretch of one line or ring
// is kept as its points, and not as two halves.
const Bucket = 256

// A Tree is a tree of boxes being built. It has either Points or Halves.
type Tree struct {
	Box    feature.Box
	Edges  int
	Points []feature.Point
	Halves [2]*Tree

	link   hashdag.Link // once written
	writer *chainWriter // of its Points
	cover  float64      // the area of all its boxes together
	winds  bool         // whether some stretch of it keeps coming back to the same place
	way    heading      // once its heading is known
	strip  float64      // once its stripArea is known
}

// windingCover is how many times over the boxes of a tree must cover its own box for it to wind.
// A straight line does so twice, a circle four times, and a spiral twice for each turn.
const windingCover = 10

// Write stores a shape, which must not be empty. It returns the shape node, and
// the trees of its lines and rings appended to chains.
func Write(w *hashdag.Writer, shape feature.Shape, record hashdag.Link, chains []*Tree) (hashdag.Link, []*Tree) {
	trees := make([]*Tree, 0, 4)
	polygon := 0
	for _, part := range shape.Parts {
		if part.Kind == feature.Shell {
			polygon++
		}
		c := &chainWriter{w, record, outline.PartKinds*polygon + int(part.Kind), 1}
		points := part.Points
		if part.Kind == feature.Points || len(points) == 1 {
			// Lone points have no order, so near ones are put together.
			c.shared = 0
			points = nil
			for _, i := range HilbertOrder(len(part.Points), func(i int) feature.Box { return feature.BoxOf(part.Points[i]) }) {
				points = append(points, part.Points[uint32(i)])
			}
		}
		tree := c.write(points)
		trees = append(trees, tree)
		if c.shared == 1 {
			chains = append(chains, tree)
		}
	}
	tree := arrangeParts(trees)
	var scratch [48]byte
	payload := outline.AppendBox(scratch[:0], tree.Box)
	payload = hashdag.AppendInt(payload, tree.Edges)
	return w.Add(format.KindShape, payload, record, tree.Write(w)), chains
}

type chainWriter struct {
	w      *hashdag.Writer
	record hashdag.Link
	part   int
	shared int // points that neighbouring halves have in common
}

func (c *chainWriter) write(points []feature.Point) *Tree {
	edges := len(points) - c.shared
	if edges <= outline.ChainEdges {
		var scratch [17 * (outline.ChainEdges + 2)]byte
		payload := hashdag.AppendInt(scratch[:0], c.part)
		payload = outline.AppendPoints(payload, points)
		link := c.w.Add(format.KindChain, payload, c.record)
		box := feature.BoxOf(points...)
		return &Tree{Box: box, Edges: edges, Points: points, link: link, writer: c, cover: area(box)}
	}
	t := join(c.write(points[:edges/2+c.shared]), c.write(points[edges/2:]))
	t.Write(c.w)
	if edges <= Bucket {
		t.Points = points
		t.Halves = [2]*Tree{}
		t.writer = c
	}
	return t
}

func join(left, right *Tree) *Tree {
	t := &Tree{Box: left.Box.Union(right.Box), Edges: left.Edges + right.Edges, Halves: [2]*Tree{left, right}}
	t.cover = area(t.Box) + left.cover + right.cover
	t.winds = left.winds || right.winds || t.cover > windingCover*area(t.Box)
	return t
}

func area(b feature.Box) float64 { return float64(max(b.E-b.W, 0) * max(b.N-b.S, 0)) }

// halve returns the halves of a line of two or more edges. Those of a bucket are new, and not yet written.
func (t *Tree) halve() [2]*Tree {
	if t.Points == nil {
		return t.Halves
	}
	stretch := func(points []feature.Point) *Tree {
		return &Tree{Box: feature.BoxOf(points...), Edges: len(points) - 1, Points: points, writer: t.writer}
	}
	return [2]*Tree{stretch(t.Points[:t.Edges/2+1]), stretch(t.Points[t.Edges/2:])}
}

// Write stores the nodes of t that are not stored yet.
func (t *Tree) Write(w *hashdag.Writer) hashdag.Link {
	if t.link.Ref == 0 && t.Points != nil {
		t.link = t.writer.write(t.Points).link
	} else if t.link.Ref == 0 {
		var scratch [48]byte
		t.link = w.Add(format.KindHullBranch, t.AppendBranch(scratch[:0]), t.Halves[0].Write(w), t.Halves[1].Write(w))
	}
	return t.link
}

// AppendBranch appends the payload of a branch over t's halves.
func (t *Tree) AppendBranch(dst []byte) []byte {
	dst = hashdag.AppendInt(dst, t.Halves[0].Edges)
	dst = outline.AppendLooseBox(dst, t.Halves[0].Box)
	dst = outline.AppendLooseBox(dst, t.Halves[1].Box)
	return t.appendStrips(dst)
}

// arrangeParts joins the trees of a shape's parts in Hilbert order. An edge ends up at depth
// O(log n) among n edges.
func arrangeParts(trees []*Tree) *Tree {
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
