package layer

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
)

// mostMatches bounds the pairs of a point and a feature in one batch.
const mostMatches = 1_000_000

// mostMisses bounds the pairs of a point and a candidate that is tested in vain. Where polygons overlap
// heavily, each point can have the whole layer as candidates.
const mostMisses = 2_000_000

// LocateAll returns what [Layer.Locate] gives for each point, and all those features once, by ordinal.
// Unless it is nil, accept is asked once for each feature whether it counts. ok is false if there are
// more than mostMatches, accepted or not, or more than mostMisses.
func (l *Layer) LocateAll(points []feature.Point, accept func(record.Record) bool) (matches [][]record.Record, all []record.Record, ok bool) {
	// The order changes neither the answer nor the proof. From west to east, each search finds most of its nodes in the cache.
	order := make([]int, len(points))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(points[i].X, points[j].X) })

	accepted := map[int]bool{} // by ordinal
	rejects := func(rec record.Record) bool {
		counts, known := accepted[rec.Ordinal]
		if !known {
			counts = accept == nil || accept(rec)
			accepted[rec.Ordinal] = counts
			if counts {
				all = append(all, rec)
			}
		}
		return !counts
	}
	matches = make([][]record.Record, len(points))
	var total, misses int
	for _, i := range order {
		found, missed := l.locateCounting(points[i])
		total += len(found)
		misses += missed
		if total > mostMatches || misses > mostMisses {
			return nil, nil, false
		}
		matches[i] = slices.DeleteFunc(found, rejects)
	}
	return matches, distinct(all), true
}
