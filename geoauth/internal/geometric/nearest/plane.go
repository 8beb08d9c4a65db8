package nearest

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
)

const (
	spaceMargin = 1e-14 // more than the rounding of a unit vector
	angleMargin = 1e-11 // in degrees: more than that of a bearing
)

func latitude(z float64) float64 {
	z = min(max(z, -1), 1)
	return exact.Bearing(math.Sqrt(float64((1-z)*(1+z))), z)
}

// Plane returns a box of longitudes and latitudes that holds every point whose unit vector is in b.
// It may wrap the antimeridian, and reach a little beyond the world.
func (b Box) Plane() feature.Box {
	box := feature.Box{W: -180, E: 180}
	box.S = latitude(b.Lo[2]-spaceMargin) - angleMargin
	box.N = latitude(b.Hi[2]+spaceMargin) + angleMargin
	x0, x1 := b.Lo[0]-spaceMargin, b.Hi[0]+spaceMargin
	y0, y1 := b.Lo[1]-spaceMargin, b.Hi[1]+spaceMargin
	// Seen from the Earth's axis, two corners are the farthest west and east.
	var west, east float64
	switch {
	case y0 > 0:
		west = exact.Bearing(x1, choose(x1 > 0, y0, y1))
		east = exact.Bearing(x0, choose(x0 > 0, y1, y0))
	case y1 < 0:
		west = exact.Bearing(x0, choose(x0 > 0, y0, y1))
		east = exact.Bearing(x1, choose(x1 > 0, y1, y0))
	case x0 > 0:
		west, east = exact.Bearing(x0, y0), exact.Bearing(x0, y1)
	case x1 < 0:
		// It lies across the antimeridian, even if y0 is 0.
		west, east = exact.Bearing(x1, y1), -exact.Bearing(x1, -y0)
	default:
		return box // around a pole
	}
	box.W, box.E = west-angleMargin, east+angleMargin
	return box
}

func choose(first bool, a, b float64) float64 {
	if first {
		return a
	}
	return b
}
