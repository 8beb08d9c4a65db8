package routing

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A track is a segment with its geometry.
type track struct {
	network.Segment
	id     uint64
	points []feature.Point
	along  []int // millimetres from From to each point
}

func openTrack(r *hashdag.Reader, id uint64, ref hashdag.Ref) *track {
	s := network.OpenSegment(r, ref)
	points := s.Points(r)
	t := &track{s, id, points, make([]int, len(points))}
	meters := 0.0
	last := exact.Unit(points[0])
	for i, p := range points[1:] {
		next := exact.Unit(p)
		meters += exact.Meters(exact.Chord2(last, next))
		t.along[i+1] = millimeters(meters)
		last = next
	}
	t.along[len(points)-1] = s.Millimeters
	return t
}

// junction returns the track's To, or else its From.
func (t *track) junction(atTo bool) int {
	if atTo {
		return t.To
	}
	return t.From
}

func (t *track) endPoint(atTo bool) feature.Point {
	if atTo {
		return t.points[len(t.points)-1]
	}
	return t.points[0]
}

func (t *track) endAlong(atTo bool) int {
	if atTo {
		return t.Millimeters
	}
	return 0
}

// Here and below, float64 around a product keeps the compiler from fusing it with a
// sum, so that every machine and the TypeScript verifier round alike.

func round(v float64) int            { return int(math.Floor(v + 0.5)) }
func millimeters(meters float64) int { return round(float64(meters * 1000)) }

// A place is a junction, another vertex of a track, or a point inside one of its
// edges. Places are the same if their fields are.
type place struct {
	track    *track // nil for a junction
	junction int
	index    int // of the vertex, or of the edge's first
	inside   bool
	along    int
}

func (t *track) vertex(i int) place {
	switch i {
	case 0:
		return place{junction: t.From}
	case len(t.points) - 1:
		return place{junction: t.To}
	}
	return place{track: t, index: i, along: t.along[i]}
}

// A plane maps the surroundings of a coordinate to metres east and north of it.
// Edges, which are straight in longitude and latitude, stay straight.
type plane struct {
	origin feature.Point
	east   float64 // metres in a degree of longitude
}

const metersPerDegree = 111195.08023353292 // exact.Radius·π/180

func planeAt(p feature.Point) plane {
	return plane{p, float64(metersPerDegree * exact.Unit(feature.Point{Y: p.Y})[0])}
}

func (pl plane) of(p feature.Point) feature.Point {
	return feature.Point{X: float64((p.X - pl.origin.X) * pl.east), Y: float64((p.Y - pl.origin.Y) * metersPerDegree)}
}

// box holds every point within a distance of the origin, with room for rounding.
func (pl plane) box(meters float64) feature.Box {
	const (
		slack     = 0.001 // metres
		leastEast = 1e-6  // a degree of longitude has no length at a pole
	)
	dx := (meters + slack) / max(pl.east, leastEast)
	dy := (meters + slack) / metersPerDegree
	return feature.Box{W: pl.origin.X - dx, S: pl.origin.Y - dy, E: pl.origin.X + dx, N: pl.origin.Y + dy}
}

func minus(a, b feature.Point) feature.Point { return feature.Point{X: a.X - b.X, Y: a.Y - b.Y} }
func dot(a, b feature.Point) float64         { return float64(a.X*b.X) + float64(a.Y*b.Y) }
func norm(p feature.Point) float64           { return math.Sqrt(dot(p, p)) }

func between(a, b feature.Point, t float64) feature.Point {
	return feature.Point{X: a.X + float64(t*(b.X-a.X)), Y: a.Y + float64(t*(b.Y-a.Y))}
}

// project returns how far from a to b, from 0 to 1, their point nearest to p
// lies, and its distance.
func project(p, a, b feature.Point) (t, distance float64) {
	if ab := minus(b, a); dot(ab, ab) > 0 {
		t = max(0, min(1, dot(minus(p, a), ab)/dot(ab, ab)))
	}
	return t, norm(minus(between(a, b, t), p))
}
