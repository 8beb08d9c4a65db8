package outlinebuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Under this many edges, opening both halves costs little more than the strips would.
const stripEdges = 16

// appendStrips appends strips if the halves' boxes mostly overlap, and strips along
// their first chain are much smaller.
func (t *Tree) appendStrips(dst []byte) []byte {
	area := func(b feature.Box) float64 { return float64(max(b.E-b.W, 0) * max(b.N-b.S, 0)) }
	a, b := t.Halves[0].Box, t.Halves[1].Box
	shared := feature.Box{W: max(a.W, b.W), S: max(a.S, b.S), E: min(a.E, b.E), N: min(a.N, b.N)}
	if t.Edges < stripEdges || area(shared) <= max(area(a), area(b))/2 {
		return dst
	}
	first := t
	for first.Points == nil {
		first = first.Halves[0]
	}
	p := farthest(first.Points, first.Points[0])
	q := farthest(first.Points, p)
	if p == q {
		return dst
	}
	s := outline.Strips{Normal: feature.Point{X: (p.Y - q.Y) / distance(p, q), Y: (q.X - p.X) / distance(p, q)}}
	for i, half := range t.Halves {
		s.Low[i], s.High[i] = span(&s, half, math.Inf(1), math.Inf(-1))
		// The box's own width in the same direction.
		width := math.Abs(float64(s.Normal.X*(half.Box.E-half.Box.W))) + math.Abs(float64(s.Normal.Y*(half.Box.N-half.Box.S)))
		if s.High[i]-s.Low[i] > width/4 {
			return dst
		}
	}
	for _, v := range [6]float64{s.Normal.X, s.Normal.Y, s.Low[0], s.High[0], s.Low[1], s.High[1]} {
		dst = hashdag.AppendFloat(dst, v)
	}
	return dst
}

// span widens low and high to hold the offsets of a tree's points.
func span(s *outline.Strips, t *Tree, low, high float64) (float64, float64) {
	if t.Points == nil {
		low, high = span(s, t.Halves[0], low, high)
		return span(s, t.Halves[1], low, high)
	}
	for _, p := range t.Points {
		low, high = min(low, s.Offset(p)), max(high, s.Offset(p))
	}
	return low, high
}

func distance(p, q feature.Point) float64 { return math.Abs(p.X-q.X) + math.Abs(p.Y-q.Y) }

func farthest(points []feature.Point, from feature.Point) feature.Point {
	best := from
	for _, p := range points {
		if distance(from, p) > distance(from, best) {
			best = p
		}
	}
	return best
}
