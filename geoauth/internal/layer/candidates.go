package layer

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// These are the searches of one run, for a filter, which chooses another for each. Those with a
// cursor search its run, yield only live records, and return false if yield does.

// Live reports whether a record of the run has not been removed.
func (l *Layer) Live(u *Run, record hashdag.Ref) bool { return l.live(u, record) }

// RunAll yields every feature, by id.
func (l *Layer) RunAll(from Cursor, yield Yield) bool {
	at, ok := from.in(from.Run, stageIDs)
	return !ok || l.scan(format.IndexIDs, at, yield)
}

// RunInBox yields the features whose geometry meets a box, which may wrap.
func (l *Layer) RunInBox(box feature.Box, from Cursor, yield Yield) bool {
	refine := refiner{l: l, u: &l.Runs[from.Run]}
	return l.inBox(from.Run, box, from, refine.meets, yield)
}

// RunNulls yields the features whose geometry is null. Its cursors come after those of RunInBox.
func (l *Layer) RunNulls(from Cursor, yield Yield) bool {
	at, ok := from.in(from.Run, stageNulls)
	return !ok || l.scan(format.IndexNulls, at, yield)
}

// RunShapesInBox is RunInBox without a cursor and without the Points, which [Layer.Count] counts faster.
func (l *Layer) RunShapesInBox(run int, box feature.Box, yield Yield) bool {
	refine := refiner{l: l, u: &l.Runs[run]}
	for half := range unwrap(box) {
		if !l.boxStage(box, Cursor{Run: run, Stage: stagesPerHalf*half + stageShapes}, refine.meets, yield) {
			return false
		}
	}
	return true
}

// Probe counts the points and the envelopes in each half of a box, removed or not, but no further than most.
func (l *Layer) Probe(u *Run, box feature.Box, most int) (count int) {
	for _, half := range unwrap(box) {
		for _, which := range []format.Index{format.IndexPoints, format.IndexShapes} {
			root := l.near(u, which, half)
			if root == 0 {
				continue
			}
			more := ortho.Search(l.r, root, half, ortho.Mark{}, func(hashdag.Ref, ortho.Mark) bool {
				count++
				return count < most
			})
			if !more {
				return count
			}
		}
	}
	return count
}

// RunOf returns the run of a record that a search has found. That run is open, so no other is opened to find it.
func (l *Layer) RunOf(ordinal int) (own *Run) {
	for i := range l.Runs {
		u := &l.Runs[i]
		if u.opened && u.Size > 0 && u.Base <= ordinal && (own == nil || u.Base > own.Base) {
			own = u
		}
	}
	return own
}

// Outline returns the shape of the run's feature with an ordinal. It has none if its geometry is a Point,
// null or empty, or if the run was written before there was an index of outlines.
func (l *Layer) Outline(u *Run, ordinal int) (outline.Shape, bool) {
	root := l.Index(u, format.IndexOutlines)
	if root == 0 {
		return outline.Shape{}, false
	}
	_, shape, ok := dict.Get(l.r, root, OrdinalKey(ordinal))
	if !ok {
		return outline.Shape{}, false
	}
	return outline.OpenShape(l.r, shape), true
}
