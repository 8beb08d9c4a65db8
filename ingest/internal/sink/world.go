package sink

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
)

// overshoot is how far past the edge of the world, in degrees, a position is still put down to rounding.
// It covers a float32 longitude that is a few steps past 180.
const overshoot = 1e-4

const (
	clampedNotice = "a position just past the edge of the world was moved onto it"
	jumpsNotice   = "an edge spans more than 180 degrees of longitude, and runs straight across the map; " +
		"if it should cross the antimeridian, cut it there with: ogr2ogr -wrapdateline -datelineoffset 90 out.geojson FILE"
)

// excess returns how many degrees p lies outside the world: at most 0 if it is inside, and NaN if p has one.
func excess(p feature.Point) float64 { return max(math.Abs(p.X)-180, math.Abs(p.Y)-90) }

// clamp returns the position in the world that is nearest to p.
func clamp(p feature.Point) feature.Point {
	return feature.Point{X: max(-180, min(180, p.X)), Y: max(-90, min(90, p.Y))}
}

// isJump reports whether an edge may be meant to cross the antimeridian. One that runs along a pole or
// from side to side of the map is meant as it is.
func isJump(a, b feature.Point) bool {
	span := math.Abs(a.X - b.X)
	return span > 180 && span < 360-overshoot && min(math.Abs(a.Y), math.Abs(b.Y)) < 90-overshoot
}
