package feature

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
)

// A PartKind says what the points of a [Part] stand for.
type PartKind uint8

// The kinds of part.
const (
	Points PartKind = iota // a Point, or all the points of a MultiPoint
	Line                   // a line
	Shell                  // the first ring of a polygon
	Hole                   // another ring of the polygon that the last Shell began
)

// A Part is a run of at least one point. A ring ends with its first point. Lines and rings may be
// degenerate: they may repeat points, or have only one.
type Part struct {
	Kind   PartKind
	Points []Point
}

// A Shape is a geometry in the plane: collections are flattened, and heights and empty parts left out.
type Shape struct {
	Null    bool // the geometry is null, which is not the same as empty
	IsPoint bool // its type is Point, and it is not empty
	Parts   []Part
}

// ParseShape reads a canonical geometry. It refuses a ring that is not closed, and a position outside
// [-180, 180] x [-90, 90]. No coordinate of the result is -0.
func ParseShape(geometry []byte) (Shape, error) {
	if string(geometry) == "null" {
		return Shape{Null: true}, nil
	}
	p := shapeParser{text: geometry}
	isPoint := bytes.HasSuffix(geometry, []byte(`"Point"}`))
	if isPoint {
		// The one part and its one point share an allocation.
		both := new(struct {
			parts  [1]Part
			points [1]Point
		})
		p.parts, p.points = both.parts[:0], both.points[:0]
	} else {
		// Parts are slices of points, so it gets room for all at once. Each position has a
		// bracket of its own, and takes at least five bytes.
		p.points = make([]Point, 0, min(bytes.Count(geometry, []byte("[")), len(geometry)/5))
	}
	if err := p.geometry(MaxDepth / 2); err != nil {
		return Shape{}, err
	}
	if p.at != len(geometry) {
		return Shape{}, p.malformed()
	}
	if len(p.parts) == 0 {
		return Shape{}, nil
	}
	return Shape{IsPoint: isPoint, Parts: p.parts}, nil
}

type shapeParser struct {
	text   []byte
	at     int
	points []Point // backs every part
	parts  []Part
}

func (p *shapeParser) malformed() error {
	return fmt.Errorf("not a canonical GeoJSON geometry, at byte %d", p.at)
}

func (p *shapeParser) eat(b byte) bool {
	if p.at < len(p.text) && p.text[p.at] == b {
		p.at++
		return true
	}
	return false
}

func (p *shapeParser) eatText(s string) bool {
	if len(p.text)-p.at >= len(s) && string(p.text[p.at:p.at+len(s)]) == s {
		p.at += len(s)
		return true
	}
	return false
}

// list reads an array, calling item at each element.
func (p *shapeParser) list(item func() error) error {
	if !p.eat('[') {
		return p.malformed()
	}
	for first := true; !p.eat(']'); first = false {
		if !first && !p.eat(',') {
			return p.malformed()
		}
		if err := item(); err != nil {
			return err
		}
	}
	return nil
}

func (p *shapeParser) geometry(room int) error {
	if room == 0 {
		return errDepth
	}
	if p.eatText(`{"geometries":`) {
		if err := p.list(func() error { return p.geometry(room - 1) }); err != nil {
			return err
		}
		if !p.eatText(`,"type":"GeometryCollection"}`) {
			return p.malformed()
		}
		return nil
	}
	if !p.eatText(`{"coordinates":`) {
		return p.malformed()
	}
	// The type sorts after the coordinates, which hold no brace.
	rest := p.text[p.at:]
	rest = rest[:bytes.IndexByte(rest, '}')+1]
	tail := rest[max(0, bytes.LastIndexByte(rest, ',')):]
	end := p.at + len(rest)
	if err := p.coordinates(tail); err != nil {
		return err
	}
	if p.at+len(tail) != end {
		return p.malformed()
	}
	p.at = end
	return nil
}

func (p *shapeParser) coordinates(tail []byte) (err error) {
	start := len(p.points)
	switch string(tail) {
	case `,"type":"Point"}`:
		if !p.eatText("[]") {
			err = p.position()
		}
		p.endPart(Points, start)
	case `,"type":"MultiPoint"}`:
		err = p.list(func() error {
			if p.eatText("[]") {
				return nil
			}
			return p.position()
		})
		p.endPart(Points, start)
	case `,"type":"LineString"}`:
		err = p.line()
	case `,"type":"MultiLineString"}`:
		err = p.list(p.line)
	case `,"type":"Polygon"}`:
		err = p.polygon()
	case `,"type":"MultiPolygon"}`:
		err = p.list(p.polygon)
	default:
		err = errors.New("not a canonical GeoJSON geometry: it does not end with a known type")
	}
	return err
}

func (p *shapeParser) endPart(kind PartKind, start int) {
	if end := len(p.points); end > start {
		p.parts = append(p.parts, Part{kind, p.points[start:end:end]})
	}
}

func (p *shapeParser) line() error {
	start := len(p.points)
	err := p.list(p.position)
	p.endPart(Line, start)
	return err
}

func (p *shapeParser) polygon() error {
	kind := Shell
	return p.list(func() error {
		start := len(p.points)
		if err := p.list(p.position); err != nil || len(p.points) == start {
			return err
		}
		if first := p.points[start]; first != p.points[len(p.points)-1] {
			return fmt.Errorf("the ring that starts at %v,%v is not closed", first.X, first.Y)
		}
		p.endPart(kind, start)
		kind = Hole
		return nil
	})
}

func (p *shapeParser) position() error {
	var x, y, z float64
	ok := p.eat('[') && p.number(&x) && p.eat(',') && p.number(&y)
	for ok && !p.eat(']') {
		ok = p.eat(',') && p.number(&z)
	}
	if !ok {
		return p.malformed()
	}
	if x < -180 || x > 180 || y < -90 || y > 90 {
		return fmt.Errorf("the position %v,%v is not a longitude in [-180, 180] and a latitude in [-90, 90]", x, y)
	}
	p.points = append(p.points, Point{x, y})
	return nil
}

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// number reads a number into v. It leaves to strconv only those with an exponent or with very many digits.
func (p *shapeParser) number(v *float64) bool {
	start := p.at
	negative := p.eat('-')
	text := p.text
	i := p.at
	var mantissa int64
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + int64(text[i]-'0')
	}
	digits := i - p.at
	decimals := 0
	if digits == 0 || i == len(text) {
		return false
	}
	if text[i] == '.' {
		for i++; i < len(text) && text[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + int64(text[i]-'0')
			decimals++
		}
	}
	p.at = i
	if p.eat('e') {
		_ = p.eat('-') || p.eat('+')
		p.at = skipDigits(text, p.at)
	} else if digits+decimals <= exactDigits {
		if negative {
			mantissa = -mantissa
		}
		*v = float64(mantissa) / powersOfTen[decimals] // both are exact, so the quotient is correctly rounded
		return true
	} else if digits+decimals <= wordDigits {
		if d, ok := roundDecimal(mantissa, decimals); ok {
			*v = d.float()
			if negative {
				*v = -*v
			}
			return true
		}
	}
	var err error
	*v, err = strconv.ParseFloat(string(text[start:p.at]), 64)
	if *v == 0 {
		*v = 0 // not -0
	}
	return err == nil
}
