// Package tiles draws features as Mapbox Vector Tiles, for a source to sign.
//
// Each tile clips what the tile above it kept, in longitude and latitude, where edges are straight.
// It then projects to Web Mercator, rounds to its 4,096 units and, below the top zoom, simplifies to within
// one of them. Its polygons are rounded and simplified together, so each is valid and neighbours keep their
// common border. A feature smaller than a unit is drawn one unit large.
//
// Features are drawn from the largest to the smallest, and those of one size in an order that their
// ids decide. A tile that would be too large is simplified further, and then loses its last features.
// So a tile needs only its first features, and a sieve picks them from a layer that does not fit in memory.
package tiles

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/tiles/internal/mercator"
)

const (
	extent = 4096
	buffer = 64 // units around a tile, so that strokes and symbols are not cut at its sides
)

// Render is a [source.Tiler].
func Render(features []feature.Feature) (world source.Tile, fields []byte, err error) {
	t := newTable()
	items := make([]item, len(features))
	ranks := make([]rank, 0, len(features))
	for i, f := range features {
		shape, err := feature.ParseShape(f.Geometry)
		if err == nil {
			items[i], err = t.add(f)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("feature %d: %w", i+1, err)
		}
		for _, p := range piecesOf(&items[i], shape) {
			ranks = append(ranks, rankOf(p))
		}
	}
	slices.SortFunc(ranks, rank.compare)
	pieces := make([]*piece, len(ranks))
	for i, r := range ranks {
		pieces[i] = r.piece
	}
	return newTile(t, pieces, 0, 0, 0), t.fields(), nil
}

type tile struct {
	table   *table
	pieces  []*piece // those of the tile above, until it is drawn
	z, x, y int
	bound   orb.Bound // with the buffer
	clipped bool      // the pieces are its own

	// These are set by a sieve.
	size    int64 // the bytes of the pieces
	finest  int32 // the finest grid that they still suit, if memory ran out
	partial bool  // the last pieces are left out
}

func newTile(table *table, pieces []*piece, z, x, y int) *tile {
	corner := func(dx, dy float64) orb.Point {
		across, down := math.Ldexp(float64(x)+dx, -z), math.Ldexp(float64(y)+dy, -z)
		return orb.Point{float64(360*across) - 180, mercator.Latitude(down)}
	}
	const margin = 1.0 * buffer / extent
	return &tile{table: table, pieces: pieces, z: z, x: x, y: y, bound: orb.Bound{Min: corner(-margin, 1+margin), Max: corner(1+margin, -margin)}}
}

// project returns a position in the tile's units. Its products are by powers of two, so exact on every processor.
func (t *tile) project(p orb.Point) orb.Point {
	scale := float64(int(1) << t.z)
	down := mercator.Down(p[1])
	return orb.Point{((p[0]+180)/360*scale - float64(t.x)) * extent, (down*scale - float64(t.y)) * extent}
}

func (t *tile) Bounds() feature.Box {
	return feature.Box{W: t.bound.Min[0], S: t.bound.Min[1], E: t.bound.Max[0], N: t.bound.Max[1]}
}

// Quarter does not need the tile to have been drawn.
func (t *tile) Quarter(i int) source.Tile {
	t.clip()
	return newTile(t.table, t.pieces, t.z+1, 2*t.x+i%2, 2*t.y+i/2)
}

func (t *tile) Draw() source.Drawing { return t.draw(false) }

// DrawTop draws the tile without simplifying, if it then fits.
func (t *tile) DrawTop() source.Drawing { return t.draw(true) }

// clip gives the tile pieces of its own, unless it has them.
func (t *tile) clip() {
	if t.clipped {
		return
	}
	above := t.pieces
	t.pieces = nil
	t.clipped = true
	for _, p := range above {
		if clipped := p.clip(t.bound); clipped != nil {
			t.pieces = append(t.pieces, clipped)
		}
	}
}

func (t *tile) draw(top bool) source.Drawing {
	t.clip()
	d := source.Drawing{Uniform: !slices.ContainsFunc(t.pieces, func(p *piece) bool { return !p.fills })}
	if len(t.pieces) > 0 {
		// A uniform tile stands for every zoom beneath it, so it must not matter which is the top.
		d.Content, d.Thinned = t.encode(top || d.Uniform)
	}
	return d
}
