package network

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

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

// arcsOf returns a segment as seen from its From, and from its To.
func arcsOf(id uint64, s *Segment) (start, end Arc) {
	return Arc{id, s.To, s.Millimeters, s.Tie, s.Forward, s.Backward, false}, Arc{id, s.From, s.Millimeters, s.Tie, s.Backward, s.Forward, true}
}

func sortArcs(arcs []Arc) {
	slices.SortFunc(arcs, func(a, b Arc) int {
		return cmp.Or(cmp.Compare(a.Segment, b.Segment), flags(a.Reversed)-flags(b.Reversed))
	})
}

// flags packs booleans, the first in the lowest bit.
func flags(set ...bool) (packed int) {
	for i, on := range set {
		if on {
			packed |= 1 << i
		}
	}
	return packed
}

func appendJunction(dst []byte, j Junction) []byte {
	dst = hashdag.AppendInt(dst, len(j.Arcs))
	last := uint64(0)
	for _, a := range j.Arcs {
		dst = hashdag.AppendInt(binary.AppendUvarint(dst, a.Segment-last), a.Other)
		dst, last = hashdag.AppendInt(dst, 8*a.Millimeters+flags(a.Out, a.In, a.Reversed)), a.Segment
		dst = hashdag.AppendInt(dst, a.Tie)
	}
	return appendPoint(dst, j.Point)
}

// readJunction reuses the room of arcs.
func readJunction(f hashdag.Fields, arcs []Arc) Junction {
	arcs = arcs[:0]
	last := uint64(0)
	for range f.Int() {
		last += f.Uvarint()
		other, rest := f.Int(), f.Int()
		arcs = append(arcs, Arc{last, other, rest / 8, f.Int(), rest&1 != 0, rest&2 != 0, rest&4 != 0})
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

// appendKey appends an id in big-endian bytes without leading zeros, which a
// dictionary keeps in numeric order.
func appendKey(dst []byte, id int) []byte {
	for i := (bits.Len(uint(id))+7)/8 - 1; i >= 0; i-- {
		dst = append(dst, byte(id>>(8*i)))
	}
	return dst
}

func readKey(key []byte) (id int) {
	for _, b := range key {
		id = id<<8 | int(b)
	}
	return id
}

// Junction returns a junction that the network has named.
func (n *Network) Junction(id int) Junction {
	var key [8]byte
	value, _, ok := dict.Get(n.r, n.parts[junctionDict], appendKey(key[:0], id))
	if !ok {
		n.r.Fail(fmt.Errorf("%w: junction %d is missing", hashdag.ErrDamaged, id))
	}
	return readJunction(value, make([]Arc, 0, 4))
}

// scanJunctions yields the junctions from an id on, until yield returns false.
// The arcs last until it returns.
func (n *Network) scanJunctions(from int, yield func(id int, j Junction) bool) {
	var j Junction
	dict.Scan(n.r, n.parts[junctionDict], appendKey(nil, from), func(key, value []byte, _ hashdag.Ref) bool {
		j = readJunction(value, j.Arcs)
		return yield(readKey(key), j)
	})
}
