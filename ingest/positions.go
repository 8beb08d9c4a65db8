package ingest

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

// overshoot is how far past the edge of the world, in degrees, a position is still put down to rounding.
// It covers a float32 longitude that is a few steps past 180.
const overshoot = 1e-4

// A position is a point of a canonical geometry.
type position struct {
	feature.Point
	start, end int  // of "x,y" in the text
	endsEdge   bool // it follows another position of its line or ring
}

// positions yields the positions of a canonical geometry, whose only digits are those of its coordinates.
func positions(geometry []byte) iter.Seq[position] {
	return func(yield func(position) bool) {
		typeAt, hasEdges := 0, false
		for i := nextPosition(geometry, 0); i < len(geometry); {
			if i > typeAt { // the type comes after the coordinates
				typeAt = i + bytes.IndexByte(geometry[i:], '"')
				hasEdges = !bytes.HasPrefix(geometry[typeAt:], []byte(`"type":"MultiPoint"`))
			}
			p := position{start: i, endsEdge: hasEdges && geometry[i-2] == ','}
			comma := i + bytes.IndexByte(geometry[i:], ',')
			for p.end = comma + 1; geometry[p.end] != ',' && geometry[p.end] != ']'; {
				p.end++
			}
			p.X, _ = strconv.ParseFloat(string(geometry[i:comma]), 64) // canonical numbers always parse
			p.Y, _ = strconv.ParseFloat(string(geometry[comma+1:p.end]), 64)
			if !yield(p) {
				return
			}
			i = nextPosition(geometry, p.end)
		}
	}
}

// nextPosition returns the offset of the first number after the next bracket that opens a position, or len(geometry).
func nextPosition(geometry []byte, i int) int {
	for ; i+1 < len(geometry); i++ {
		if geometry[i] == '[' && (geometry[i+1]-'0' <= 9 || geometry[i+1] == '-') {
			return i + 1
		}
	}
	return len(geometry)
}

// plainlyInside reports, from the whole degrees alone, that a geometry is well within the world and
// spans less than half of it. Most do, and their numbers are never parsed.
func plainlyInside(geometry []byte) bool {
	west, east := 0, 0
	for i := nextPosition(geometry, 0); i < len(geometry); i = nextPosition(geometry, i) {
		var x, y int
		x, i = wholeDegrees(geometry, i)
		y, i = wholeDegrees(geometry, i+1)
		west, east = min(west, x), max(east, x)
		if max(y, -y) >= 90 || east-west >= 179 {
			return false
		}
	}
	return true
}

// wholeDegrees returns the integer part of the number at text[i], or one beyond any range if it is
// long or has an exponent, and the offset after the number.
func wholeDegrees(text []byte, i int) (degrees, end int) {
	const beyond = 1000
	sign := 1
	if text[i] == '-' {
		sign, i = -1, i+1
	}
	for ; text[i]-'0' <= 9; i++ {
		degrees = min(beyond, degrees*10+int(text[i]-'0'))
	}
	for ; text[i] != ',' && text[i] != ']'; i++ {
		if text[i] == 'e' {
			degrees = beyond
		}
	}
	return sign * degrees, i
}

// moveFeature rewrites the positions of feature i, keeping their heights. scratch is reused between calls.
func (j *job) moveFeature(i int, scratch *[]byte, move func(position) (feature.Point, error)) error {
	geometry, out, copied := j.Features[i].Geometry, (*scratch)[:0], 0
	for p := range positions(geometry) {
		to, err := move(p)
		if err != nil {
			return fmt.Errorf("feature %d: %w", i+1, err)
		}
		out = feature.AppendNumber(append(out, geometry[copied:p.start]...), to.X)
		out = feature.AppendNumber(append(out, ','), to.Y)
		copied = p.end
	}
	*scratch = append(out, geometry[copied:]...)
	j.Features[i].Geometry = j.slabs.keep(*scratch)
	return nil
}

func clamp(p position) (feature.Point, error) {
	return feature.Point{X: max(-180, min(180, p.X)), Y: max(-90, min(90, p.Y))}, nil
}

// checkPositions makes sure that every position is a longitude and a latitude.
func (j *job) checkPositions() error {
	var scratch []byte
	for i, f := range j.Features {
		if plainlyInside(f.Geometry) {
			continue
		}
		var last feature.Point
		overshoots, jumps := false, false
		for p := range positions(f.Geometry) {
			excess := max(math.Abs(p.X)-180, math.Abs(p.Y)-90)
			if excess > overshoot {
				return fmt.Errorf("feature %d: the position %s is not a longitude and a latitude: %s", i+1, f.Geometry[p.start:p.end], j.diagnose())
			}
			overshoots = overshoots || excess > 0
			jumps = jumps || p.endsEdge && isJump(last, p.Point)
			last = p.Point
		}
		if jumps {
			j.notices.AddAt(i+1, "an edge spans more than 180 degrees of longitude, and runs straight across the map; "+
				"if it should cross the antimeridian, cut it there with: ogr2ogr -wrapdateline -datelineoffset 90 out.geojson FILE")
		}
		if overshoots {
			j.notices.AddAt(i+1, "a position just past longitude ±180 or latitude ±90 was moved onto it")
			if err := j.moveFeature(i, &scratch, clamp); err != nil {
				return err
			}
		}
	}
	return nil
}

// isJump reports whether an edge may be meant to cross the antimeridian. One that runs along a pole or
// from side to side of the map is meant as it is.
func isJump(a, b feature.Point) bool {
	span := math.Abs(a.X - b.X)
	return span > 180 && span < 360-overshoot && min(math.Abs(a.Y), math.Abs(b.Y)) < 90-overshoot
}

// diagnose names the likeliest reason why the layer does not fit the world, and the way out.
func (j *job) diagnose() string {
	b := feature.BoxOf()
	for _, f := range j.Features {
		for p := range positions(f.Geometry) {
			b = b.Union(feature.BoxOf(p.Point))
		}
	}
	const (
		swapped = `latitude and longitude seem to be swapped; put them in order with: ogr2ogr -t_srs EPSG:4326 -ct "+proj=axisswap +order=2,1" out.geojson FILE`
		wrapped = "longitudes seem to run from 0 to 360, or on past the antimeridian; bring them into range with: ogr2ogr -wrapdateline out.geojson FILE"
		metres  = "the coordinates seem to be projected; name their system with --crs EPSG:N"
	)
	switch x, y := max(-b.W, b.E)-overshoot, max(-b.S, b.N)-overshoot; {
	case x <= 360 && y <= 90:
		return wrapped
	case x <= 90 && y <= 180:
		return swapped
	case x <= 180 && y <= 180:
		return "in this feature, latitude and longitude may be swapped; GeoJSON's order is longitude, latitude"
	}
	return metres
}
