package figure

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	leafEdges = 8
	// Below this depth, pieces are halved by number and not by place, which bounds the tree's height.
	placedDepth = 48
	// margin is far more than rounding can change an offset, in degrees.
	margin = 1e-11

	noPolygon = 0
)

// A piece is a connected part of a figure: a line, a ring or a lone point.
type piece struct {
	points  []point
	number  int   // in the order given
	polygon int   // from 1, for a ring
	centre  point // of its box
}

// A node holds several whole pieces, or a stretch of one. It is bounded by a box, and by a strip along
// its longest edge: boxes cannot tell apart long diagonal edges that lie side by side, as a star's do.
type node struct {
	from, to    int    // among the figure's points
	piece       *piece // unless it holds several, or none
	left, right *node

	box       feature.Box
	along     point   // the longest edge, as a vector
	normal    point   // to that edge, with |x| + |y| = 1; zero if it has no length
	low, high float64 // of the offsets of its points
}

// New prepares a geometry of n points in O(n log n) time. Its rings must be closed.
func New(parts []feature.Part) *Figure {
	var pieces []*piece
	add := func(points []point, polygon int) {
		box := feature.BoxOf(points...)
		pieces = append(pieces, &piece{points, len(pieces), polygon, point{X: (box.W + box.E) / 2, Y: (box.S + box.N) / 2}})
	}
	polygons := 0
	for _, part := range parts {
		switch part.Kind {
		case feature.Points:
			for i := range part.Points {
				add(part.Points[i:i+1], noPolygon)
			}
		case feature.Line:
			add(part.Points, noPolygon)
		case feature.Shell:
			polygons++
			add(part.Points, polygons)
		case feature.Hole:
			add(part.Points, polygons)
		}
	}
	f := &Figure{root: &node{box: feature.BoxOf()}}
	if len(pieces) > 0 {
		f.root = f.group(pieces, 0)
	}
	return f
}

func (f *Figure) group(pieces []*piece, depth int) *node {
	if len(pieces) == 1 {
		from := len(f.points)
		f.points = append(f.points, pieces[0].points...)
		return f.stretch(pieces[0], from, len(f.points))
	}
	cut := partition(pieces)
	if cut == 0 || cut == len(pieces) || depth > placedDepth {
		cut = len(pieces) / 2
	}
	left := f.group(pieces[:cut], depth+1)
	right := f.group(pieces[cut:], depth+1)
	return f.join(left, right)
}

// partition cuts the box of the pieces' centres across its longer side. It moves those before the
// cut to the front, and returns their number.
func partition(pieces []*piece) (before int) {
	box := feature.BoxOf()
	for _, p := range pieces {
		box = box.Union(feature.BoxOf(p.centre))
	}
	wide := box.E-box.W > box.N-box.S
	for i, p := range pieces {
		if wide && p.centre.X < (box.W+box.E)/2 || !wide && p.centre.Y < (box.S+box.N)/2 {
			pieces[before], pieces[i] = p, pieces[before]
			before++
		}
	}
	return before
}

func (f *Figure) stretch(p *piece, from, to int) *node {
	if to-from > leafEdges+1 {
		middle := (from + to) / 2
		n := f.join(f.stretch(p, from, middle+1), f.stretch(p, middle, to))
		n.piece = p
		return n
	}
	n := &node{from: from, to: to, piece: p, box: feature.BoxOf(f.points[from:to]...)}
	for i := from + 1; i < to; i++ {
		a, b := f.points[i-1], f.points[i]
		n.along = longer(n.along, point{X: b.X - a.X, Y: b.Y - a.Y})
	}
	f.fitStrip(n)
	return n
}

func (f *Figure) join(left, right *node) *node {
	n := &node{from: left.from, to: right.to, left: left, right: right}
	n.box = left.box.Union(right.box)
	n.along = longer(left.along, right.along)
	f.fitStrip(n)
	return n
}

func length(v point) float64 { return math.Abs(v.X) + math.Abs(v.Y) }

func longer(u, v point) point {
	if length(v) > length(u) {
		return v
	}
	return u
}

func (f *Figure) fitStrip(n *node) {
	size := length(n.along)
	if size == 0 {
		return
	}
	n.normal = point{X: -n.along.Y / size, Y: n.along.X / size}
	n.low, n.high = math.Inf(1), math.Inf(-1)
	for _, p := range f.points[n.from:n.to] {
		offset := n.offset(p)
		n.low, n.high = min(n.low, offset), max(n.high, offset)
	}
}

func (n *node) offset(p point) float64 { return n.normal.X*p.X + n.normal.Y*p.Y }

// apart reports whether both points are surely beyond the same side of the strip.
func (n *node) apart(p, q point) bool {
	u, v := n.offset(p), n.offset(q)
	return u < n.low-margin && v < n.low-margin || u > n.high+margin && v > n.high+margin
}

func (n *node) missesBox(box feature.Box) bool {
	if !n.box.Meets(box) {
		return true
	}
	// The ends of one diagonal have the least and the greatest offset.
	if (n.normal.X > 0) == (n.normal.Y > 0) {
		return n.apart(point{X: box.W, Y: box.S}, point{X: box.E, Y: box.N})
	}
	return n.apart(point{X: box.W, Y: box.N}, point{X: box.E, Y: box.S})
}
