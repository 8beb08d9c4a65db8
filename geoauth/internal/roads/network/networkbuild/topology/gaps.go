package topology

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
)

// GapMeters is how near a dead end must come to another road to be reported.
const GapMeters = 2

const gapDegrees = GapMeters / (exact.Radius * math.Pi / 180)

// A Survey finds the dead ends that nearly touch another segment, or touch it
// where it has no coordinate. They are often mistakes in the data.
type Survey struct {
	tree  []deadEnd       // a k-d tree: the middle of each part divides it
	stubs map[int32]int32 // the other end of each very short segment
	hits  []hit
}

type deadEnd struct {
	at       [2]float64
	junction int32
}

// A hit is a dead end that is near the segment between two junctions.
type hit struct{ junction, from, to int32 }

// NewSurvey starts a survey of the dead ends.
func NewSurvey(j *Junctions) *Survey {
	s := &Survey{tree: make([]deadEnd, len(j.DeadEnds)), stubs: map[int32]int32{}}
	for i, junction := range j.DeadEnds {
		s.tree[i] = deadEnd{[2]float64{j.Points[junction].X, j.Points[junction].Y}, junction}
	}
	divide(s.tree, 0)
	return s
}

func divide(part []deadEnd, axis int) {
	if len(part) > 1 {
		slices.SortFunc(part, func(a, b deadEnd) int { return cmp.Compare(a.at[axis], b.at[axis]) })
		divide(part[:len(part)/2], 1-axis)
		divide(part[len(part)/2+1:], 1-axis)
	}
}

// within yields the dead ends in the box from lo to hi.
func within(part []deadEnd, axis int, lo, hi *[2]float64, yield func(deadEnd)) {
	for ; len(part) > 0; axis = 1 - axis {
		switch middle := len(part) / 2; {
		case part[middle].at[axis] < lo[axis]:
			part = part[middle+1:]
		case part[middle].at[axis] > hi[axis]:
			part = part[:middle]
		default:
			if at := part[middle].at[1-axis]; lo[1-axis] <= at && at <= hi[1-axis] {
				yield(part[middle])
			}
			within(part[:middle], 1-axis, lo, hi, yield)
			part = part[middle+1:]
		}
	}
}

// Add looks for dead ends beside the segment between two junctions.
func (s *Survey) Add(points []feature.Point, from, to int32, meters float64) {
	if meters < 2*GapMeters {
		s.stubs[from], s.stubs[to] = to, from
	}
	box := feature.BoxOf(points...)
	squeeze := max(math.Cos(points[0].Y*math.Pi/180), 1e-3)
	lo := [2]float64{box.W - gapDegrees/squeeze, box.S - gapDegrees}
	hi := [2]float64{box.E + gapDegrees/squeeze, box.N + gapDegrees}
	within(s.tree, 0, &lo, &hi, func(end deadEnd) {
		if end.junction != from && end.junction != to && passes(points, end.at, squeeze) {
			s.hits = append(s.hits, hit{end.junction, from, to})
		}
	})
}

// passes reports whether a line comes within the gap of a place. Squeeze is the
// length there of a degree of longitude, in degrees of latitude.
func passes(points []feature.Point, at [2]float64, squeeze float64) bool {
	for i, p := range points[1:] {
		x, y := (p.X-at[0])*squeeze, p.Y-at[1]
		dx, dy := (points[i].X-p.X)*squeeze, points[i].Y-p.Y
		t := min(max(-(x*dx+y*dy)/(dx*dx+dy*dy), 0), 1)
		x += t * dx
		y += t * dy
		if x*x+y*y <= gapDegrees*gapDegrees {
			return true
		}
	}
	return false
}

// Gaps returns the dead ends found, in order. The tip of a very short road is
// not among them for being near the roads that it joins.
func (s *Survey) Gaps() (junctions []int32) {
	for _, h := range s.hits {
		foot, isStub := s.stubs[h.junction]
		joinsIt := isStub && (foot == h.from || foot == h.to)
		if !joinsIt {
			junctions = append(junctions, h.junction)
		}
	}
	slices.Sort(junctions)
	return slices.Compact(junctions)
}
