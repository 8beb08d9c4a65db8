package tiles

import (
	"bytes"
	"cmp"
	"hash/fnv"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A rank is the place of a piece in the order of drawing, which is the same in every tile.
type rank struct {
	size  float64 // width and height, before any clipping
	hash  uint64
	piece *piece
}

func rankOf(p *piece) rank {
	return rank{p.bound.Max[0] - p.bound.Min[0] + p.bound.Max[1] - p.bound.Min[1], scatter(p.item.text), p}
}

func (a rank) compare(b rank) int {
	if a.size != b.size {
		return cmp.Compare(b.size, a.size)
	} else if a.hash != b.hash {
		return cmp.Compare(a.hash, b.hash)
	}
	return cmp.Or(bytes.Compare(a.piece.item.text, b.piece.item.text), cmp.Compare(a.piece.kind, b.piece.kind))
}

// number puts a rank in one word. An earlier rank never has a greater number.
func (a rank) number() uint64 {
	if a.size > 0 {
		return math.MaxInt64 - math.Float64bits(a.size) // positive floats are ordered as their bits are
	}
	return 1<<63 | a.hash>>1
}

// Rank returns a number that is no greater than that of any piece of a feature.
func (*tile) Rank(id []byte, envelope feature.Box) uint64 {
	if envelope.W == -180 || envelope.E == 180 { // a line along 180° is on both sides of the map
		envelope.W, envelope.E = -180, 180
	}
	return rank{size: envelope.E - envelope.W + envelope.N - envelope.S, hash: scatter(id)}.number()
}

// scatter hashes an id, so that a thinned tile keeps an even sample of its points.
func scatter(id []byte) uint64 {
	h := fnv.New64a()
	h.Write(id)
	v := h.Sum64()
	return (v ^ v>>32) * 0x9e3779b97f4a7c15 // FNV leaves the high bits of short texts alike
}
