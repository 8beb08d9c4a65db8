package tiles

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

// mostPieces is more than fit in a tile: a feature with a point takes 11 bytes.
const mostPieces = maxContent / 10

// What a piece takes until its tile is drawn, in bytes.
const (
	pieceBytes    = 250
	propertyBytes = 90 // for its entries in the table
	textBytes     = 3  // for each byte of its id and properties
	partBytes     = 32
	vertexBytes   = 16
	clippingBytes = 32  // for each vertex, in the tiles beneath
	roundingBytes = 160 // for each edge of a polygon that leaves a pixel
)

// A sieve keeps what one tile needs of any number of features, in bounded memory.
//
// It starts by keeping all that lies in the tile, which serves the tiles beneath as well. Pieces that come too late in
// the order of drawing to fit the tile are dropped. When memory runs out, it drops the vertices that rounding to a grid
// would merge anyway, for each grid in turn, and the tile is then drawn no finer. Only after that does it drop
// pieces that might have fitted, the last first.
type sieve struct {
	tile   *tile
	bounds []orb.Bound // of tile 0/0/0, and so on down to this one
	memory int64

	held     []heldPiece
	polygons int   // among them
	weight   int64 // their bytes
	bar      rank  // the first that was dropped, if the tile is partial
	err      error
}

type heldPiece struct {
	rank
	properties []byte // they are read once the piece is sure to stay
	weight     int64
}

// Sift returns this tile as drawn from the features that feed offers, within about memory bytes. Each offer returns the
// greatest [tile.Rank] that is still of use, and keeps none of the feature's bytes. The result is whole
// if it has all of the features, so that its quarters can be drawn from it.
func (t *tile) Sift(memory int64, feed func(offer func(feature.Feature) uint64) error) (_ source.Tile, whole bool, _ error) {
	s := &sieve{tile: newTile(newTable(), nil, t.z, t.x, t.y), memory: memory}
	for up := t.z; up >= 0; up-- {
		s.bounds = append(s.bounds, newTile(nil, nil, t.z-up, t.x>>up, t.y>>up).bound)
	}
	if err := feed(s.offer); err != nil || s.err != nil {
		return nil, false, cmp.Or(err, s.err)
	}
	return s.tile, s.tile.finest == 0 && !s.tile.partial, s.finish()
}

func (s *sieve) offer(f feature.Feature) uint64 {
	shape, err := feature.ParseShape(f.Geometry)
	if err != nil {
		s.err = fmt.Errorf("feature %.80q: %w", f.Key(), err)
		return 0
	}
	it := &item{text: bytes.Clone(f.ID)}
	for _, p := range piecesOf(it, shape) {
		r := rankOf(p)
		if s.tile.partial && r.compare(s.bar) >= 0 {
			continue
		}
		r.piece = s.clip(p)
		if r.piece != nil {
			s.hold(heldPiece{rank: r, properties: bytes.Clone(f.Properties)})
		}
	}
	if s.tile.partial {
		return s.bar.number()
	}
	return math.MaxUint64
}

// clip cuts a piece as each tile above would have, since that decides the last bits of the new vertices.
func (s *sieve) clip(p *piece) *piece {
	if within(p.bound, s.tile.bound) {
		return p
	} else if !p.bound.Intersects(s.tile.bound) {
		return nil
	}
	for _, b := range s.bounds {
		p = p.clip(b)
		if p == nil {
			return nil
		}
	}
	for i := range p.parts {
		p.parts[i].points = slices.Clone(p.parts[i].points) // they may be a little of a long array
	}
	return p
}

func (s *sieve) hold(h heldPiece) {
	s.shrink(&h)
	s.held = append(s.held, h)
	s.weight += h.weight
	if h.piece.kind == polygons {
		s.polygons++
	}
	// Each limit is passed by a third, so that sorting is rare.
	full := s.weight > s.memory
	if !full && len(s.held) <= mostPieces*4/3 && s.polygons <= mostPolygons*4/3 {
		return
	}
	s.sort()
	s.keep(math.MaxInt64)
	if !full {
		return
	}
	target := s.memory - s.memory/8
	for _, grid := range grids {
		if s.weight > target && grid > s.tile.finest {
			s.coarsen(grid)
		}
	}
	s.keep(target)
}

func (s *sieve) sort() {
	slices.SortFunc(s.held, func(a, b heldPiece) int { return a.compare(b.rank) })
}

// keep drops the sorted pieces that come after some weight, or too late to be drawn. It keeps at least one.
func (s *sieve) keep(weight int64) {
	s.weight, s.polygons = 0, 0
	for i, h := range s.held {
		if i == mostPieces || s.polygons == mostPolygons || i > 0 && s.weight+h.weight > weight {
			s.tile.partial = true
			s.bar = rank{h.size, h.hash, &piece{item: h.piece.item, kind: h.piece.kind}}
			s.held = slices.Delete(s.held, i, len(s.held))
			return
		}
		s.weight += h.weight
		if h.piece.kind == polygons {
			s.polygons++
		}
	}
}

func (s *sieve) coarsen(grid int32) {
	s.tile.finest = grid
	s.weight = 0
	for i := range s.held {
		s.shrink(&s.held[i])
		s.weight += s.held[i].weight
	}
}

// shrink reduces a piece to what the tile's finest grid needs, and weighs it.
func (s *sieve) shrink(h *heldPiece) {
	p := h.piece
	edges, drawing := 0, 0
	if s.tile.finest == 0 {
		edges = p.vertices()
		drawing = clippingBytes * edges
	} else if p.kind != points {
		edges = s.tile.reduce(p)
	}
	if p.kind == polygons {
		drawing += roundingBytes * edges
	}
	h.weight = h.restingWeight() + int64(drawing)
}

// restingWeight leaves out what drawing the piece takes.
func (h *heldPiece) restingWeight() int64 {
	p := h.piece
	geometry := partBytes*len(p.parts) + vertexBytes*p.vertices()
	text := textBytes*(len(p.item.text)+len(h.properties)) + propertyBytes*bytes.Count(h.properties, []byte(`":`))
	return int64(pieceBytes + geometry + text)
}

// Size returns about the bytes that a sifted tile holds while it is not being drawn.
func (t *tile) Size() int64 { return t.size }

// finish hands the pieces to the tile.
func (s *sieve) finish() error {
	s.sort()
	t := s.tile
	t.clipped = true
	t.pieces = make([]*piece, len(s.held))
	for i, h := range s.held {
		t.pieces[i] = h.piece
		t.size += h.restingWeight()
		it := h.piece.item
		if it.numbered || it.tags != nil { // another piece of the feature came first
			continue
		}
		f := feature.Feature{ID: it.text, Properties: h.properties}
		read, err := t.table.add(f)
		if err != nil {
			return fmt.Errorf("feature %.80q: %w", f.Key(), err)
		}
		*it = read
	}
	t.table.keys, t.table.values = nil, nil
	return nil
}
