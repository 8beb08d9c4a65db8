// Package filter finds the features of a layer that a filter holds for.
//
// For each run it chooses a plan from signed numbers alone, so a mirror and a user choose the same one, on
// every page. A plan gives candidates, among which is every match, once: ranges of property indexes, a
// spatial search, or all the run's features. Each candidate is then tested. docs/proof-filters.md is the
// specification, and web/client/src/walk/filter.ts the same in TypeScript.
package filter

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Work is counted in steps. A candidate is one, and its texts and tests add more.
const (
	// MostSteps bounds an answer that has no pages, and a page that is still empty. GDAL and QGIS take
	// an empty page for the last, so it is worth going on for longer.
	MostSteps = 100_000
	// pageSteps bounds a page that has a feature.
	pageSteps = 10_000
	// manyTests makes a filter long. The limit on features then no longer bounds the work on its matches.
	manyTests = 256
	// mostLookups bounds the keys that are looked up in indexes before a further run is begun. A filter's length
	// bounds those of one run, but each run of a large layer takes them all again.
	mostLookups = 20_000

	bytesPerStep = 128
	testsPerStep = 32
	outlineSteps = 4
)

// A Search answers one page of a question, or one question without pages.
type Search struct {
	r      *hashdag.Reader
	l      *layer.Layer
	filter *cql.Filter
	// box is OGC's bbox, or nil. It differs from a filter's BBOX in that a null geometry matches it.
	box *cql.Region

	textSteps int  // for each bytesPerStep of a head
	long      bool // whether the steps of a match count too
	steps     int
	lookups   int
	figures   map[*cql.Region]*layer.FigureSearch
}

// New begins a search for the features that a filter holds for. box may be nil.
func New(r *hashdag.Reader, l *layer.Layer, f *cql.Filter, box *feature.Box) *Search {
	tests := f.Tests()
	s := &Search{r: r, l: l, filter: f, textSteps: 1 + tests/testsPerStep, long: tests >= manyTests}
	if box != nil {
		s.box = &cql.Region{Figure: figure.OfBox(*box), Box: box}
	}
	return s
}

// figure returns the search for a region. There is one for the whole page, which bounds its own work.
func (s *Search) figure(region *cql.Region) *layer.FigureSearch {
	if s.figures == nil {
		s.figures = map[*cql.Region]*layer.FigureSearch{}
	}
	if s.figures[region] == nil {
		s.figures[region] = s.l.SearchFigure(region.Figure)
	}
	return s.figures[region]
}

// Page yields the matches from a cursor on, until yield returns false. If the page has had its share of
// work first, it returns where the next one starts. ok is false if the cursor is no place in its run's plan.
func (s *Search) Page(from layer.Cursor, yield layer.Yield) (rest *layer.Cursor, ok bool) {
	bound := MostSteps
	for ; from.Run < len(s.l.Runs); from = (layer.Cursor{Run: from.Run + 1}) {
		if s.lookups >= mostLookups {
			return new(from), true
		}
		p := s.plan(from.Run)
		if !p.fits(from) {
			return nil, false
		}
		more := p.candidates(from, func(ref hashdag.Ref, at layer.Cursor) bool {
			if s.steps >= bound {
				rest = new(at)
				return false
			}
			before := s.steps
			if !p.matches(ref, at) {
				return true
			}
			s.takeBack(before)
			bound = pageSteps
			return yield(ref, at)
		})
		if !more {
			if rest == nil {
				rest = p.rest()
			}
			return rest, true
		}
	}
	return nil, true
}

// Count returns the number of all matches, or false if that is too much work.
func (s *Search) Count() (count int, ok bool) {
	unfiltered := s.filter.Op == cql.And && len(s.filter.Parts) == 0
	if unfiltered && s.box == nil {
		return s.l.Len(), true
	}
	if unfiltered {
		return s.countInBox(*s.box.Box)
	}
	for i := range s.l.Runs {
		if s.lookups >= mostLookups {
			return 0, false
		}
		p := s.plan(i)
		if p.cover != nil && p.cover.exact && s.box == nil && p.u.Removed == 0 {
			count += p.cover.size()
			continue
		}
		finished := p.candidates(layer.Cursor{Run: i}, func(ref hashdag.Ref, at layer.Cursor) bool {
			if p.matches(ref, at) {
				count++
			}
			return s.steps <= MostSteps
		})
		if !finished {
			return 0, false
		}
	}
	return count, true
}

func (s *Search) countInBox(box feature.Box) (count int, ok bool) {
	tally := func(hashdag.Ref, layer.Cursor) bool {
		count++
		return count <= MostSteps
	}
	for i := range s.l.Runs {
		if !s.l.RunShapesInBox(i, box, tally) || !s.l.RunNulls(layer.Cursor{Run: i}, tally) {
			return 0, false
		}
	}
	return count + s.l.Count(box), true
}

// Accepts tests a feature that another search has found.
func (s *Search) Accepts(rec record.Record) bool {
	before := s.steps
	s.steps++
	if !s.filter.Holds(&candidate{s: s, record: rec}) {
		return false
	}
	s.takeBack(before)
	return true
}

// takeBack undoes the steps of a match, unless the filter is long.
func (s *Search) takeBack(before int) {
	if !s.long {
		s.steps = before
	}
}

// Exhausted reports whether the search has taken more than [MostSteps].
func (s *Search) Exhausted() bool { return s.steps > MostSteps }

// Few returns all the matches in a run, if its indexes show that there are so few that it is less work to rank them
// by distance than to pass over the others on the way. With m matches spread among n features, about n/m lie
// nearer than the first, so that is when m² ≤ n.
func (s *Search) Few(run int) (matches []hashdag.Ref, ok bool) {
	if s.lookups >= mostLookups || s.Exhausted() {
		return nil, false
	}
	u := &s.l.Runs[run]
	p := plan{Search: s, u: u, cover: s.coverOf(u)}
	if p.cover == nil {
		return nil, false
	}
	if size := p.cover.size(); size > (u.Size-u.Removed)/max(size, 1) {
		return nil, false
	}
	p.covered(layer.Cursor{Run: run}, func(ref hashdag.Ref, at layer.Cursor) bool {
		if p.matches(ref, at) {
			matches = append(matches, ref)
		}
		return true
	})
	return matches, true
}
