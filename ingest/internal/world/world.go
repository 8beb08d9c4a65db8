// Package world has the rules by which every reader judges whether positions make sense as longitudes and latitudes.
package world

import (
	"errors"
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
)

// Overshoot is how far past the edge of the world, in degrees, a position is still put down to rounding.
// It covers a float32 longitude that is a few steps past 180.
const Overshoot = 1e-4

// Notices, for a position that [Clamp] has moved and for an edge that [IsJump].
const (
	Clamped = "a position just past the edge of the world was moved onto it"
	Jumps   = "an edge spans more than 180 degrees of longitude, and runs straight across the map; " +
		"if it should cross the antimeridian, cut it there with: ogr2ogr -wrapdateline -datelineoffset 90 out.geojson FILE"
)

var errAntimeridian = errors.New("the geometry crosses the antimeridian or surrounds a pole, and has to be cut there: " +
	"ogr2ogr -t_srs EPSG:4326 -wrapdateline out.geojson FILE")

// Excess returns how many degrees p lies outside the world: at most 0 if it is inside, and NaN if p has one.
func Excess(p feature.Point) float64 { return max(math.Abs(p.X)-180, math.Abs(p.Y)-90) }

// Clamp returns the position in the world that is nearest to p.
func Clamp(p feature.Point) feature.Point {
	return feature.Point{X: max(-180, min(180, p.X)), Y: max(-90, min(90, p.Y))}
}

// IsJump reports whether an edge may be meant to cross the antimeridian. One that runs along a pole or
// from side to side of the map is meant as it is.
func IsJump(a, b feature.Point) bool {
	span := math.Abs(a.X - b.X)
	return span > 180 && span < 360-Overshoot && min(math.Abs(a.Y), math.Abs(b.Y)) < 90-Overshoot
}

// CheckEdge refuses an edge from a to b in the system, whose ends have the longitudes lonA and lonB, if
// it would run the wrong way round once it is straight in degrees. Its middle is then not between its ends.
func CheckEdge(system *crs.System, a, b feature.Point, lonA, lonB float64) error {
	if math.Abs(lonA-lonB) <= 180 || system.IsWGS84() {
		return nil
	}
	middle, _, err := system.ToWGS84((a.X+b.X)/2, (a.Y+b.Y)/2)
	if err != nil || middle <= min(lonA, lonB) || middle >= max(lonA, lonB) {
		return errAntimeridian
	}
	return nil
}

// Reach holds the largest magnitudes of a file's coordinates, before they are converted.
type Reach feature.Point

// Add takes p into account.
func (r *Reach) Add(p feature.Point) { r.X, r.Y = max(r.X, math.Abs(p.X)), max(r.Y, math.Abs(p.Y)) }

// Check catches degrees under a projected system's label, which would all land within 200 m of its origin.
// If the user named the system, that gets only a notice.
func (r Reach) Check(system *crs.System, named bool) (notice string, err error) {
	if !system.IsProjected() || Excess(feature.Point(r)) > 0 || r == (Reach{}) {
		return "", nil
	}
	doubt := "every position looks like degrees, but " + system.Name + " is a projected system"
	if named {
		return doubt, nil
	}
	return "", fmt.Errorf("%s; settle it with --crs EPSG:4326, or with --crs and that system's code or .prj file", doubt)
}
