// Package figure prepares the geometry of a question for many exact tests.
//
// A figure's tree only saves time. No predicate's result depends on it, so it is no part of
// the proof format, and another verifier may index a figure as it likes.
package figure

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
)

type point = feature.Point

// A Figure is a closed set: some points, lines and rings, and what its polygons enclose by the
// even-odd rule. It does not change, so goroutines may share it, unless it is [Figure.Limited].
type Figure struct {
	points []point // in the order of the tree's leaves
	root   *node

	work     int    // that is left
	exceeded func() // nil if there is no limit
}

// anchorWork is about what it costs to try an anchor in a polygon.
const anchorWork = 32

// Limited returns the same figure, whose tests call exceeded once they have looked at so many nodes and edges.
// No tree tells apart long edges that cross each other, so one test may look at them all.
func (f *Figure) Limited(work int, exceeded func()) *Figure {
	return &Figure{points: f.points, root: f.root, work: work, exceeded: exceeded}
}

func (f *Figure) spend(work int) {
	if f.exceeded == nil {
		return
	}
	f.work -= work
	if f.work < 0 {
		f.exceeded()
	}
}

// OfBox returns the figure of a box, which wraps the antimeridian if its west is greater than its east.
func OfBox(box feature.Box) *Figure {
	ring := func(west, east float64) feature.Part {
		corners := []point{{X: west, Y: box.S}, {X: east, Y: box.S}, {X: east, Y: box.N}, {X: west, Y: box.N}}
		return feature.Part{Kind: feature.Shell, Points: append(corners, corners[0])}
	}
	if box.W <= box.E {
		return New([]feature.Part{ring(box.W, box.E)})
	}
	return New([]feature.Part{ring(box.W, 180), ring(-180, box.E)})
}

// Bounds returns the least box around the figure.
func (f *Figure) Bounds() feature.Box { return f.root.box }

// A Side says where a box lies.
type Side int

// The sides of a figure.
const (
	Outside Side = iota // the box shares no point with the figure
	Across              // it holds a point of an edge, or a lone point
	Inside              // it holds none, and a polygon encloses it
)

// Side returns where a box lies.
func (f *Figure) Side(box feature.Box) Side {
	switch {
	case f.touchesBox(f.root, box):
		return Across
	case f.encloses(point{X: box.W, Y: box.S}):
		return Inside
	}
	return Outside
}

// MeetsBox reports whether the figure has a point in the box.
func (f *Figure) MeetsBox(box feature.Box) bool { return f.Side(box) != Outside }

// MeetsPoint reports whether the figure holds the point.
func (f *Figure) MeetsPoint(p point) bool { return f.MeetsBox(exact.Span(p, p)) }

// MeetsChain reports whether the figure has a point of a stored chain.
func (f *Figure) MeetsChain(c *outline.Chain) bool {
	var last point
	for i := range c.Len() {
		p, q := c.Edge(i)
		// An edge that goes on from one outside the figure can only enter it across an edge.
		goesOn := i > 0 && p == last
		if f.touchesSegment(f.root, p, q) || !goesOn && f.encloses(p) {
			return true
		}
		last = q
	}
	return false
}

// Meets reports whether the figure shares a point with a geometry.
func (f *Figure) Meets(parts []feature.Part) bool {
	for _, part := range parts {
		if part.Kind == feature.Points {
			if slices.ContainsFunc(part.Points, f.MeetsPoint) {
				return true
			}
			continue
		}
		if f.MeetsPoint(part.Points[0]) {
			return true
		}
		for i, q := range part.Points[1:] {
			if f.touchesSegment(f.root, part.Points[i], q) {
				return true
			}
		}
	}
	other := New(parts)
	return slices.ContainsFunc(f.Anchors(other.Bounds()), other.encloses)
}

// Anchors returns the first point of each line and ring that lies within the box, and each lone point
// there, in the order in which they were given. A polygon whose rings miss the figure holds each line
// and ring wholly or not at all, so these are the only points to try.
func (f *Figure) Anchors(box feature.Box) []feature.Point {
	found := f.piecesWithin(f.root, box, nil)
	f.spend(anchorWork * len(found))
	slices.SortFunc(found, func(a, b *piece) int { return a.number - b.number })
	anchors := make([]point, len(found))
	for i, p := range found {
		anchors[i] = p.points[0]
	}
	return anchors
}

func (f *Figure) piecesWithin(n *node, box feature.Box, found []*piece) []*piece {
	f.spend(1)
	switch {
	case !n.box.Meets(box):
	case n.piece != nil:
		if outline.Inside(n.box, box) {
			found = append(found, n.piece)
		}
	case n.left != nil:
		found = f.piecesWithin(n.left, box, found)
		found = f.piecesWithin(n.right, box, found)
	}
	return found
}

func (f *Figure) touchesBox(n *node, box feature.Box) bool {
	f.spend(1)
	if n.missesBox(box) {
		return false
	}
	if n.left != nil {
		return outline.Inside(n.box, box) || f.touchesBox(n.left, box) || f.touchesBox(n.right, box)
	}
	return f.anyEdge(n, func(a, b point) bool { return exact.SegmentMeetsBox(a, b, box) })
}

func (f *Figure) touchesSegment(n *node, p, q point) bool {
	f.spend(1)
	if !n.box.Meets(exact.Span(p, q)) || n.apart(p, q) || !exact.LineMeetsBox(p, q, n.box) {
		return false
	}
	if n.left != nil {
		return f.touchesSegment(n.left, p, q) || f.touchesSegment(n.right, p, q)
	}
	return f.anyEdge(n, func(a, b point) bool { return exact.SegmentsMeet(a, b, p, q) })
}

// anyEdge tries the edges of a leaf. A lone point is an edge of no length.
func (f *Figure) anyEdge(n *node, test func(a, b point) bool) bool {
	points := f.points[n.from:n.to]
	f.spend(len(points))
	if len(points) == 1 {
		return test(points[0], points[0])
	}
	for i := 1; i < len(points); i++ {
		if test(points[i-1], points[i]) {
			return true
		}
	}
	return false
}

// encloses reports whether some polygon has an odd number of edges above p, which must be on no edge.
func (f *Figure) encloses(p point) bool {
	var room [16]int
	polygons := f.crossings(f.root, p, room[:0])
	f.spend(len(polygons))
	slices.Sort(polygons)
	for i := 0; i < len(polygons); i += 2 {
		if i+1 == len(polygons) || polygons[i] != polygons[i+1] {
			return true
		}
	}
	return false
}

// crossings appends the polygon of each edge above p, though it may leave out a polygon's in pairs.
func (f *Figure) crossings(n *node, p point, polygons []int) []int {
	f.spend(1)
	beside := !n.box.Meets(exact.Span(p, p)) || n.apart(p, p)
	switch {
	case n.piece == nil && (beside || n.left == nil), n.piece != nil && n.piece.polygon == noPolygon:
		// Whole rings that are not around p pass above it an even number of times.
	case beside:
		// The stretch and its chord make such a ring, so the chord stands for all its edges.
		if passesAbove(f.points[n.from], f.points[n.to-1], p) {
			polygons = append(polygons, n.piece.polygon)
		}
	case n.left != nil:
		polygons = f.crossings(n.left, p, polygons)
		polygons = f.crossings(n.right, p, polygons)
	default:
		f.spend(n.to - n.from)
		for i := n.from + 1; i < n.to; i++ {
			if passesAbove(f.points[i-1], f.points[i], p) {
				polygons = append(polygons, n.piece.polygon)
			}
		}
	}
	return polygons
}

// passesAbove reports whether the edge ab, without its eastern end, is straight above p.
func passesAbove(a, b, p point) bool {
	if a.X > b.X {
		a, b = b, a
	}
	return a.X <= p.X && p.X < b.X && exact.Orient(a, b, p) < 0
}
