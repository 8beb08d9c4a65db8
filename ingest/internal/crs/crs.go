// Package crs converts coordinates to WGS 84 longitude and latitude.
//
// A [System] comes from an EPSG code or from well-known text. Converting undoes
// the projection, then shifts the datum by a Helmert transformation: the one in
// the text, else the one that EPSG publishes for the point's region. No
// correction grids are used. Whatever is not understood is refused, since a
// guess would move the data silently.
//
// Coordinates are always easting or longitude first, whatever axis order the
// definition states, because shapefiles and GeoJSON store them so.
package crs

import (
	"fmt"
	"math"
)

const degree = math.Pi / 180

// wayOut ends every refusal of a definition.
const wayOut = "name the right system with --crs, or convert the file first: ogr2ogr -t_srs EPSG:4326 OUTPUT INPUT"

// A System is a coordinate reference system. It is safe for concurrent use.
type System struct {
	// Name is the system's EPSG code, or the name in its well-known text.
	Name string
	// Notice says which datum shift is used. It is empty if the datum is WGS 84.
	Notice string

	unproject inverse // nil in a geographic system
	unit      float64 // metres, or in a geographic system degrees, in one unit
	x0, y0    float64 // false origin, in metres
	lon0      float64 // degrees from Greenwich to the meridian that counts as zero
	ellipsoid ellipsoid
	shifts    []shift // none if the datum is taken as WGS 84
}

// IsWGS84 reports whether [System.ToWGS84] returns coordinates untouched.
func (s *System) IsWGS84() bool {
	return s.unproject == nil && s.unit == 1 && s.lon0 == 0 && len(s.shifts) == 0
}

// IsProjected reports whether coordinates are lengths rather than angles.
func (s *System) IsProjected() bool { return s.unproject != nil }

// ToWGS84 converts a position to degrees of longitude and latitude, rounded to
// nine decimals (0.1 mm). If [System.IsWGS84], it neither rounds nor checks.
func (s *System) ToWGS84(x, y float64) (lon, lat float64, err error) {
	switch {
	case s.IsWGS84():
		return x, y, nil
	case s.unproject == nil:
		lon, lat = x*s.unit, y*s.unit
	case !(math.Abs(x*s.unit) < farthest && math.Abs(y*s.unit) < farthest):
		lon, lat = offMap()
	default:
		lon, lat = s.unproject(x*s.unit-s.x0, y*s.unit-s.y0)
		lon, lat = lon/degree, lat/degree
	}
	if !(math.Abs(lon) <= 360+slack && math.Abs(lat) <= 90+slack) {
		return 0, 0, fmt.Errorf("position (%.10g, %.10g) is not on the Earth in %s: name the right system with --crs", x, y, s.Name)
	}
	lon = wrap(lon + s.lon0)
	if len(s.shifts) > 0 {
		lon, lat = shiftAt(s.shifts, lon, lat).apply(&s.ellipsoid, lon, lat)
	}
	return round(lon), round(clamp(lat, 90)), nil
}

// farthest bounds coordinates, in metres. Some maps are endless, and would put any junk at a pole.
const farthest = 1e9

// slack is how far, in degrees, rounding in a file may push a position over the edge of the world.
const slack = 1e-6

// wrap brings a longitude into [-180, 180], leaving one on the antimeridian on its own side.
func wrap(lon float64) float64 {
	if math.Abs(lon) > 180+slack {
		return math.Remainder(lon, 360)
	}
	return clamp(lon, 180)
}

func clamp(v, limit float64) float64 { return max(-limit, min(v, limit)) }

func round(v float64) float64 { return math.RoundToEven(v*1e9) / 1e9 }
