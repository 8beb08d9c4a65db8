package pyramid

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	public "github.com/geoauth/gisd/geoauth/internal/pyramid"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// These are public, and so cannot move from the package that declares them.
type (
	Tiler   = public.Tiler
	Tile    = public.Tile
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
	if z < 0 || z > MaxZoom {
		return fmt.Errorf("the top zoom must be from 0 to %d", MaxZoom)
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
	p.fields, p.world = fields, new(cell)
	allowed := min(budget(features), limit/8)
	var spent, before int64
	for z, level := 0, []job{{world, p.world, changed}}; ; z++ {
		if err := drawAll(ctx, level); err != nil {
			return err
		}
		cost := int64(len(level)) * tileCost
		p.Thinned = 0
		for _, j := range level {
			if cost += int64(len(j.cell.Content)); j.cell.Thinned {
				p.Thinned++
			}
		}
		level = slices.DeleteFunc(level, func(j job) bool { return j.cell.Uniform })
		// The next zoom is taken to grow as this one did.
		growth := min(float64(cost)/float64(max(before, 1)), 4)
		spent, before = spent+cost, cost
		next, crowd := spent+int64(growth*float64(cost)), 4*len(level) > mostTiles
		switch {
		case p.Top != AutoZoom:
			if z < p.Top && (crowd || next > limit) {
				return fmt.Errorf("%w at zoom %d: choose a top zoom of %d or less, or leave it to the data", ErrTooLarge, z+1, z)
			}
		case len(level) == 0:
			p.Top = max(z, streetZoom)
		case crowd, z == MaxZoom, next > 2*allowed+crowdBudget, p.Thinned == 0 && (z >= streetZoom || next > allowed):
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
			for i := int(next.Add(1)) - 1; i < len(level) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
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
				j.cell.quarters[i], below = q.cell, append(below, q)
			}
		}
	}
	return below
}

// Write stores a plan that [Draw] made.
func (p *Plan) Write(w *hashdag.Writer) hashdag.Link { return p.write(w, Pyramid{}) }

// write stores the plan over the cells of old, and under its changes.
func (p *Plan) write(w *hashdag.Writer, old Pyramid, change ...hashdag.Link) hashdag.Link {
	c := cellWriter{w: w, r: old.r, fills: map[string]hashdag.Link{}}
	world := c.write(p.world, old.cell, p.Top)
	if world.Ref == 0 {
		world = w.Add(format.KindQuad, []byte{0})
	}
	head := Pyramid{Top: p.Top, Shown: old.Shown, auto: p.auto}
	return head.write(w, append([]hashdag.Link{w.Add(format.KindFields, p.fields), world}, change...)...)
}

type cellWriter struct {
	w     *hashdag.Writer
	r     *hashdag.Reader
	fills map[string]hashdag.Link // by content: the inside of a polygon is stored once
}

// write returns the zero Link for a cell that is empty at every zoom.
func (cw cellWriter) write(c *cell, old hashdag.Ref, zoomsBelow int) hashdag.Link {
	switch {
	case c == nil && old != 0:
		return cw.r.Link(old)
	case c == nil, c.Uniform && len(c.Content) == 0:
		return hashdag.Link{}
	case c.Uniform:
		fill, ok := cw.fills[string(c.Content)]
		if !ok {
			fill = cw.w.Add(format.KindFill, nil, cw.w.Add(format.KindContent, c.Content))
			cw.fills[string(c.Content)] = fill
		}
		return fill
	}
	mask, children := byte(0), make([]hashdag.Link, 0, 5)
	for i := 0; i < len(c.quarters) && zoomsBelow > 0; i++ {
		was := old // a fill is each of its own quarters
		if old != 0 {
			if n := cw.r.OpenAny(old); n.Kind == format.KindQuad {
				was = quarter(&n, i)
			}
		}
		if link := cw.write(c.quarters[i], was, zoomsBelow-1); link.Ref != 0 {
			mask, children = mask|1<<i, append(children, link)
		}
	}
	if len(c.Content) > 0 {
		mask, children = mask|hasContent, append(children, cw.w.Add(format.KindContent, c.Content))
	}
	if mask == 0 {
		return hashdag.Link{}
	}
	return cw.w.Add(format.KindQuad, []byte{mask}, children...)
}
