package layerbuild

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/common/resident"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A query proves of each removed feature that it meets that it is removed. Among as many live ones
// that at most doubles its cost. The rest is waste, which is reckoned in removed features.
const (
	maxWaste  = 96 // of a run, before it is purged
	edgeWaste = 4  // of a removed edge on a line, which has a path of its own in the hull tree
	groupSize = 16 // removed features that are held against the live ones between them
	chords    = 64 // lines that are tried
)

// Wasteful returns the runs that must be rebuilt for no query to pay much for removed features. If none has too much
// waste, but all together have twice that, it is the worst. Partitions lie side by side, so only the worst of those counts.
func Wasteful(l *layer.Layer, wasteOf func(*layer.Run) int) (runs []*layer.Run) {
	var total, inPartition, most int
	var worst *layer.Run
	for i := range l.Runs {
		u := &l.Runs[i]
		waste := wasteOf(u)
		if waste > maxWaste {
			runs = append(runs, u)
		}
		l.OpenRun(u)
		if u.Partition {
			inPartition = max(inPartition, waste)
		} else {
			total += waste
		}
		if waste >= most {
			most = waste
			worst = u
		}
	}
	if runs == nil && total+inPartition > 2*maxWaste {
		return []*layer.Run{worst}
	}
	return runs
}

// NeedsSurvey reports whether [Policy.Waste] must read all records of a run. It need not if that has lost only a few points.
func NeedsSurvey(l *layer.Layer, u *layer.Run) bool {
	return u.Removed > 0 && (l.Index(u, format.IndexEdges) != 0 || u.Removed > 2*groupSize)
}

// Waste returns what a query can be made to pay for the removed features of a run.
func (p Policy) Waste(r *hashdag.Reader, l *layer.Layer, u *layer.Run) int {
	if !NeedsSurvey(l, u) {
		return u.Removed
	}
	s := survey{r: r, l: l, u: u, removed: removedOrdinals(r, u), pages: resident.Meter{Limit: p.Memory / scanShare}}
	return s.waste()
}

// A survey looks for the query that pays most for the removed features of one run.
type survey struct {
	r       *hashdag.Reader
	l       *layer.Layer
	u       *layer.Run
	removed ordinalSet
	pages   resident.Meter

	nulls   int
	centres []feature.Point
	lines   [][]feature.Point
}

func (s *survey) waste() int {
	byID := s.scan()
	slices.SortFunc(s.centres, func(p, q feature.Point) int { return cmp.Compare(p.X, q.X) })
	// Every box meets the null geometries.
	return max(byID, s.nulls+s.inSlabs(s.centres), edgeWaste*s.onChords())
}

// scan gathers the removed features, and returns the most by which they outnumber the live ones in a range of ids.
func (s *survey) scan() (most int) {
	ahead := 0
	dict.Scan(s.r, s.l.Index(s.u, format.IndexIDs), nil, func(_, _ []byte, ref hashdag.Ref) bool {
		s.pages.Step()
		if rec := record.Open(s.r, ref); s.removed.has(rec.Ordinal) {
			s.gather(rec.Feature(s.r))
			ahead++
			most = max(most, ahead)
		} else {
			ahead = max(0, ahead-1)
		}
		return true
	})
	return most
}

func (s *survey) gather(f feature.Feature) {
	shape, err := feature.ParseShape(f.Geometry)
	if err != nil {
		s.r.Fail(err)
	}
	if shape.Null {
		s.nulls++
	}
	if box := outlinebuild.Envelope(shape); box.W <= box.E {
		s.centres = append(s.centres, feature.Point{X: (box.W + box.E) / 2, Y: (box.S + box.N) / 2})
	}
	for _, part := range shape.Parts {
		if part.Kind != feature.Points && len(part.Points) > 1 {
			s.lines = append(s.lines, part.Points)
		}
	}
}

// inSlabs returns the most waste in a slab, which is the centres, sorted from west to east, or
// a half of a slab. It cuts each from south to north into groups. A box is O(log n) slabs, and holds
// all but two of the groups that it meets in each, so its waste is O(log n) if that of each slab is O(1).
func (s *survey) inSlabs(centres []feature.Point) int {
	if len(centres) <= 2*groupSize {
		return len(centres)
	}
	half := len(centres) / 2
	most := max(s.inSlabs(centres[:half]), s.inSlabs(centres[half:]))
	if most > maxWaste {
		return most
	}
	slices.SortFunc(centres, func(p, q feature.Point) int { return cmp.Compare(p.Y, q.Y) })
	waste := 0
	for group := range slices.Chunk(centres, groupSize) {
		waste += len(group) - s.liveIn(feature.BoxOf(group...), len(group))
	}
	return max(most, waste)
}

// liveIn counts the live features whose envelopes meet a box, up to a limit.
func (s *survey) liveIn(box feature.Box, limit int) (live int) {
	for _, which := range [...]format.Index{format.IndexPoints, format.IndexShapes} {
		root := s.l.Index(s.u, which)
		if root == 0 || live == limit {
			continue
		}
		ortho.Search(s.r, root, box, ortho.Mark{}, func(ref hashdag.Ref, _ ortho.Mark) bool {
			s.pages.Step()
			if which == format.IndexShapes {
				ref = outline.OpenShape(s.r, ref).Record
			}
			if !s.removed.has(record.Open(s.r, ref).Ordinal) {
				live++
			}
			return live < limit
		})
	}
	return live
}

// onChords returns the most removed edges on one of some lines through two removed vertices.
// Where removed features are nested, stacked or in a row, most such lines meet many.
func (s *survey) onChords() (most int) {
	if len(s.lines) == 0 {
		return 0
	}
	rng := rand.New(rand.NewPCG(0, 0))
	vertex := func() feature.Point {
		line := s.lines[rng.IntN(len(s.lines))]
		return line[rng.IntN(len(line))]
	}
	for range chords {
		a, b := vertex(), vertex()
		if a == b {
			continue
		}
		met := 0
		for _, line := range s.lines {
			for i, q := range line[1:] {
				if exact.LineMeetsSegment(a, b, line[i], q) {
					met++
				}
			}
		}
		most = max(most, met)
	}
	return most
}
