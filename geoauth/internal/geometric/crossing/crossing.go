// Package crossing finds the edges that a line, a segment or a ray meets
// (Corollaries 12 and 13), after Chazelle and Guibas.
//
// The catalog graph is a balanced tree over all edges, in stretches that are
// grouped by place. The catalog of a vertex is the convex hull of its
// edges, keyed by direction. One cascaded search for the direction of the query
// gives, at each vertex, the hull's extreme points on both sides of the line,
// and so tells whether the line meets the hull.
//
// A direction (dx, dy) with dx ≥ 0 has the key dy/(dx+|dy|). An entry's value is
// the hull points that are extreme for some key up to the entry's own, as
// outline.AppendPoints has them. An inner vertex has an outline branch as its
// data. The entries of a leaf link to an outline tree of a bounded size.
package crossing

import (
	"math"

	"github.com/geoauth/gisd/fcascade"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

type point = feature.Point

// EntryEdges is the number of hull edges to an entry. More make the store smaller and proofs larger.
const EntryEdges = 4

// Direction returns the direction from a to b, or its opposite, with dx ≥ 0
// and dx+|dy| = 1 but for rounding. dy is the key.
func Direction(a, b point) (dx, dy float64) {
	dx, dy = b.X-a.X, b.Y-a.Y
	if dx < 0 {
		dx, dy = a.X-b.X, a.Y-b.Y
	}
	length := dx + math.Abs(dy)
	return dx / length, dy / length
}

// margin is how far, in degrees, a hull or a strip must seem to be from the query
// to be passed over. Keys are off by under 2⁻⁴⁹, a hull's perimeter is at most 1080,
// and the distance is computed to within 2⁻⁴⁰: under 3e-12 together. Whether an
// edge is met is decided exactly.
const margin = 1e-11

var everywhere = feature.Box{W: math.Inf(-1), S: math.Inf(-1), E: math.Inf(1), N: math.Inf(1)}

// A walk visits the edges near the part of the line ab that lies within bounds.
type walk struct {
	r         *hashdag.Reader
	a, b      point
	bounds    feature.Box
	ends      [2]point // of that part, but for rounding; beyond the world where it has none
	nearFirst bool
	from      int // edges numbered below this are skipped
	edge      func(p, q point, number int) bool

	cascade fcascade.Search[float64]
	dx, dy  float64
	chain   outline.Chain
}

func (w *walk) run(root hashdag.Ref) bool {
	w.dx, w.dy = Direction(w.a, w.b)
	w.cascade = fcascade.AtLeast(w.r, fcascade.Floats{}, w.dy)
	return w.vertex(w.cascade.Start(root), 0)
}

// vertex, like tree and halves, returns false if the walk is to stop. first is
// the number of its first edge.
func (w *walk) vertex(p fcascade.Position[float64], first int) bool {
	var extremes [2 + EntryEdges]point
	least, most := math.Inf(1), math.Inf(-1)
	for _, v := range outline.ReadPoints(extremes[:0], p.Value) {
		d := float64(w.dx*(v.Y-w.a.Y)) - float64(w.dy*(v.X-w.a.X))
		least, most = min(least, d), max(most, d)
	}
	switch {
	case least > margin || most < -margin: // the whole hull is on one side of the line
		return true
	case p.Link != 0:
		return w.tree(p.Link, first)
	}
	return w.halves(outline.ReadBranch(w.cascade.Data(&p)), first, func(i, first int) bool {
		return w.vertex(w.cascade.Down(&p, i), first)
	})
}

func (w *walk) tree(ref hashdag.Ref, first int) bool {
	b, halves := outline.Open(w.r, ref, &w.chain)
	if halves[0] != 0 {
		return w.halves(b, first, func(i, first int) bool { return w.tree(halves[i], first) })
	}
	for i := max(0, w.from-first); i < w.chain.Len(); i++ {
		if p, q := w.chain.Edge(i); exact.Span(p, q).Meets(w.bounds) && !w.edge(p, q, first+i) {
			return false
		}
	}
	return true
}

// halves enters each half of a branch that the query may meet.
func (w *walk) halves(b outline.Branch, first int, enter func(i, first int) bool) bool {
	start := 0
	if w.nearFirst && w.reach(&b, 1) < w.reach(&b, 0) {
		start = 1
	}
	for _, i := range [2]int{start, 1 - start} {
		beforeCursor := i == 0 && first+b.LeftEdges <= w.from
		if beforeCursor || !b.Boxes[i].Meets(w.bounds) || !exact.LineMeetsBox(w.a, w.b, b.Boxes[i]) {
			continue
		}
		if s := b.Strips; s != nil {
			if p, q := s.Offset(w.ends[0]), s.Offset(w.ends[1]); s.Low[i]-max(p, q) > margin || min(p, q)-s.High[i] > margin {
				continue
			}
		}
		if !enter(i, first+i*b.LeftEdges) {
			return false
		}
	}
	return true
}

// reach estimates where the ray from a through b would enter half i of a branch.
func (w *walk) reach(b *outline.Branch, i int) float64 {
	along := func(from, to, low, high float64) float64 {
		if from == to {
			return 0
		}
		return min((low-from)/(to-from), (high-from)/(to-from))
	}
	box := b.Boxes[i]
	reach := max(0, along(w.a.X, w.b.X, box.W, box.E), along(w.a.Y, w.b.Y, box.S, box.N))
	if s := b.Strips; s != nil {
		reach = max(reach, along(s.Offset(w.a), s.Offset(w.b), s.Low[i], s.High[i]))
	}
	return reach
}

// beyond returns the point of the line ab that lies 1,000 degrees ahead of a, or
// for a sign of -1 behind it: farther than any edge.
func beyond(a, b point, sign float64) point {
	length := math.Abs(b.X-a.X) + math.Abs(b.Y-a.Y)
	return point{X: a.X + float64(sign*1000*((b.X-a.X)/length)), Y: a.Y + float64(sign*1000*((b.Y-a.Y)/length))}
}

// An Edge is an edge that a query meets.
type Edge struct {
	From, To point
	Record   hashdag.Ref
	Number   int // its place among all edges of the index
}

// Segment yields, by number, the edges numbered from or higher that meet the
// segment ab, or with whole the line through it. a and b must differ. It
// returns false if yield does.
func Segment(r *hashdag.Reader, root hashdag.Ref, a, b point, whole bool, from int, yield func(Edge) bool) bool {
	w := walk{r: r, a: a, b: b, bounds: exact.Span(a, b), ends: [2]point{a, b}, from: from}
	if whole {
		w.bounds = everywhere
		w.ends = [2]point{beyond(a, b, -1), beyond(a, b, 1)}
	}
	w.edge = func(p, q point, number int) bool {
		meets := exact.LineMeetsSegment(a, b, p, q) && (whole || exact.LineMeetsSegment(p, q, a, b))
		return !meets || yield(Edge{p, q, w.chain.Record, number})
	}
	return w.run(root)
}

// A Ray finds the first point that it hits in one index or several.
type Ray struct {
	// Records has the record of each edge that holds Point. It is empty
	// until something is hit.
	Records []hashdag.Ref
	// Point is the first point hit, rounded to the nearest float64.
	Point point

	walk  walk
	first exact.Fraction
}

// NewRay returns the ray from a through b, which must differ.
func NewRay(r *hashdag.Reader, a, b point) *Ray {
	far := func(from, to float64) float64 {
		if from == to {
			return from
		}
		return math.Copysign(math.Inf(1), to-from)
	}
	bounds := exact.Span(a, point{X: far(a.X, b.X), Y: far(a.Y, b.Y)})
	return &Ray{walk: walk{r: r, a: a, b: b, bounds: bounds, ends: [2]point{a, beyond(a, b, 1)}, nearFirst: true}}
}

// Shoot searches one index, among the features that live accepts.
func (ray *Ray) Shoot(root hashdag.Ref, live func(record hashdag.Ref) bool) {
	w := &ray.walk
	w.edge = func(p, q point, _ int) bool {
		t, hit := exact.RayHit(w.a, w.b, p, q)
		order := -1
		if hit && len(ray.Records) > 0 {
			order = t.Compare(ray.first)
		}
		if !hit || order > 0 || !live(w.chain.Record) {
			return true
		}
		if order < 0 {
			ray.Records = ray.Records[:0]
			ray.first = t
			ray.Point = t.Point(w.a, w.b)
			// Rounding keeps order, so a box that holds the true point holds this one.
			w.bounds = exact.Span(w.a, ray.Point)
			w.ends[1] = ray.Point
		}
		ray.Records = append(ray.Records, w.chain.Record)
		return true
	}
	w.run(root)
}

// Bounds returns a box around the part of the ray where a first hit can still be.
func (ray *Ray) Bounds() feature.Box { return ray.walk.bounds }
