package filter

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// stageCover is the stage of a cursor in a cover. Its list is a span, and its place a position in that span's index.
	stageCover = 16
	// mostProbed is how far the features in a region are counted, to compare them with a cover.
	mostProbed = 256
)

// A plan is where the candidates of one run come from: a cover, a region, or with neither a scan.
// It depends on the question and the signed run, and never on a page's limit or cursor.
type plan struct {
	*Search
	u      *layer.Run
	cover  *cover
	region *cql.Region
}

func (s *Search) plan(run int) plan {
	u := &s.l.Runs[run]
	p := plan{Search: s, u: u, cover: s.coverOf(u), region: s.smallestRegion()}
	if p.cover != nil && p.prefersCover() {
		p.region = nil
	} else {
		p.cover = nil
	}
	return p
}

// coverOf returns nil if the run's indexes give no cover.
func (s *Search) coverOf(u *layer.Run) *cover {
	onlyTombstones := u.Size == 0
	if onlyTombstones || len(s.l.Runs) > 1 && s.liesElsewhere(u) {
		return &cover{exact: true}
	}
	root := s.l.Index(u, format.IndexProperties)
	if root == 0 {
		return nil
	}
	return coverer{s.r, root, &s.lookups}.cover(s.filter)
}

// liesElsewhere reports whether the run misses a region that a match must meet. A large layer has many runs
// side by side, and a look into the indexes of each would cost more than all the rest of a small answer.
func (s *Search) liesElsewhere(u *layer.Run) bool {
	misses := func(region *cql.Region) bool {
		return !u.Extent.Meets(region.Figure.Bounds()) || !region.Figure.MeetsBox(u.Extent)
	}
	for _, f := range s.conjuncts() {
		if f.Op == cql.Intersects && misses(f.Region) {
			return true
		}
	}
	return s.box != nil && misses(s.box) && s.l.Index(u, format.IndexNulls) == 0
}

// conjuncts returns the filters that must all hold.
func (s *Search) conjuncts() []*cql.Filter {
	if s.filter.Op == cql.And {
		return s.filter.Parts
	}
	return []*cql.Filter{s.filter}
}

// smallestRegion returns the least of the regions that a match must meet, or nil.
func (s *Search) smallestRegion() *cql.Region {
	best := s.box
	for _, f := range s.conjuncts() {
		if f.Op == cql.Intersects && (best == nil || area(boundsOf(f.Region)) < area(boundsOf(best))) {
			best = f.Region
		}
	}
	return best
}

func boundsOf(region *cql.Region) feature.Box {
	if region.Box != nil {
		return *region.Box
	}
	return region.Figure.Bounds()
}

// area is in square degrees, of a box that may wrap or be the box of nothing.
func area(box feature.Box) float64 {
	if box.S > box.N {
		return 0
	}
	width := box.E - box.W
	if width < 0 {
		width += 360
	}
	return width * (box.N - box.S)
}

// prefersCover compares the size of the cover, which is signed, with that of the other plan. No signed
// number says how many shapes a box meets, so a few are counted. If both plans are larger than that, the
// features are taken to be spread evenly over the run's extent.
func (p plan) prefersCover() bool {
	size := p.cover.size()
	if p.region == nil {
		return size <= p.u.Size
	}
	if size <= fewEntries {
		return true
	}
	bounds := boundsOf(p.region)
	most := min(size, mostProbed)
	if bounds.S > bounds.N || p.l.Probe(p.u, bounds, most) < most {
		return false
	}
	return size == most || float64(size)*area(p.u.Extent) < float64(p.u.Size)*min(area(bounds), area(p.u.Extent))
}

// fits reports whether a cursor is the start of the run, or of the same kind as those that the plan gives.
func (p plan) fits(c layer.Cursor) bool {
	atStart := c.Stage == 0 && c.Mark == ortho.Mark{} && len(c.Key) == 0
	return atStart || (c.Stage == stageCover) == (p.cover != nil)
}

// candidates yields records from a cursor on, and returns false if it stopped. Only a cover gives removed ones.
func (p plan) candidates(from layer.Cursor, yield layer.Yield) bool {
	switch {
	case p.cover != nil:
		return p.covered(from, yield)
	case p.region == nil:
		return p.l.RunAll(from, yield)
	case p.region.Box == nil:
		return p.figure(p.region).Run(from, yield)
	}
	return p.l.RunInBox(*p.region.Box, from, yield) && (p.region != p.box || p.l.RunNulls(from, yield))
}

// rest returns where the search for a figure ran out of steps, or nil.
func (p plan) rest() *layer.Cursor {
	if p.region == nil || p.region.Box != nil {
		return nil
	}
	return p.figure(p.region).Rest
}

func (p plan) covered(from layer.Cursor, yield layer.Yield) bool {
	for i := from.Mark.List; i < len(p.cover.spans); i++ {
		s := p.cover.spans[i]
		start := s.low.position
		if i == from.Mark.List {
			start = max(start, from.Mark.Place)
		}
		more := s.index.Scan(start, s.high.position, func(ref hashdag.Ref, position int) bool {
			return yield(ref, layer.Cursor{Run: from.Run, Stage: stageCover, Mark: ortho.Mark{List: i, Place: position}})
		})
		if !more {
			return false
		}
	}
	return true
}

// matches tests a candidate.
func (p plan) matches(ref hashdag.Ref, at layer.Cursor) bool {
	p.steps++
	if p.cover != nil && !p.l.Live(p.u, ref) {
		return false
	}
	exact := p.cover != nil && p.cover.exact
	if exact && p.box == nil {
		return true
	}
	c := &candidate{s: p.Search, record: record.Open(p.r, ref), u: p.u}
	// The search of the box gives null geometries too, so it tells nothing of one candidate.
	if p.region != p.box {
		c.met = p.region
	}
	if p.cover != nil && p.cameBefore(c, at.Mark.List) {
		return false
	}
	if !exact && !p.filter.Holds(c) {
		return false
	}
	return p.box == nil || p.region == p.box || !c.HasGeometry() || c.Meets(p.box)
}

// cameBefore reports whether a candidate from one span is also in an earlier span, which has dealt with it.
func (p plan) cameBefore(c *candidate, current int) bool {
	spans := p.cover.spans
	for _, s := range spans[:current] {
		if s.column == spans[current].column {
			break // the spans of a column are together
		}
		if s.holds(c.Property(s.field)) {
			return true
		}
	}
	return false
}
