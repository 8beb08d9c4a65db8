package outlinebuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A heading is the way that edges run, as the sum of their squares as complex numbers. Squaring
// doubles an angle, so opposite edges add up where they would cancel, and long ones count most.
type heading struct{ re, im float64 }

func headingOf(p, q feature.Point) heading {
	dx, dy := q.X-p.X, q.Y-p.Y
	return heading{float64(dx*dx) - float64(dy*dy), float64(2 * dx * dy)}
}

func (h heading) plus(other heading) heading { return heading{h.re + other.re, h.im + other.im} }

// normal returns a vector at right angles to the heading, with |x| + |y| = 1.
func (h heading) normal() feature.Point {
	// Both are square roots of h but for their length. Each is taken where it does not cancel.
	size := math.Sqrt(float64(h.re*h.re) + float64(h.im*h.im))
	dx, dy := size+h.re, h.im
	if h.re < 0 {
		dx, dy = h.im, size-h.re
	}
	length := math.Abs(dx) + math.Abs(dy)
	if length == 0 {
		return feature.Point{Y: 1}
	}
	return feature.Point{X: -dy / length, Y: dx / length}
}

func (t *Tree) heading() heading {
	if t.way != (heading{}) {
		return t.way
	}
	if t.Points == nil {
		t.way = t.Halves[0].heading().plus(t.Halves[1].heading())
	} else {
		t.way = headingAlong(t.Points)
	}
	return t.way
}

// headingAlong takes a line that makes headway by its two ends, which ignores its jitter, and
// one that doubles back, like a comb, edge by edge.
func headingAlong(points []feature.Point) heading {
	var sum heading
	length := 0.0
	for i, q := range points[1:] {
		sum = sum.plus(headingOf(points[i], q))
		length += distance(points[i], q)
	}
	if first, last := points[0], points[len(points)-1]; length <= 2*distance(first, last) {
		return headingOf(first, last)
	}
	return sum
}

func distance(p, q feature.Point) float64 { return math.Abs(p.X-q.X) + math.Abs(p.Y-q.Y) }
