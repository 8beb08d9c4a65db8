package pyramidbuild

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
)

// A job is a tile to draw.
type job struct {
	address
	tile    Tile
	cell    *cell
	changed []feature.Box // the changes that it meets: nil if all beneath it is to be drawn
	cost    int64         // once it is drawn
	weight  float64       // how many tiles it stands for, which is 1 except in a sample
}

// An address names a tile.
type address struct{ z, x, y int }

func (a address) below(quarter int) address {
	return address{a.z + 1, 2*a.x + quarter%2, 2*a.y + quarter/2}
}

// quarter returns the job of a quarter, and false if no change meets that.
func (j *job) quarter(i int) (job, bool) {
	q := job{address: j.below(i), tile: j.tile.Quarter(i), weight: j.weight}
	for _, box := range j.changed {
		if box.Meets(q.tile.Bounds()) {
			q.changed = append(q.changed, box)
		}
	}
	return q, j.changed == nil || q.changed != nil
}

// A topTile is a Tile that looks different at the top zoom.
type topTile interface{ DrawTop() Drawing }

// drawTile draws a tile of the top zoom, or of another.
func (o Options) drawTile(t Tile, zoom int, top bool) Drawing {
	if o.Drawing != nil {
		o.Drawing(zoom)
	}
	if t, ok := t.(topTile); ok && top {
		return t.DrawTop()
	}
	return t.Draw()
}

// A descent goes zoom by zoom, so that it can stop at any.
type descent struct {
	ctx     context.Context
	workers int
	// draw sets a job's cell and cost. One that was drawn for the top zoom may be drawn again for another.
	draw func(j *job, top bool) error
	// narrow returns the jobs whose quarters are to be drawn. The tiles are expected to have cost so much after those.
	narrow func(level []job, expected int64) ([]job, error)
}

// inMemory returns the descent that keeps every tile, and ends with errNoRoom if they take more than spare bytes.
func inMemory(ctx context.Context, o Options, spare int64) descent {
	var taken atomic.Int64
	draw := func(j *job, top bool) error {
		if _, differs := j.tile.(topTile); j.cost > 0 && !differs {
			return nil
		}
		j.cell.Drawing = o.drawTile(j.tile, j.z, top)
		before := j.cost
		j.cost = costOf(j.cell.Drawing)
		if taken.Add(j.cost-before+heldTileBytes) > spare {
			return errNoRoom
		}
		return nil
	}
	narrow := func(level []job, expected int64) ([]job, error) {
		if max(expected, taken.Load()+4*int64(len(level))*(tileCost+heldTileBytes)) > spare {
			return nil, errNoRoom
		}
		return level, nil
	}
	return descent{ctx, runtime.GOMAXPROCS(0), draw, narrow}
}

// reach goes down to the plan's top zoom, unless the tiles would cost more than limit.
func (d descent) reach(p *Plan, level []job, limit int64) (err error) {
	var costs ledger
	for z := 0; ; z++ {
		if err := d.drawAll(level, z == p.Top); err != nil {
			return err
		}
		costs.add(cost(level))
		p.Thinned = thinned(level)
		level = slices.DeleteFunc(level, isUniform)
		if z == p.Top || len(level) == 0 {
			return nil
		}
		if 4*count(level) > mostTiles || costs.after(1) > limit {
			return tooLargeAt(z + 1)
		}
		level, err = d.narrow(level, costs.after(1))
		if err != nil {
			return err
		}
		level = split(level)
	}
}

// choose adds zooms while they are expected to fit the allowance, and enters the last in the plan.
func (d descent) choose(p *Plan, level []job, a allowance) (err error) {
	p.flags = pyramid.Auto
	var costs ledger
	for z := 0; ; z++ {
		// The top zoom is drawn differently, so the choice comes first, from what this zoom and the next should cost.
		full := 4*count(level) > mostTiles
		top := full || costs.after(2) >= a.upTo(z+1, false)
		if err := d.drawAll(level, top); err != nil {
			return err
		}
		costs.add(cost(level))
		p.Thinned = thinned(level)
		if top && !full && costs.after(1) < a.upTo(z+1, p.Thinned > 0) && (p.Thinned > 0 || z < a.accurate) {
			top = false
			if err := d.drawAll(level, false); err != nil {
				return err
			}
		}
		level = slices.DeleteFunc(level, isUniform)
		if len(level) == 0 {
			p.Top = max(z, streetZoom)
			return nil
		}
		if top {
			p.stopAt(z, a)
			return nil
		}
		level, err = d.narrow(level, costs.after(1))
		if err != nil {
			return err
		}
		level = split(level)
	}
}

// stopAt enters a top zoom that was left to the data.
func (p *Plan) stopAt(z int, a allowance) {
	p.Top = z
	if z < a.accurate {
		p.Wanted = a.accurate
		p.flags |= pyramid.Short
	}
}

func isUniform(j job) bool { return j.cell.Uniform }

func costOf(d Drawing) int64 { return tileCost + int64(len(d.Content)) }

// cost returns that of the tiles that a level stands for.
func cost(level []job) (n int64) {
	for _, j := range level {
		n += int64(j.weight * float64(j.cost))
	}
	return n
}

// count returns the number of tiles that a level stands for.
func count(level []job) (n float64) {
	for _, j := range level {
		n += j.weight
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

func (d descent) drawAll(level []job, top bool) error {
	ctx, stop := context.WithCancelCause(d.ctx)
	defer stop(nil)
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(d.workers, len(level)) {
		group.Go(func() {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(level) {
					return
				}
				if err := d.draw(&level[i], top); err != nil {
					stop(err)
				}
			}
		})
	}
	group.Wait()
	return cmp.Or(d.ctx.Err(), context.Cause(ctx))
}

func split(level []job) []job {
	below := make([]job, 0, 4*len(level))
	for _, j := range level {
		for i := range j.cell.quarters {
			if q, ok := j.quarter(i); ok {
				q.cell = new(cell)
				j.cell.quarters[i] = q.cell
				below = append(below, q)
			}
		}
	}
	return below
}
