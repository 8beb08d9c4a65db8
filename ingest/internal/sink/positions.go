package sink

import (
	"bytes"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

// positions are the points of a geometry in canonical JSON, whose only digits are those of its coordinates.
type positions struct {
	points []feature.Point
	spans  []span // where the "x,y" of each point is in the text
	parts  []Part // the runs of points that edges join
}

type span struct{ start, end int }

func (p *positions) parse(geometry []byte) {
	p.points = p.points[:0]
	p.spans = p.spans[:0]
	p.parts = p.parts[:0]
	typeAt := 0
	hasEdges := false
	for start := nextPosition(geometry, 0); start < len(geometry); {
		if start > typeAt { // a new geometry, whose type is the first string after its coordinates
			typeAt = start + bytes.IndexByte(geometry[start:], '"')
			hasEdges = !bytes.HasPrefix(geometry[typeAt:], []byte(`"type":"MultiPoint"`))
		}
		comma := numberEnd(geometry, start)
		end := numberEnd(geometry, comma+1)
		x, _ := strconv.ParseFloat(string(geometry[start:comma]), 64) // canonical numbers always parse
		y, _ := strconv.ParseFloat(string(geometry[comma+1:end]), 64)

		continuesLine := hasEdges && geometry[start-2] == ',' // as in "],[", where a first position has "[["
		if !continuesLine {
			p.parts = append(p.parts, Part{Start: len(p.points)})
		}
		p.points = append(p.points, feature.Point{X: x, Y: y})
		p.spans = append(p.spans, span{start, end})
		p.parts[len(p.parts)-1].End = len(p.points)
		start = nextPosition(geometry, end)
	}
}

// appendMoved appends the geometry that p was parsed from, with other points and the same heights.
func (p *positions) appendMoved(dst, geometry []byte, moved []feature.Point) []byte {
	copied := 0
	for i, at := range p.spans {
		dst = append(dst, geometry[copied:at.start]...)
		dst = feature.AppendNumber(dst, moved[i].X)
		dst = append(dst, ',')
		dst = feature.AppendNumber(dst, moved[i].Y)
		copied = at.end
	}
	return append(dst, geometry[copied:]...)
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func startsNumber(b byte) bool { return isDigit(b) || b == '-' }

func numberEnd(text []byte, i int) int {
	for text[i] != ',' && text[i] != ']' {
		i++
	}
	return i
}

// nextPosition returns the offset of the first number after the next bracket that opens a position, or len(geometry).
func nextPosition(geometry []byte, i int) int {
	for ; i+1 < len(geometry); i++ {
		if geometry[i] == '[' && startsNumber(geometry[i+1]) {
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
		west = min(west, x)
		east = max(east, x)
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
		sign = -1
		i++
	}
	for ; isDigit(text[i]); i++ {
		degrees = min(beyond, degrees*10+int(text[i]-'0'))
	}
	for ; text[i] != ',' && text[i] != ']'; i++ {
		if text[i] == 'e' {
			degrees = beyond
		}
	}
	return sign * degrees, i
}
