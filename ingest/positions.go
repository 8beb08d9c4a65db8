package ingest

import (
	"bytes"
	"fmt"
	"iter"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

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
