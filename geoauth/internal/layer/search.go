package layer

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing"
	"github.com/geoauth/gisd/geoauth/internal/geometric/locate"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Get returns the feature with an id.
func (l *Layer) Get(key string) (record.Record, bool) {
	_, ref := l.Find(key)
	if ref == 0 {
		return record.Record{}, false
	}
	return record.Open(l.r, ref), true
}

// Find returns the record with an id, or zero, and the number of its run. It asks the
// newest run first. If the id was removed there, it was removed from all earlier runs too.
func (l *Layer) Find(key string) (run int, record hashdag.Ref) {
	for i := len(l.Runs) - 1; i >= 0; i-- {
		u := &l.Runs[i]
		if u.Size == 0 {
			continue
		}
		_, ref, ok := dict.Get(l.r, l.Index(u, format.IndexIDs), []byte(key))
		if !ok {
			continue
		}
		if !l.live(u, ref) {
			break
		}
		return i, ref
	}
	return 0, 0
}

// near returns an index of a run, or zero if nothing in the run can meet the box.
func (l *Layer) near(u *Run, which format.Index, box feature.Box) hashdag.Ref {
	if !u.Extent.Meets(box) {
		return 0
	}
	return l.Index(u, which)
}

// Locate returns the features with a polygon that covers the point, by ordinal.
func (l *Layer) Locate(at feature.Point) []record.Record {
	found, _ := l.locateCounting(at)
	return found
}

// locateCounting also counts the candidates that miss the point, or were removed.
func (l *Layer) locateCounting(at feature.Point) (found []record.Record, misses int) {
	for i := range l.Runs {
		u := &l.Runs[i]
		refs, missed := l.coveringCounting(u, at)
		misses += missed
		for _, ref := range refs {
			if l.live(u, ref) {
				found = append(found, record.Open(l.r, ref))
			} else {
				misses++
			}
		}
	}
	return distinct(found), misses
}

func distinct(records []record.Record) []record.Record {
	slices.SortFunc(records, func(a, b record.Record) int { return cmp.Compare(a.Ordinal, b.Ordinal) })
	return slices.CompactFunc(records, func(a, b record.Record) bool { return a.Ordinal == b.Ordinal })
}

// covering returns records of the run that cover the point, removed or not.
func (l *Layer) covering(u *Run, at feature.Point) []hashdag.Ref {
	found, _ := l.coveringCounting(u, at)
	return found
}

// coveringCounting also counts the deep shapes whose box holds the point, and that do not cover it.
func (l *Layer) coveringCounting(u *Run, at feature.Point) (found []hashdag.Ref, misses int) {
	box := exact.Span(at, at)
	if root := l.near(u, format.IndexPolygons, box); root != 0 {
		found = locate.Search(l.r, root, at, found)
	}
	if root := l.near(u, format.IndexDeep, box); root != 0 {
		ortho.Search(l.r, root, box, ortho.Mark{}, func(ref hashdag.Ref, _ ortho.Mark) bool {
			if shape := outline.OpenShape(l.r, ref); shape.Covers(l.r, at) {
				found = append(found, shape.Record)
			} else {
				misses++
			}
			return true
		})
	}
	return found, misses
}

// Crossings yields the edges that meet the segment ab, or with whole the line
// through it, from a cursor on, until yield returns false.
func (l *Layer) Crossings(a, b feature.Point, whole bool, from Cursor, yield func(crossing.Edge, Cursor) bool) {
	for i := from.Run; i < len(l.Runs); i++ {
		u := &l.Runs[i]
		first := 0
		if i == from.Run {
			first = from.Mark.Place
		}
		reach := exact.Span(a, b)
		if whole {
			reach = u.Extent
		}
		root := l.near(u, format.IndexEdges, reach)
		if root == 0 {
			continue
		}
		more := crossing.Segment(l.r, root, a, b, whole, first, func(e crossing.Edge) bool {
			return !l.live(u, e.Record) || yield(e, Cursor{Run: i, Mark: ortho.Mark{Place: e.Number}})
		})
		if !more {
			return
		}
	}
}

// Ray returns the first point of any line or outline on the ray from a through
// b, and the features that hold it, by ordinal. There are none if it hits nothing.
func (l *Layer) Ray(a, b feature.Point) (hit feature.Point, found []record.Record) {
	ray := crossing.NewRay(l.r, a, b)
	for i := range l.Runs {
		u := &l.Runs[i]
		if root := l.near(u, format.IndexEdges, ray.Bounds()); root != 0 {
			ray.Shoot(root, func(ref hashdag.Ref) bool { return l.live(u, ref) })
		}
	}
	for _, ref := range ray.Records {
		found = append(found, record.Open(l.r, ref))
	}
	return ray.Point, distinct(found)
}

// Nearest yields the Point features, nearest first, until yield returns false.
func (l *Layer) Nearest(at feature.Point, yield func(rec record.Record, meters float64) bool) {
	var roots []hashdag.Ref
	var owners []*Run
	for i := range l.Runs {
		if root := l.Index(&l.Runs[i], format.IndexNeighbours); root != 0 {
			roots = append(roots, root)
			owners = append(owners, &l.Runs[i])
		}
	}
	nearest.Search(l.r, roots, at, func(h nearest.Hit) bool {
		return !l.live(owners[h.Root], h.Link) || yield(record.Open(l.r, h.Link), exact.Meters(h.Chord2))
	})
}

// Count returns the number of Point features in a box, which may wrap.
func (l *Layer) Count(box feature.Box) (count int) {
	for i := range l.Runs {
		for _, half := range unwrap(box) {
			if root := l.near(&l.Runs[i], format.IndexPoints, half); root != 0 {
				count += ortho.Count(l.r, root, half)
			}
			if root := l.near(&l.Runs[i], format.IndexTombstones, half); root != 0 {
				count -= ortho.Count(l.r, root, half)
			}
		}
	}
	return count
}
