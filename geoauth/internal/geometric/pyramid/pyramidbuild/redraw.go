package pyramidbuild

import (
	"context"
	"errors"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
)

// A Layer is the version that a [Redrawing] was made from. Any goroutine may read it, and its features' text stays valid.
type Layer interface {
	// Len returns the number of features.
	Len() int
	// Weight returns about the number of features and of their vertices, together.
	Weight() int
	// Each yields every feature.
	Each(yield func(feature.Feature) bool) error
	// Meeting yields each feature whose envelope meets any of the boxes, once.
	Meeting(boxes []feature.Box, yield func(feature.Feature) bool) error
	// Count returns about how many features that would be, but counts no further than most.
	Count(boxes []feature.Box, most int) (int, error)
	// Find yields the features that have the keys, in any order. The envelope of each is likely to meet its box.
	Find(keys []string, near []feature.Box, yield func(feature.Feature) bool) error
	// Content returns that of a tile as it was last drawn, and Fields likewise the types of the properties.
	Content(z, x, y int) ([]byte, error)
	Fields() ([]byte, error)
}

// Draw draws the tiles that the changes touch. It draws every tile if the first release drew them, or if the
// top zoom no longer suits the layer, and then chooses another. Unless it fails, d must be closed.
func (d *Redrawing) Draw(ctx context.Context, l Layer, o Options) error {
	if d.plan.flags&pyramid.Snapped == 0 {
		d.changed = nil
	}
	old := *d.plan
	err := d.drawInMemory(ctx, l, o)
	if !errors.Is(err, errNoRoom) {
		return err
	}
	*d.plan = old
	// Where an eighth of the layer lies among the changes, its indexes would find most features several times.
	many := l.Len()/8 + 1
	n, err := l.Count(d.changed, many)
	if err != nil {
		return err
	}
	if d.changed != nil && n < many {
		err = d.drawFromIndexes(ctx, l, o)
		if !errors.Is(err, ErrTooLarge) {
			return err
		}
	}
	return d.drawFromCatalog(ctx, l, o)
}

// Close removes the temporary file of the drawn tiles, if there is one.
func (d *Redrawing) Close() { d.plan.Close() }

// limit returns what the changed tiles may cost before the top zoom is chosen anew, and false if it must be anyway.
func (d *Redrawing) limit(allowanceOf func() allowance) (int64, bool) {
	if d.plan.flags&pyramid.Auto == 0 {
		return mostCost, true
	}
	a := allowanceOf()
	tooCoarse := d.plan.Top < a.accurate && d.plan.flags&pyramid.Short == 0
	return min(mostCost, 4*max(a.budget, a.upTo(d.plan.Top, false))), d.changed != nil && !tooCoarse
}

func (d *Redrawing) drawInMemory(ctx context.Context, l Layer, o Options) error {
	if err := checkRoom(l, o.Budget); err != nil {
		return err
	}
	features, spare, err := load(l.Each, l.Len(), o.Budget)
	if err != nil {
		return err
	}
	if limit, ok := d.limit(func() allowance { return allowanceOf(features) }); ok {
		err := d.plan.drawInMemory(ctx, o, features, spare, d.changed, limit)
		if !errors.Is(err, ErrTooLarge) {
			return err
		}
	}
	*d.plan = Plan{Top: AutoZoom}
	return d.plan.drawInMemory(ctx, o, features, spare, nil, mostCost)
}

// drawFromCatalog reads the whole layer once.
func (d *Redrawing) drawFromCatalog(ctx context.Context, l Layer, o Options) error {
	c, err := newCatalog(ctx, l.Each, o)
	if err != nil {
		return err
	}
	defer c.close()
	if limit, ok := d.limit(c.census.allowance); ok {
		s, err := newSifting(ctx, o, c.parsing, c.feed)
		if err != nil {
			return err
		}
		if err := d.finish(s, c.fields, limit); !errors.Is(err, ErrTooLarge) {
			return err
		}
	}
	plan, err := drawFromCatalog(ctx, o, c, AutoZoom)
	if err == nil {
		d.plan = plan
	}
	return err
}

// drawFromIndexes reads only features near the changes, and those that the changed tiles show. So it keeps the
// top zoom, and can only add to the fields.
func (d *Redrawing) drawFromIndexes(ctx context.Context, l Layer, o Options) error {
	fields, err := d.widenFields(ctx, l, o)
	if err != nil {
		return err
	}
	// The largest feature is not known. Little is kept for it, so that a tile gets about the memory that it was published with.
	s, err := newSifting(ctx, o, room(o.Budget)/32, func(ctx context.Context, boxes []feature.Box) feed {
		return feedOf(ctx, o, func(yield func(feature.Feature) bool) error { return l.Meeting(boxes, yield) })
	})
	if err != nil {
		return err
	}
	s.amend = func(j *job) (Drawing, bool, error) { return s.amendFrom(l, j) }
	limit := mostCost
	if d.plan.flags&pyramid.Auto != 0 {
		limit = mostBudget // reading the layer then tells whether that is too much for it
	}
	return d.finish(s, fields, limit)
}

// widenFields returns the fields with those of the features among the changes.
func (d *Redrawing) widenFields(ctx context.Context, l Layer, o Options) ([]byte, error) {
	world, err := blankWorld(o.Tiler)
	if err != nil {
		return nil, err
	}
	old, err := l.Fields()
	if err != nil {
		return nil, err
	}
	types := newFieldTypes(world)
	if err := types.merge(old); err != nil {
		return nil, err
	}
	changed := func(yield func(feature.Feature) bool) error { return l.Meeting(d.changed, yield) }
	if err := forEach(ctx, changed, types.add); err != nil {
		return nil, err
	}
	return types.text()
}

// feedOf offers all features of a scan.
func feedOf(ctx context.Context, o Options, each scan) feed {
	return func(offer func(feature.Feature) uint64) error {
		return forEach(ctx, each, func(f feature.Feature) error {
			_, err := parsing(f, o.Budget)
			if err == nil {
				offer(f)
			}
			return err
		})
	}
}

// finish draws the changed tiles, and makes them the plan unless that fails.
func (d *Redrawing) finish(s *sifting, fields []byte, limit int64) error {
	p := &Plan{Top: d.plan.Top, flags: d.plan.flags, fields: fields, file: s.file, budget: s.Budget}
	if err := s.draw(p, d.changed, limit); err != nil {
		p.Close()
		return err
	}
	d.plan = p
	return nil
}
