package network

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/topology"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Segment runs between two junctions, which are the same for a loop. It is
// stored the way that gives its text the lesser bytes, whichever way its road
// was drawn, so that a user can tell from an answer what was hashed.
type Segment struct {
	From, To          int
	Millimeters       int  // at least 1
	Tie               int  // decides between routes of equal length
	Forward, Backward bool // whether it may be driven from From to To, and back

	ends       [2]bool // whether its road's line ends at From, and at To
	road, line hashdag.Ref
}

// OpenSegment opens a segment's node, and neither of its texts.
func OpenSegment(r *hashdag.Reader, ref hashdag.Ref) Segment {
	n := r.Open(ref, format.KindSegment)
	f := hashdag.Fields(n.Payload)
	from, to, millimeters, set := f.Int(), f.Int(), f.Int(), f.Byte()
	road, line := r.Link(n.Child(0)), r.Link(n.Child(1))
	return Segment{from, to, millimeters, tie(road, line), set&1 != 0, set&2 != 0, [2]bool{set&4 != 0, set&8 != 0}, road.Ref, line.Ref}
}

// tie returns a pseudo-random number from 1 to 2²⁴. It depends on a segment's
// texts alone, so an edited network has the routes of a fresh publish.
func tie(road, line hashdag.Link) int {
	return 1 + int((binary.BigEndian.Uint32(road.Label[:])^binary.BigEndian.Uint32(line.Label[:]))>>8)
}

// Points opens the segment's geometry and returns its points, from From to To.
// No point follows itself.
func (s Segment) Points(r *hashdag.Reader) []feature.Point {
	shape, err := feature.ParseShape(r.Open(s.line, format.KindLine).Payload)
	if err != nil {
		r.Fail(hashdag.ErrDamaged)
	}
	return shape.Parts[0].Points
}

// Road opens the id and the properties of the segment's road.
func (s Segment) Road(r *hashdag.Reader) (id, properties []byte) {
	return record.SplitHead(r.Open(s.road, format.KindRoad).Payload)
}

// Take is [record.Record.Take] for a segment, drawn from To to From if reversed.
// The payloads are its road's head and the [StoredLine] of its geometry.
func (s Segment) Take(r *hashdag.Reader, dst []byte, reversed, skipGeometry bool) []byte {
	head := r.Take(s.road, format.KindRoad).Payload
	switch dst = append(dst, `"geometry":`...); {
	case skipGeometry:
		dst = append(dst, "null"...)
	case reversed:
		dst = appendReversed(dst, r.Take(s.line, format.KindLine).Payload)
	default:
		dst = append(dst, r.Take(s.line, format.KindLine).Payload...)
	}
	return append(append(append(dst, ','), head...), ',')
}

const (
	lineStart = `{"coordinates":[`
	lineEnd   = `],"type":"LineString"}`
)

// appendReversed appends a LineString with its positions in the opposite order,
// and any other text as it is.
func appendReversed(dst, line []byte) []byte {
	positions, starts := bytes.CutPrefix(line, []byte(lineStart))
	positions, ends := bytes.CutSuffix(positions, []byte(lineEnd))
	if !starts || !ends {
		return append(dst, line...)
	}
	dst = append(dst, lineStart...)
	for end, i := len(positions), len(positions)-1; i >= 0; i-- {
		if i == 0 {
			dst = append(dst, positions[:end]...)
		} else if positions[i] == '[' {
			dst, end = append(append(dst, positions[i:max(i, end)]...), ','), i-1
		}
	}
	return append(dst, lineEnd...)
}

// StoredLine returns the text that is hashed for a segment that an answer draws
// as geometry. It accepts any text.
func StoredLine(geometry []byte) []byte {
	if reversed := appendReversed(make([]byte, 0, len(geometry)), geometry); bytes.Compare(reversed, geometry) < 0 {
		return reversed
	}
	return geometry
}

// Millimeters returns the length of a line as a segment has it: the sum of its
// edges' lengths in order, rounded, and at least 1.
func Millimeters(points []feature.Point) int {
	meters, last := 0.0, exact.Unit(points[0])
	for _, p := range points[1:] {
		next := exact.Unit(p)
		meters, last = meters+exact.Meters(exact.Chord2(last, next)), next
	}
	return max(int(exact.Millimeters(meters)), 1)
}

// A draft is a segment with its geometry, in memory.
type draft struct {
	Segment
	topology.Line
}

// reverse turns the segment round, in slices of its own.
func (d *draft) reverse() {
	d.From, d.To, d.Forward, d.Backward, d.ends = d.To, d.From, d.Backward, d.Forward, [2]bool{d.ends[1], d.ends[0]}
	d.Line = topology.Line{Points: slices.Clone(d.Line.Points), Positions: slices.Clone(d.Positions)}
	slices.Reverse(d.Line.Points)
	slices.Reverse(d.Positions)
}

// write turns the segment the way that it is stored, measures it and writes it.
func (d *draft) write(w *hashdag.Writer, road hashdag.Link) hashdag.Link {
	// No position's text begins another's, so the first that differ decide.
	for i, last := 0, len(d.Positions)-1; i < last-i; i++ {
		if order := bytes.Compare(d.Positions[i], d.Positions[last-i]); order != 0 {
			if order > 0 {
				d.reverse()
			}
			break
		}
	}
	d.Millimeters = Millimeters(d.Line.Points)
	var scratch [512]byte
	text := append(scratch[:0], lineStart...)
	for _, position := range d.Positions {
		text = append(append(text, position...), ',')
	}
	line := w.Add(format.KindLine, append(text[:len(text)-1], lineEnd...))
	d.Tie = tie(road, line)
	payload := hashdag.AppendInt(hashdag.AppendInt(hashdag.AppendInt(scratch[:0], d.From), d.To), d.Millimeters)
	return w.Add(format.KindSegment, append(payload, byte(flags(d.Forward, d.Backward, d.ends[0], d.ends[1]))), road, line)
}
