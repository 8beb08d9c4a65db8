// Package pyramid keeps a layer's vector tiles in a hashed quadtree.
//
//	kind 96, pyramid:  the uvarints top zoom and version shown, and a byte of [Flags];
//	                   the fields, the cell of tile 0/0/0, and the
//	                   newest change unless the version shown is 0
//	kind 97, fields:   a JSON object of the properties' types
//	kind 98, quad:     a mask of the quarters that have a cell, and bit 4 if the tile has
//	                   content; those cells, and the content
//	kind 99, fill:     the content of this tile and of all beneath it
//	kind 100, content: the features, keys and values of a tile's layer
//	kind 101, change:  the uvarint version of an edit and its boxes; the change before it, if any
//
// The tree ends where a tile is empty or lies inside polygons, so its size follows the length of
// the outlines and not their area.
package pyramid

import (
	"math"
	"math/bits"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// MaxZoom is the highest zoom that a pyramid can have.
const MaxZoom = 22

// HasContent is the bit of a quad's mask that follows those of its quarters.
const HasContent = 1 << 4

// Accuracy returns how many metres a vertex can be from its place at a top zoom, rounded up to centimetres.
// It is half the diagonal of a tile's unit on the equator, where units are largest, and a hundredth more.
func Accuracy(top int) float64 { return math.Ceil(700_000/float64(int(1)<<top)) / 100 }

// Flags tell the source how a pyramid was drawn.
type Flags byte

// The flags of a pyramid.
const (
	Auto    Flags = 1 << iota // the top zoom was left to the data
	Snapped                   // polygons are valid, and the top zoom is not simplified; the first release drew otherwise
	Short                     // the top zoom is less accurate than the data calls for, because the layer is large
)

// A Pyramid is an opened pyramid. It lasts as long as its Reader.
type Pyramid struct {
	Top   int    // the highest zoom
	Shown uint64 // the version that the tiles show, or 0 if no edit has come since

	Flags Flags

	FieldsRef, Cell, Change hashdag.Ref // its children; Change is zero if Shown is

	r *hashdag.Reader
}

// Open opens a pyramid node.
func Open(r *hashdag.Reader, ref hashdag.Ref) Pyramid {
	n := r.Open(ref, format.KindPyramid)
	f := hashdag.Fields(n.Payload)
	p := Pyramid{Top: f.Int(), Shown: f.Uvarint(), Flags: Flags(f.Byte()), r: r, FieldsRef: n.Child(0), Cell: n.Child(1)}
	if p.Shown != 0 {
		p.Change = n.Child(2)
	}
	return p
}

// Fields returns the JSON object of the properties' types.
func (p Pyramid) Fields() []byte { return p.r.Open(p.FieldsRef, format.KindFields).Payload }

// Take takes the content of a tile, for an answer that carries it. That of an empty tile is nil.
func (p Pyramid) Take(z, x, y int) []byte {
	for ref := p.Cell; ref != 0; {
		n := p.r.OpenAny(ref)
		if n.Kind == format.KindFill || z == 0 && n.Payload[0]&HasContent != 0 {
			return p.r.Take(n.Child(n.Len()-1), format.KindContent).Payload
		}
		z--
		if z < 0 {
			break
		}
		east, south := x>>z&1, y>>z&1
		ref = Quarter(&n, east+2*south)
	}
	return nil
}

// Quarter returns the cell of one quarter of a quad, or zero.
func Quarter(n *hashdag.Node, i int) hashdag.Ref {
	mask := n.Payload[0]
	if mask>>i&1 == 0 {
		return 0
	}
	// Only quarters that have a cell have a child, so count those before this one.
	return n.Child(bits.OnesCount8(mask & (1<<i - 1)))
}
