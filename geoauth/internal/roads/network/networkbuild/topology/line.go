// Package topology finds the junctions and segments that a set of lines makes.
//
// A junction is a line's end, or a point that lines pass more than once. Points
// are the same only if their longitudes and latitudes are equal.
package topology

import (
	"bytes"
	"iter"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Line has at least two points, and no point twice in a row.
type Line struct {
	Points    []feature.Point
	Positions [][]byte // the JSON of each point, with its height if it has one
}

// Lines returns the lines of a canonical geometry. Of a point that is repeated
// it keeps the first, and it leaves out lines that go nowhere.
func Lines(geometry []byte) (lines []Line, err error) {
	shape, err := feature.ParseShape(geometry)
	for _, part := range shape.Parts {
		line := Line{part.Points[:0], make([][]byte, 0, len(part.Points))}
		for _, p := range part.Points {
			var position []byte
			position, geometry = nextPosition(geometry)
			if n := len(line.Points); n == 0 || line.Points[n-1] != p {
				line.Points = append(line.Points, p)
				line.Positions = append(line.Positions, position)
			}
		}
		if part.Kind == feature.Line && len(line.Points) > 1 {
			lines = append(lines, line)
		}
	}
	return lines, err
}

// nextPosition returns the first array of numbers in text, and what follows it.
func nextPosition(text []byte) (position, rest []byte) {
	for {
		text = text[bytes.IndexByte(text, '['):]
		if next := text[1]; next == '-' || '0' <= next && next <= '9' {
			end := bytes.IndexByte(text, ']') + 1
			return text[:end], text[end:]
		}
		text = text[1:]
	}
}

// A Piece is the part of a line between two junctions.
type Piece struct {
	Line
	First, Last bool // whether the line starts, and ends, with it
}

// Slice returns the points from one index to another, both included.
func (l Line) Slice(from, to int) Line {
	return Line{l.Points[from : to+1 : to+1], l.Positions[from : to+1 : to+1]}
}

// Cut yields the pieces of the line in order. isJunction is asked about each
// point but the ends.
func (l Line) Cut(isJunction func(feature.Point) bool) iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		from := 0
		last := len(l.Points) - 1
		for i := 1; i <= last; i++ {
			if i == last || isJunction(l.Points[i]) {
				if !yield(Piece{l.Slice(from, i), from == 0, i == last}) {
					return
				}
				from = i
			}
		}
	}
}
