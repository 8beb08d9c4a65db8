// Package pyramidbuild draws, writes and redraws the tiles that package pyramid reads.
// It knows no tile format: it is handed a [Tiler].
package pyramidbuild

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geoauth/gisd/geoauth/feature"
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

// The budget counts bytes and never seconds, so that the same features give the same pyramid.
const (
	tileCost    = 256      // what a tile costs beside its content
	leastBudget = 1 << 20  // for a small layer
	crowdBudget = 32 << 20 // more, with the budget doubled, while tiles lack features
	streetZoom  = 14       // at which a tile's unit is 60 cm; only crowded tiles call for more

	// A plan is held in memory, so even a zoom that was asked for has bounds.
	mostTiles       = 4 << 20
	mostCost  int64 = 4 << 30
)

// ErrTooLarge means that a top zoom needs more tiles than a pyramid may have.
var ErrTooLarge = errors.New("the tiles would be too many")

// CheckZoom reports why z cannot be a top zoom, or nil.
func CheckZoom(z int) error {
	if z < 0 || z > pyramid.MaxZoom {
		return fmt.Errorf("the top zoom must be from 0 to %d", pyramid.MaxZoom)
	}
	return nil
}

// A Plan is a pyramid, or a part of one, that has been drawn and not yet written.
type Plan struct {
	Top     int
	Thinned int // tiles of the top zoom that lack features

	auto   bool
	fields []byte
	world  *cell
}

// A cell is a drawn tile. A quarter that is nil stays as it was.
type cell struct {
	Drawing
	quarters [4]*cell
}

// A job is a tile to draw, and the changes that it meets: nil if all beneath it is to be drawn.
type job struct {
	tile    Tile
	cell    *cell
	changed []feature.Box
}

// Draw draws all tiles down to the zoom top, which may be [AutoZoom].
func Draw(ctx context.Context, tiler Tiler, features []feature.Feature, top int) (*Plan, error) {
	p := &Plan{Top: top, auto: top == AutoZoom}
	return p, p.draw(ctx, tiler, features, nil, mostCost)
}

// budget is twice the length of the features' text.
func budget(features []feature.Feature) (n int64) {
	for _, f := range features {
		n += int64(len(f.ID) + len(f.Properties) + len(f.Geometry))
	}
	return max(2*n, leastBudget)
}

// draw goes zoom by zoom, so that it can stop at any.
func (p *Plan) draw(ctx context.Context, tiler Tiler, features []feature.Feature, changed []feature.Box, limit int64) error {
	world, fields, err := tiler(features)
	if err != nil {
		return err
	}
	p.fields = fields
	p.world = new(cell)
	allowed := min(budget(features), limit/8)
	var spent, before int64
	for z, level := 0, []job{{world, p.world, changed}}; ; z++ {
		if err := drawAll(ctx, level); err != nil {
			return err
		}
		cost := int64(len(level)) * tileCost
		p.Thinned = 0
		for _, j := range level {
			cost += int64(len(j.cell.Content))
			if j.cell.Thinned {
				p.Thinned++
			}
		}
		level = slices.DeleteFunc(level, func(j job) bool { return j.cell.Uniform })
		// The next zoom is taken to grow as this one did.
		growth := min(float64(cost)/float64(max(before, 1)), 4)
		spent += cost
		before = cost
		next := spent + int64(growth*float64(cost))
		crowd := 4*len(level) > mostTiles
		switch {
		case p.Top != AutoZoom:
			if z < p.Top && (crowd || next > limit) {
				return fmt.Errorf("%w at zoom %d: choose a top zoom of %d or less, or leave it to the data", ErrTooLarge, z+1, z)
			}
		case len(level) == 0:
			p.Top = max(z, streetZoom)
		case crowd, z == pyramid.MaxZoom, next > 2*allowed+crowdBudget, p.Thinned == 0 && (z >= streetZoom || next > allowed):
			p.Top = z
		}
		if z == p.Top || len(level) == 0 {
			return nil
		}
		level = split(level)
	}
}

func drawAll(ctx context.Context, level []job) error {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(level)) {
		group.Go(func() {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(level) {
					return
				}
				level[i].cell.Drawing = level[i].tile.Draw()
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

func split(level []job) []job {
	below := make([]job, 0, 4*len(level))
	for _, j := range level {
		for i := range j.cell.quarters {
			q := job{tile: j.tile.Quarter(i)}
			for _, box := range j.changed {
				if box.Meets(q.tile.Bounds()) {
					q.changed = append(q.changed, box)
				}
			}
			if j.changed == nil || q.changed != nil {
				q.cell = new(cell)
				j.cell.quarters[i] = q.cell
				below = append(below, q)
			}
		}
	}
	return below
}
