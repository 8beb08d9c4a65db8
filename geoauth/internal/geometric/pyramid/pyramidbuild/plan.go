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
	Thinned int // tiles of the top zoom that lack features or detail
	Wanted  int // the zoom that the data calls for, if the layer is too large to reach it; else 0

	flags  pyramid.Flags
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
	p := &Plan{Top: top}
	return p, p.draw(ctx, tiler, features, nil, mostCost)
}

// draw goes zoom by zoom, so that it can stop at any.
func (p *Plan) draw(ctx context.Context, tiler Tiler, features []feature.Feature, changed []feature.Box, limit int64) error {
	world, fields, err := tiler(features)
	if err != nil {
		return err
	}
	p.fields = fields
	p.world = new(cell)
	level := []job{{world, p.world, changed}}
	if p.Top == AutoZoom {
		return p.chooseAndDraw(ctx, level, allowanceOf(features))
	}
	var costs ledger
	for z := 0; ; z++ {
		if err := drawAll(ctx, level, drawer(z == p.Top)); err != nil {
			return err
		}
		costs.add(cost(level))
		p.Thinned = thinned(level)
		level = slices.DeleteFunc(level, isUniform)
		if z == p.Top || len(level) == 0 {
			return nil
		}
		if 4*len(level) > mostTiles || costs.after(1) > limit {
			return fmt.Errorf("%w at zoom %d: choose a top zoom of %d or less, or leave it to the data", ErrTooLarge, z+1, z)
		}
		level = split(level)
	}
}

// chooseAndDraw adds zooms while they are expected to fit the allowance.
func (p *Plan) chooseAndDraw(ctx context.Context, level []job, a allowance) error {
	p.flags = pyramid.Auto
	var costs ledger
	for z := 0; ; z++ {
		// The top zoom is drawn differently, so the choice comes first, from what this zoom and the next should cost.
		full := 4*len(level) > mostTiles
		top := full || costs.after(2) >= a.upTo(z+1, false)
		if err := drawAll(ctx, level, drawer(top)); err != nil {
			return err
		}
		costs.add(cost(level))
		p.Thinned = thinned(level)
		if top && !full && costs.after(1) < a.upTo(z+1, p.Thinned > 0) && (p.Thinned > 0 || z < a.accurate) {
			top = false
			if err := drawAll(ctx, level, drawBelowTop); err != nil {
				return err
			}
		}
		level = slices.DeleteFunc(level, isUniform)
		if len(level) == 0 {
			p.Top = max(z, streetZoom)
			return nil
		}
		if top {
			p.Top = z
			if z < a.accurate {
				p.Wanted = a.accurate
				p.flags |= pyramid.Short
			}
			return nil
		}
		level = split(level)
	}
}

func isUniform(j job) bool { return j.cell.Uniform }

func cost(level []job) (n int64) {
	for _, j := range level {
		n += tileCost + int64(len(j.cell.Content))
	}
	return n
}

func thinned(level []job) (n int) {
	for _, j := range level {
		if j.cell.Thinned {
			n++
		}
	}
	return n
}

// A topTile is a Tile that looks different at the top zoom.
type topTile interface{ DrawTop() Drawing }

// drawer returns what draws a tile of the top zoom, or of another.
func drawer(top bool) func(job) {
	return func(j job) {
		if t, ok := j.tile.(topTile); ok && top {
			j.cell.Drawing = t.DrawTop()
		} else {
			j.cell.Drawing = j.tile.Draw()
		}
	}
}

// drawBelowTop corrects a tile that was drawn for the top zoom.
func drawBelowTop(j job) {
	if _, ok := j.tile.(topTile); ok {
		j.cell.Drawing = j.tile.Draw()
	}
}

func drawAll(ctx context.Context, level []job, draw func(job)) error {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(level)) {
		group.Go(func() {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(level) {
					return
				}
				draw(level[i])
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
