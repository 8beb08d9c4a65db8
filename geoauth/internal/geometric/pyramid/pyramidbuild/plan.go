// Package pyramidbuild draws, writes and redraws the tiles that package pyramid reads.
// It knows no tile format: it is handed a [Tiler].
//
// A layer that fits in memory is given to the Tiler at once, and drawn zoom by zoom until the top zoom is reached.
// A larger one is sorted into a [catalog] on disk. A sample of each zoom's tiles then settles the top zoom, and each
// tile is sifted from the features that meet it. Where all of those fit in memory, so is everything beneath the tile.
package pyramidbuild

import (
	"context"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	public "github.com/geoauth/gisd/geoauth/internal/pyramid"
)

type (
	// Tiler is public, as are the two below, and so cannot move from the package that declares it.
	Tiler = public.Tiler
	// Tile is one square of the map.
	Tile = public.Tile
	// Drawing is a drawn tile.
	Drawing = public.Drawing
)

// AutoZoom leaves the top zoom to the data.
const AutoZoom = -1

// ErrTooLarge means that a top zoom needs more tiles than a pyramid may have.
var ErrTooLarge = errors.New("the tiles would be too many")

func tooLargeAt(z int) error {
	return fmt.Errorf("%w at zoom %d: choose a top zoom of %d or less, or leave it to the data", ErrTooLarge, z, z-1)
}

// CheckZoom reports why z cannot be a top zoom, or nil.
func CheckZoom(z int) error {
	if z < 0 || z > pyramid.MaxZoom {
		return fmt.Errorf("the top zoom must be from 0 to %d", pyramid.MaxZoom)
	}
	return nil
}

// Options say how to draw.
type Options struct {
	Tiler  Tiler
	Budget budget.Budget
	// Drawing, unless it is nil, is told the zoom of each tile before that is drawn, from any goroutine.
	Drawing func(zoom int)
}

// A Plan is a pyramid, or a part of one, that has been drawn and not yet written. It must be closed.
type Plan struct {
	Top     int
	Thinned int // tiles of the top zoom that lack features or detail
	Wanted  int // the zoom that the data calls for, if the layer is too large to reach it; else 0

	flags  pyramid.Flags
	fields []byte
	world  *cell

	// These are set if the cells are not in memory.
	file   *scratch
	budget budget.Budget
}

// Close removes the plan's temporary file, if it has one.
func (p *Plan) Close() {
	if p.file != nil {
		p.file.close()
	}
}

// Draw draws all tiles down to the zoom top, which may be [AutoZoom].
func Draw(ctx context.Context, all *spool.Spool, top int, o Options) (*Plan, error) {
	each := func(yield func(feature.Feature) bool) error {
		for batch, err := range all.Batches() {
			if err != nil {
				return err
			}
			for _, f := range batch {
				if !yield(f) {
					return nil
				}
			}
		}
		return nil
	}
	features, spare, err := load(each, all.Len(), o.Budget)
	if err == nil {
		p := &Plan{Top: top}
		err = p.drawInMemory(ctx, o, features, spare, nil, mostCost)
		if err == nil {
			return p, nil
		}
	}
	if !errors.Is(err, errNoRoom) {
		return nil, err
	}
	c, err := newCatalog(ctx, each, o)
	if err != nil {
		return nil, err
	}
	defer c.close()
	return drawFromCatalog(ctx, o, c, top)
}

// drawInMemory draws what meets the changed boxes, or everything if they are nil. It returns errNoRoom if the
// tiles take more than the spare bytes, and [ErrTooLarge] if those of a given top zoom cost more than limit.
func (p *Plan) drawInMemory(ctx context.Context, o Options, features []feature.Feature, spare int64, changed []feature.Box, limit int64) error {
	world, fields, err := o.Tiler(features)
	if err != nil {
		return err
	}
	p.fields = fields
	p.world = new(cell)
	level := []job{{tile: world, cell: p.world, changed: changed, weight: 1}}
	d := inMemory(ctx, o, spare)
	if p.Top == AutoZoom {
		return d.choose(p, level, allowanceOf(features))
	}
	return d.reach(p, level, limit)
}
