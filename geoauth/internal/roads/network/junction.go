package network

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Junction is a point with the ends of the segments that meet there.
type Junction struct {
	Point feature.Point
	Arcs  []Arc // by segment id; a loop has two, its start first
}

// An Arc is a segment as seen from one of its ends.
type Arc struct {
	Segment     uint64 // its id
	Other       int    // the junction at its other end
	Millimeters int
	Tie         int
	Out, In     bool // whether it may be driven away from this end, and towards it
	Reversed    bool // whether this end is the segment's To
}

// An arc's length and its flags are stored as one number, with the flags in the lowest bits.
const (
	arcOut = 1 << iota
	arcIn
	arcReversed

	arcLengthShift = iota
)

// flagIf returns flag if it is set, and otherwise 0.
func flagIf(set bool, flag int) int {
	if set {
		return flag
	}
	return 0
}

// AppendJunction appends a junction's value in the dictionary of junctions.
func AppendJunction(dst []byte, j Junction) []byte {
	dst = hashdag.AppendInt(dst, len(j.Arcs))
	lastSegment := uint64(0)
	for _, a := range j.Arcs {
		flags := flagIf(a.Out, arcOut) | flagIf(a.In, arcIn) | flagIf(a.Reversed, arcReversed)
		dst = binary.AppendUvarint(dst, a.Segment-lastSegment)
		dst = hashdag.AppendInt(dst, a.Other)
		dst = hashdag.AppendInt(dst, a.Millimeters<<arcLengthShift|flags)
		dst = hashdag.AppendInt(dst, a.Tie)
		lastSegment = a.Segment
	}
	return appendPoint(dst, j.Point)
}

// ReadJunction reads what [AppendJunction] wrote. It reuses the room of arcs.
func ReadJunction(f hashdag.Fields, arcs []Arc) Junction {
	arcs = arcs[:0]
	segment := uint64(0)
	for range f.Int() {
		segment += f.Uvarint()
		other := f.Int()
		packed := f.Int()
		arcs = append(arcs, Arc{
			Segment:     segment,
			Other:       other,
			Millimeters: packed >> arcLengthShift,
			Tie:         f.Int(),
			Out:         packed&arcOut != 0,
			In:          packed&arcIn != 0,
			Reversed:    packed&arcReversed != 0,
		})
	}
	return Junction{readPoint(f), arcs}
}

func appendPoint(dst []byte, p feature.Point) []byte {
	return outline.AppendPoints(dst, []feature.Point{p})
}

func readPoint(f hashdag.Fields) feature.Point {
	var room [1]feature.Point
	return outline.ReadPoints(room[:0], f)[0]
}

// AppendKey appends a junction's key: its number in big-endian bytes without
// leading zeros, which a dictionary keeps in numeric order.
func AppendKey(dst []byte, junction int) []byte {
	length := (bits.Len(uint(junction)) + 7) / 8
	for i := length - 1; i >= 0; i-- {
		dst = append(dst, byte(junction>>(8*i)))
	}
	return dst
}

// ReadKey is the inverse of [AppendKey].
func ReadKey(key []byte) (junction int) {
	for _, b := range key {
		junction = junction<<8 | int(b)
	}
	return junction
}

// Junction returns a junction that the network has named.
func (n *Network) Junction(id int) Junction {
	var key [8]byte
	value, _, ok := dict.Get(n.r, n.Parts[JunctionDict], AppendKey(key[:0], id))
	if !ok {
		n.r.Fail(fmt.Errorf("%w: junction %d is missing", hashdag.ErrDamaged, id))
	}
	return ReadJunction(value, make([]Arc, 0, 4))
}
