package sink

import (
	"bytes"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

// positions are what a geometry in canonical JSON holds, if it is no collection.
type positions struct {
	Geometry
	spans []span // where the "x,y" of each point is in the text
	lossy bool   // it has ordinates that Geometry does not hold
}

type span struct{ start, end int }

const (
	coordinatesKey = `{"coordinates":`
	typeKey        = `,"type":"`
)

// depths gives, for each type, the number of arrays around a position.
var depths = []struct {
	of    Type
	depth int
}{{Point, 0}, {MultiPoint, 1}, {LineString, 1}, {MultiLineString, 2}, {Polygon, 2}, {MultiPolygon, 3}}

// nextGeometry returns the first geometry in text that is no collection, or false. Only its type has a closing brace after it.
func nextGeometry(text []byte) (at span, ok bool) {
	start := bytes.Index(text, []byte(coordinatesKey))
	if start < 0 {
		return span{}, false
	}
	return span{start, start + bytes.IndexByte(text[start:], '}') + 1}, true
}

func (p *positions) parse(geometry []byte) {
	p.Geometry = Geometry{Points: p.Points[:0], Heights: p.Heights[:0], Parts: p.Parts[:0]}
	p.spans = p.spans[:0]
	p.lossy = false
	name := geometry[bytes.LastIndex(geometry, []byte(typeKey))+len(typeKey) : len(geometry)-len(`"}`)]
	for _, t := range depths {
		if string(t.of) == string(name) {
			p.Type = t.of
			p.array(geometry, len(coordinatesKey), t.depth, false)
		}
	}
	if len(p.Heights) != 0 && len(p.Heights) != len(p.Points) {
		p.Heights = p.Heights[:0]
		p.lossy = true
	}
}

// array reads the one that opens at text[i] and has positions depth levels down, and returns the offset after it.
func (p *positions) array(text []byte, i, depth int, follows bool) int {
	if depth == 0 && text[i+1] != ']' {
		return p.position(text, i+1)
	}
	start := len(p.Points)
	for i++; text[i] != ']'; {
		afterComma := text[i] == ','
		if afterComma {
			i++
		}
		i = p.array(text, i, depth-1, afterComma)
	}
	if depth == 1 {
		p.Parts = append(p.Parts, Part{Start: start, End: len(p.Points), Hole: follows && p.hasRings()})
	}
	return i + 1
}

func (p *positions) position(text []byte, start int) int {
	x, end := number(text, start)
	y, end := number(text, end+1)
	p.Points = append(p.Points, feature.Point{X: x, Y: y})
	p.spans = append(p.spans, span{start, end})
	if text[end] == ',' {
		var z float64
		z, end = number(text, end+1)
		p.Heights = append(p.Heights, z)
	}
	p.lossy = p.lossy || text[end] == ','
	return end + bytes.IndexByte(text[end:], ']') + 1
}

func number(text []byte, start int) (v float64, end int) {
	end = numberEnd(text, start)
	v, _ = strconv.ParseFloat(string(text[start:end]), 64) // canonical numbers always parse
	return v, end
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
