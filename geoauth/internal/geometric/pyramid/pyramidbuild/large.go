package pyramidbuild

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A sifting draws a layer that does not fit in memory, into a file.
type sifting struct {
	Options
	ctx     context.Context
	world   place
	feed    func(ctx context.Context, boxes []feature.Box) feed
	memory  int64 // for one tile
	workers int
	file    *scratch

	// amend, unless it is nil, may draw a tile below the top zoom without reading all its features.
	amend func(j *job) (d Drawing, ok bool, err error)

	sampled sync.Map // from a variant to its sampledTile, so that no tile is drawn twice
}

// A variant is a tile as it is drawn at the top zoom, or at another.
type variant struct {
	address
	top bool
}

// newSifting prepares to draw features of which the largest takes so much to parse.
func newSifting(ctx context.Context, o Options, parsing int64, feed func(context.Context, []feature.Box) feed) (s *sifting, err error) {
	s = &sifting{Options: o, ctx: ctx, feed: feed}
	s.memory, s.workers = share(o.Budget, parsing)
	s.world, err = blankWorld(o.Tiler)
	if err != nil {
		return nil, err
	}
	s.file, err = newScratch(o.Budget.Dir)
	return s, err
}

// sift returns the tile of a job whose own is a [place].
func (s *sifting) sift(j *job) (t Tile, whole bool, err error) {
	return j.tile.(place).sifter.Sift(s.memory, s.feed(s.ctx, reach(j.tile.Bounds())))
}

// drawFromCatalog draws all tiles down to the zoom top, which may be [AutoZoom].
func drawFromCatalog(ctx context.Context, o Options, c *catalog, top int) (*Plan, error) {
	s, err := newSifting(ctx, o, c.parsing, c.feed)
	if err != nil {
		return nil, err
	}
	p := &Plan{Top: top, fields: c.fields, file: s.file, budget: o.Budget}
	if top == AutoZoom {
		err = s.chooseAndDraw(p, c)
	} else {
		err = s.checkAndDraw(p, c)
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// slack is how many times what was allowed the tiles may cost, before the sample is taken to have misled.
const slack = 2

func (s *sifting) chooseAndDraw(p *Plan, c *catalog) error {
	a := c.census.allowance()
	if err := s.sample(c).choose(p, s.start(nil), a); err != nil {
		return err
	}
	for {
		err := s.draw(p, nil, slack*a.upTo(0, true))
		if !errors.Is(err, ErrTooLarge) {
			return err
		}
		p.stopAt(p.Top-1, a)
	}
}

func (s *sifting) checkAndDraw(p *Plan, c *catalog) error {
	if err := s.sample(c).reach(p, s.start(nil), mostCost); err != nil {
		return err
	}
	return s.draw(p, nil, slack*mostCost)
}

// start returns zoom 0.
func (s *sifting) start(changed []feature.Box) []job {
	return []job{{tile: s.world, cell: new(cell), changed: changed, weight: 1}}
}

// A pass is one attempt to draw a plan.
type pass struct {
	*sifting
	top     int
	limit   int64
	spent   atomic.Int64
	thinned atomic.Int64 // at the top zoom
}

// draw draws what meets the changed boxes, or everything if they are nil. It returns [ErrTooLarge] once that
// has cost more than limit.
func (s *sifting) draw(p *Plan, changed []feature.Box, limit int64) error {
	ps := &pass{sifting: s, top: p.Top, limit: limit}
	d := descent{ctx: s.ctx, workers: s.workers, draw: ps.drawPlace}
	level := s.start(changed)
	p.world = level[0].cell
	for z := 0; len(level) > 0; z++ {
		if err := d.drawAll(level, z == p.Top); err != nil {
			return err
		}
		level = split(slices.DeleteFunc(level, func(j job) bool { return j.tile == nil }))
	}
	p.Thinned = int(ps.thinned.Load())
	return nil
}

// drawPlace draws a job whose tile is a [place]. It takes that away if nothing is left to draw beneath it.
func (ps *pass) drawPlace(j *job, top bool) error {
	if done, err := ps.drawUnsifted(j, top); done || err != nil {
		return err
	}
	t, whole, err := ps.sift(j)
	if err != nil {
		return err
	}
	if whole {
		j.tile = t
		err = ps.descend(j)
		j.tile = nil
		return err
	}
	j.cell.Drawing = ps.drawTile(t, j.z, top)
	return ps.enterPlace(j)
}

// drawUnsifted draws a tile that the sample has drawn, or one that can be amended, and reports whether it is done.
func (ps *pass) drawUnsifted(j *job, top bool) (done bool, err error) {
	// A tile that is whole is worth sifting again for its quarters.
	if s, ok := ps.recall(j); ok && (!s.whole || top || s.Uniform) {
		j.cell.Drawing, err = ps.drawingOf(s)
		done = true
	} else if ps.amend != nil && !top {
		j.cell.Drawing, done, err = ps.amend(j)
	}
	if !done || err != nil {
		return false, err
	}
	return true, ps.enterPlace(j)
}

func (ps *pass) enterPlace(j *job) error {
	if j.z == ps.top || j.cell.Uniform {
		j.tile = nil
	}
	return ps.enter(j)
}

func (ps *pass) recall(j *job) (s sampledTile, ok bool) {
	found, _ := ps.sampled.Load(variant{j.address, j.z == ps.top})
	s, ok = found.(sampledTile)
	return s, ok
}

func (ps *pass) drawingOf(s sampledTile) (Drawing, error) {
	c, err := ps.file.fetch(&s.cell)
	if err != nil {
		return Drawing{}, err
	}
	s.Content = c.Content
	return s.Drawing, nil
}

// descend draws a whole tile and all that is beneath it, depth first, so that few tiles are in memory.
func (ps *pass) descend(j *job) (err error) {
	s, sampled := ps.recall(j)
	if _, sifts := j.tile.(sifter); sampled && sifts {
		j.cell.Drawing, err = ps.drawingOf(s)
		if err != nil {
			return err
		}
	} else {
		j.cell.Drawing = ps.drawTile(j.tile, j.z, j.z == ps.top)
	}
	for i := 0; i < len(j.cell.quarters) && j.z < ps.top && !j.cell.Uniform; i++ {
		q, ok := j.quarter(i)
		if !ok {
			continue
		}
		q.cell = new(cell)
		j.cell.quarters[i] = q.cell
		if err := ps.descend(&q); err != nil {
			return err
		}
	}
	return ps.enter(j)
}

// enter counts a drawn tile, and moves it to the file.
func (ps *pass) enter(j *job) error {
	if err := ps.ctx.Err(); err != nil {
		return err
	}
	if ps.spent.Add(costOf(j.cell.Drawing)) > ps.limit && ps.top > 0 {
		return tooLargeAt(ps.top)
	}
	if j.cell.Thinned && j.z == ps.top {
		ps.thinned.Add(1)
	}
	return ps.file.store(j.cell)
}
