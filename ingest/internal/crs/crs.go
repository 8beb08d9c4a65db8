// Package crs converts coordinates to WGS 84 longitude and latitude.
//
// A [System] comes from an EPSG or Esri code or from well-known text. Converting undoes
// the projection, then shifts the datum by a Helmert transformation: the one in
// the text, else the one that EPSG publishes for the point's region. No
// correction grids are used. Whatever is not understood is refused, since a
// guess would move the data silently.
//
// Coordinates are always easting or longitude first, whatever axis order the
// definition states, because shapefiles and GeoJSON store them so.
package crs

import (
	"cmp"
	"fmt"
	"math"
)

const degree = math.Pi / 180

// wayOut ends every refusal of a definition.
const wayOut = "name the right system with --crs, or convert the file first: ogr2ogr -t_srs EPSG:4326 out.geojson FILE"

// A System is a coordinate reference system. It is safe for concurrent use.
type System struct {
	// Name is the system's code, or the name in its well-known text.
	Name string
	// Notice says how the datum is treated. It is empty for WGS 84, and where that depends on the
	// positions: see [Converter.Notices].
	Notice string

	unproject inverse // nil in a geographic system
	unit      float64 // metres, or in a geographic system degrees, in one unit
	x0, y0    float64 // false origin, in metres
	lon0      float64 // degrees from Greenwich to the meridian that counts as zero
	ellipsoid ellipsoid
	shifts    []shift // none if the datum is taken as WGS 84
	datum     *datum  // nil unless the shifts are from the table
	pointPole bool
	caveat    string // about the projection
}

// IsWGS84 reports whether [System.ToWGS84] returns coordinates untouched.
func (s *System) IsWGS84() bool {
	return s.unproject == nil && s.unit == 1 && s.lon0 == 0 && len(s.shifts) == 0
}

// IsProjected reports whether coordinates are lengths rather than angles.
func (s *System) IsProjected() bool { return s.unproject != nil }

// PolesArePoints reports whether the map draws a pole as one point, whose longitude then means nothing.
func (s *System) PolesArePoints() bool { return s.pointPole }

// Unit returns the metres in one unit of a projected system.
func (s *System) Unit() float64 { return s.unit }

// ToWGS84 converts a position to degrees of longitude and latitude, rounded to
// nine decimals (0.1 mm). If [System.IsWGS84], it neither rounds nor checks.
//
// The longitude is not wrapped: on a map of the Pacific it runs on past 180, as the map does.
func (s *System) ToWGS84(x, y float64) (lon, lat float64, err error) {
	lon, lat, _, err = s.convert(x, y)
	return lon, lat, err
}

// convert also returns the shift whose region holds the position, if there is one.
func (s *System) convert(x, y float64) (lon, lat float64, covering *shift, err error) {
	switch {
	case s.IsWGS84():
		return x, y, nil, nil
	case s.unproject == nil:
		lon, lat = x*s.unit, y*s.unit
	case !(math.Abs(x*s.unit) < farthest && math.Abs(y*s.unit) < farthest):
		lon, lat = offMap()
	default:
		lon, lat = s.unproject(x*s.unit-s.x0, y*s.unit-s.y0)
		lon, lat = lon/degree, lat/degree
	}
	if !(math.Abs(lon) <= 360+slack && math.Abs(lat) <= 90+slack) {
		return 0, 0, nil, fmt.Errorf("position (%.10g, %.10g) is not on the Earth in %s: name the right system with --crs", x, y, s.Name)
	}
	lon = snap(lon + s.lon0)
	if len(s.shifts) > 0 {
		covering = shiftAt(s.shifts, lon, lat)
		// A pole stays one, or a shape that ends there would no longer close along it.
		if math.Abs(lat) < 90-slack {
			lon, lat = cmp.Or(covering, &s.shifts[len(s.shifts)-1]).apply(&s.ellipsoid, lon, lat)
		}
	}
	return round(lon), round(clamp(lat, 90)), covering, nil
}

// farthest bounds coordinates, in metres. Some maps are endless, and would put any junk at a pole.
const farthest = 1e9

// slack is how far, in degrees, rounding in a file may push a position over the edge of the world.
const slack = 1e-6

// snap moves a longitude that is just past the antimeridian back onto it.
func snap(lon float64) float64 {
	if math.Abs(lon) <= 180+slack {
		return clamp(lon, 180)
	}
	return lon
}

func clamp(v, limit float64) float64 { return max(-limit, min(v, limit)) }

func round(v float64) float64 { return math.RoundToEven(v*1e9) / 1e9 }
