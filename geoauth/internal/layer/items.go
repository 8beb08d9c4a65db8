package layer

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Cursor is the place of a result, from which the same query on the same
// version can be taken up in O(log n). The zero Cursor is the start.
type Cursor struct {
	Run   int
	Stage int // which of the run's searches
	Mark  ortho.Mark
	Key   []byte // in a dictionary
}

// The stages of a search of one run. A box that wraps has two halves, and others have one.
// The numbers are in the cursors that users hold.
const (
	stageIDs = 0 // the only stage without a box

	stagePoints   = 0 // in the first half
	stageShapes   = 1
	stagesPerHalf = 2
	stageNulls    = 2 * stagesPerHalf
)

// in returns where a stage starts, and false if it comes before the cursor.
func (c Cursor) in(run, stage int) (Cursor, bool) {
	if run == c.Run && stage <= c.Stage {
		return c, stage == c.Stage
	}
	return Cursor{Run: run, Stage: stage}, true
}

// A Yield receives a record and its place, and returns whether to go on.
type Yield func(record hashdag.Ref, at Cursor) bool

// All yields every feature, run by run and then by id.
func (l *Layer) All(from Cursor, yield Yield) {
	for i := from.Run; i < len(l.Runs); i++ {
		if at, ok := from.in(i, stageIDs); ok && !l.scan(format.IndexIDs, at, yield) {
			return
		}
	}
}

func (l *Layer) scan(which format.Index, at Cursor, yield Yield) bool {
	u := &l.Runs[at.Run]
	more := true
	if root := l.Index(u, which); root != 0 {
		dict.Scan(l.r, root, at.Key, func(key, _ []byte, ref hashdag.Ref) bool {
			at.Key = key
			more = !l.live(u, ref) || yield(ref, at)
			return more
		})
	}
	return more
}

// unwrap cuts a box whose west is greater than its east at the antimeridian.
func unwrap(box feature.Box) []feature.Box {
	if box.W <= box.E {
		return []feature.Box{box}
	}
	return []feature.Box{{W: box.W, S: box.S, E: 180, N: box.N}, {W: -180, S: box.S, E: box.E, N: box.N}}
}

// Envelopes yields the features whose bounding box meets a box, which may wrap.
func (l *Layer) Envelopes(box feature.Box, from Cursor, yield Yield) {
	meets := func(s outline.Shape, box feature.Box) bool { return s.Envelope.Meets(box) }
	for i := from.Run; i < len(l.Runs); i++ {
		if !l.inBox(i, box, from, meets, yield) {
			return
		}
	}
}

// Items yields the features whose geometry meets a box, which may wrap, and
// those whose geometry is null.
func (l *Layer) Items(box feature.Box, from Cursor, yield Yield) {
	for i := from.Run; i < len(l.Runs); i++ {
		refine := refiner{l: l, u: &l.Runs[i]}
		if !l.inBox(i, box, from, refine.meets, yield) {
			return
		}
		if at, ok := from.in(i, stageNulls); ok && !l.scan(format.IndexNulls, at, yield) {
			return
		}
	}
}

// inBox searches a run's points and then its shapes, in each half of the box.
func (l *Layer) inBox(run int, box feature.Box, from Cursor, meets func(outline.Shape, feature.Box) bool, yield Yield) bool {
	for stage := range stagesPerHalf * len(unwrap(box)) {
		if at, ok := from.in(run, stage); ok && !l.boxStage(box, at, meets, yield) {
			return false
		}
	}
	return true
}

// boxStage searches the cursor's stage of its run.
func (l *Layer) boxStage(box feature.Box, at Cursor, meets func(outline.Shape, feature.Box) bool, yield Yield) bool {
	u := &l.Runs[at.Run]
	halves := unwrap(box)
	half := halves[at.Stage/stagesPerHalf]
	which := format.IndexShapes
	if at.Stage%stagesPerHalf == stagePoints {
		which = format.IndexPoints
	}
	root := l.near(u, which, half)
	if root == 0 {
		return true
	}
	return ortho.Search(l.r, root, half, at.Mark, func(ref hashdag.Ref, mark ortho.Mark) bool {
		if which == format.IndexShapes {
			shape := outline.OpenShape(l.r, ref)
			if !meets(shape, half) {
				return true
			}
			if at.Stage > stageShapes && meets(shape, halves[0]) {
				return true // it came with the first half
			}
			ref = shape.Record
		}
		at.Mark = mark
		return !l.live(u, ref) || yield(ref, at)
	})
}

// A refiner tests the shapes of one run exactly.
type refiner struct {
	l      *Layer
	u      *Run
	covers map[feature.Point]map[int]bool // the ordinals that cover a point
}

// Up to this many edges, a shape's own edges tell whether it covers a point in
// fewer bytes than point location does.
const fewEdges = 256

func (f *refiner) meets(s outline.Shape, box feature.Box) bool {
	r := f.l.r
	if s.Touches(r, box) {
		return true
	}
	// No edge enters the box, so a polygon covers all of it or none.
	if !outline.Inside(box, s.Envelope) {
		return false
	}
	return f.holds(s, feature.Point{X: box.W, Y: box.N})
}

// holds reports whether a polygon of the shape covers the point.
func (f *refiner) holds(s outline.Shape, at feature.Point) bool {
	r := f.l.r
	if s.Edges <= fewEdges {
		return s.Covers(r, at)
	}
	if f.covers[at] == nil {
		if f.covers == nil {
			f.covers = map[feature.Point]map[int]bool{}
		}
		f.covers[at] = map[int]bool{}
		for _, ref := range f.l.covering(f.u, at) {
			f.covers[at][record.Open(r, ref).Ordinal] = true
		}
	}
	return f.covers[at][record.Open(r, s.Record).Ordinal]
}
