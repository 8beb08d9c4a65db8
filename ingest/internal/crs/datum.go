package crs

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

type datum struct {
	name      string
	ellipsoid ellipsoid
	shifts    []shift // none if it is within about 2 m of WGS 84
}

// A shift is a Helmert transformation to WGS 84, with its region.
type shift struct {
	code                     int     // EPSG's
	accuracy                 float64 // metres
	west, south, east, north float64
	helmert
}

// helmert is in the order and units of TOWGS84: a translation in metres, a
// position vector rotation in arcseconds, and a scale in parts per million.
type helmert [7]float64

// shiftAt returns the first shift whose region holds the point, or nil.
func shiftAt(shifts []shift, lon, lat float64) *shift {
	if math.Abs(lon) > 180 {
		lon = math.Remainder(lon, 360)
	}
	for i := range shifts {
		s := &shifts[i]
		within := s.west <= lon && lon <= s.east
		if s.west > s.east { // across the antimeridian
			within = s.west <= lon || lon <= s.east
		}
		if within && s.south <= lat && lat <= s.north {
			return s
		}
	}
	return nil
}

// apply moves a point on the surface of el, in degrees, to WGS 84. The longitude stays in its turn of the globe.
func (h *helmert) apply(el *ellipsoid, lon, lat float64) (float64, float64) {
	sinLon, cosLon := math.Sincos(lon * degree)
	sin, cos := math.Sincos(lat * degree)
	normal := el.a / math.Sqrt(1-el.e2*sin*sin)
	x, y, z := normal*cos*cosLon, normal*cos*sinLon, normal*(1-el.e2)*sin

	const arcsecond = degree / 3600
	rx, ry, rz := h[3]*arcsecond, h[4]*arcsecond, h[5]*arcsecond
	scale := 1 + h[6]*1e-6
	x, y, z = h[0]+scale*(x-rz*y+ry*z), h[1]+scale*(rz*x+y-rx*z), h[2]+scale*(rx*y-ry*x+z)

	// One step of Bowring's iteration is exact to a micrometre this near the surface.
	to := &wgs84
	p := math.Sqrt(x*x + y*y)
	sin, cos = z*to.a, p*to.b
	length := math.Sqrt(sin*sin + cos*cos)
	sin, cos = sin/length, cos/length
	lat = math.Atan2(z+to.e2/(1-to.e2)*to.b*sin*sin*sin, p-to.e2*to.a*cos*cos*cos)
	east := math.Atan2(y*cosLon-x*sinLon, x*cosLon+y*sinLon)
	return lon + east/degree, clamp(lat/degree, 90)
}

// useDatum gives s the shifts of a datum in the table.
func (s *System) useDatum(d *datum) {
	s.datum = d
	s.shifts = d.shifts
	switch {
	case d.ellipsoid.e == 0:
		s.Notice = sphereNotice(d.name)
	case len(d.shifts) == 0 && d != tables().geographic[4326]:
		s.Notice = fmt.Sprintf("no datum shift: %s is taken as WGS 84, from which it differs by a few metres at most", d.name)
	}
}

func sphereNotice(name string) string {
	return fmt.Sprintf("no datum shift: %q is a sphere, whose longitudes and latitudes are taken as those of WGS 84; their accuracy is unknown", name)
}

// citation matches the code that some tools put after a name: " [EPSG ID 6326]" or " (EPSG:4326)".
var citation = regexp.MustCompile(`(?i)[ _]*[\[(]?EPSG[ _:]*(?:ID|code)?[ _:]*\d+[\])_]?$`)

// decoratedWGS84 matches the keys that start with a name of WGS 84, such as that of "WGS 84 (G1150)".
var decoratedWGS84 = regexp.MustCompile(`^(gcs|datum)?(wgs|worldgeodeticsystem(of)?)(19)?84`)

// fold reduces a name to what its spellings share: letters, digits, and the plus of "CH1903+".
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == '+' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

// datumKey folds a datum's name, without Esri's prefix or EPSG's suffix.
func datumKey(name string) string {
	return strings.TrimSuffix(fold(strings.TrimPrefix(strings.ToLower(name), "d_")), "ensemble")
}
