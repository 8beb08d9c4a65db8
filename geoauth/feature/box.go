package feature

import "math"

// A Point is a longitude X and a latitude Y, in degrees.
type Point struct{ X, Y float64 }

// A Box is the closed rectangle between its west, south, east and north sides. It never wraps the antimeridian.
type Box struct{ W, S, E, N float64 }

// BoxOf returns the smallest box that holds the points. The box of no points has infinite sides the wrong
// way round: it holds nothing, meets no finite box, and is the identity of [Box.Union].
func BoxOf(points ...Point) Box {
	b := Box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
	for _, p := range points {
		b = b.Union(Box{p.X, p.Y, p.X, p.Y})
	}
	return b
}

// Meets reports whether the boxes share a point.
func (b Box) Meets(o Box) bool { return b.W <= o.E && o.W <= b.E && b.S <= o.N && o.S <= b.N }

// Union returns the smallest box that holds both.
func (b Box) Union(o Box) Box {
	return Box{min(b.W, o.W), min(b.S, o.S), max(b.E, o.E), max(b.N, o.N)}
}
