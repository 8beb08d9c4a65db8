package network

import (
	"encoding/binary"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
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

	// Whether its road's line ends at From, and at To. Only edits read them: such a
	// junction stays when the other roads there are removed.
	FromIsEnd, ToIsEnd bool
	// Whether its road is drawn from From to To, and back. Only a source reads them, for tags such as
	// oneway:bicycle. So both are false in a network without profiles.
	DrawnForward, DrawnBackward bool

	RoadRef, LineRef hashdag.Ref // the nodes of its texts
}

// The flags of a segment's node.
const (
	segmentForward = 1 << iota
	segmentBackward
	segmentFromIsEnd
	segmentToIsEnd
	segmentDrawnForward
	segmentDrawnBackward
)

// The children of a segment's node.
const (
	roadChild = iota
	lineChild
)

// AppendSegment appends the payload of a segment's node.
func AppendSegment(dst []byte, s *Segment) []byte {
	flags := flagIf(s.Forward, segmentForward) | flagIf(s.Backward, segmentBackward)
	flags |= flagIf(s.FromIsEnd, segmentFromIsEnd) | flagIf(s.ToIsEnd, segmentToIsEnd)
	flags |= flagIf(s.DrawnForward, segmentDrawnForward) | flagIf(s.DrawnBackward, segmentDrawnBackward)
	dst = hashdag.AppendInt(dst, s.From)
	dst = hashdag.AppendInt(dst, s.To)
	dst = hashdag.AppendInt(dst, s.Millimeters)
	return append(dst, byte(flags))
}

// OpenSegment opens a segment's node, and neither of its texts.
func OpenSegment(r *hashdag.Reader, ref hashdag.Ref) Segment {
	n := r.Open(ref, format.KindSegment)
	f := hashdag.Fields(n.Payload)
	s := Segment{From: f.Int(), To: f.Int(), Millimeters: f.Int()}
	flags := f.Byte()
	s.Forward = flags&segmentForward != 0
	s.Backward = flags&segmentBackward != 0
	s.FromIsEnd = flags&segmentFromIsEnd != 0
	s.ToIsEnd = flags&segmentToIsEnd != 0
	s.DrawnForward = flags&segmentDrawnForward != 0
	s.DrawnBackward = flags&segmentDrawnBackward != 0
	road := r.Link(n.Child(roadChild))
	line := r.Link(n.Child(lineChild))
	s.RoadRef, s.LineRef = road.Ref, line.Ref
	s.Tie = Tie(road, line)
	return s
}

// tieBits is the size of a segment's tie.
const tieBits = 24

// Tie returns a pseudo-random number from 1 to 2²⁴, made of the first bits of the
// labels of a segment's texts. It depends on them alone, so an edited network has
// the routes of a fresh publish.
func Tie(road, line hashdag.Link) int {
	mixed := binary.BigEndian.Uint32(road.Label[:]) ^ binary.BigEndian.Uint32(line.Label[:])
	return 1 + int(mixed>>(32-tieBits))
}

// Points opens the segment's geometry and returns its points, from From to To.
// No point follows itself.
func (s Segment) Points(r *hashdag.Reader) []feature.Point {
	shape, err := feature.ParseShape(r.Open(s.LineRef, format.KindLine).Payload)
	if err != nil {
		r.Fail(hashdag.ErrDamaged)
	}
	return shape.Parts[0].Points
}

// Road opens the id and the properties of the segment's road.
func (s Segment) Road(r *hashdag.Reader) (id, properties []byte) {
	return record.SplitHead(r.Open(s.RoadRef, format.KindRoad).Payload)
}

// Take is [record.Record.Take] for a segment, drawn from To to From if reversed.
// The payloads are its road's head and the [StoredLine] of its geometry.
func (s Segment) Take(r *hashdag.Reader, dst []byte, reversed, skipGeometry bool) []byte {
	head := r.Take(s.RoadRef, format.KindRoad).Payload
	dst = append(dst, `"geometry":`...)
	switch {
	case skipGeometry:
		dst = append(dst, "null"...)
	case reversed:
		dst = appendReversed(dst, r.Take(s.LineRef, format.KindLine).Payload)
	default:
		dst = append(dst, r.Take(s.LineRef, format.KindLine).Payload...)
	}
	dst = append(dst, ',')
	dst = append(dst, head...)
	return append(dst, ',')
}
