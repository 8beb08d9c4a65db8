// Package pyramid keeps a layer's vector tiles in a hashed quadtree. It does not draw them: it is
// handed a [Tiler].
//
//	kind 96, pyramid:  the uvarints top zoom and version shown, and a byte that is 1 if the top
//	                   zoom was left to the data; the fields, the cell of tile 0/0/0, and the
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
	"math/bits"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// MaxZoom is the highest zoom that a pyramid can have.
const MaxZoom = 22

const hasContent = 1 << 4

// A Pyramid is an opened pyramid. It lasts as long as its Reader.
type Pyramid struct {
	Top   int    // the highest zoom
	Shown uint64 // the version that the tiles show, or 0 if no edit has come since

	r                    *hashdag.Reader
	auto                 bool
	fields, cell, change hashdag.Ref
}

// Open opens a pyramid node.
func Open(r *hashdag.Reader, ref hashdag.Ref) Pyramid {
	n := r.Open(ref, format.KindPyramid)
	f := hashdag.Fields(n.Payload)
	p := Pyramid{Top: f.Int(), Shown: f.Uvarint(), auto: f.Byte() == 1, r: r, fields: n.Child(0), cell: n.Child(1)}
	if p.Shown != 0 {
		p.change = n.Child(2)
	}
	return p
}

func (p Pyramid) write(w *hashdag.Writer, children ...hashdag.Link) hashdag.Link {
	payload := append(hashdag.AppendInt(hashdag.AppendInt(nil, p.Top), int(p.Shown)), 0)
	if p.auto {
		payload[len(payload)-1] = 1
	}
	return w.Add(format.KindPyramid, payload, children...)
}

// Fields returns the JSON object of the properties' types.
func (p Pyramid) Fields() []byte { return p.r.Open(p.fields, format.KindFields).Payload }

// Take takes the content of a tile, for an answer that carries it. That of an empty tile is nil.
func (p Pyramid) Take(z, x, y int) []byte {
	for ref := p.cell; ref != 0; {
		n := p.r.OpenAny(ref)
		if n.Kind == format.KindFill || z == 0 && n.Payload[0]&hasContent != 0 {
			return p.r.Take(n.Child(n.Len()-1), format.KindContent).Payload
		}
		if z--; z < 0 {
			break
		}
		ref = quarter(&n, x>>z&1+2*(y>>z&1))
	}
	return nil
}

// quarter returns the cell of one quarter of a quad, or zero.
func quarter(n *hashdag.Node, i int) hashdag.Ref {
	mask := n.Payload[0]
	if mask>>i&1 == 0 {
		return 0
	}
	return n.Child(bits.OnesCount8(mask & (1<<i - 1)))
}
