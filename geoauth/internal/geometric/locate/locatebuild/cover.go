package locatebuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A stretch is a region up to some x, over which one set of polygons covers it.
type stretch struct {
	to     float64
	region int32
	cover  set
	rims   span // that touch it at its left end
}

// A touch is a rim in the gap of a slot.
type touch struct {
	slot int32
	rim  rim
}

// cutCover ends the stretch of a slot, before its cover changes.
func (s *sweep) cutCover(at int32) {
	if t := &s.slots[at]; t.coverSince < s.x {
		s.stretches = append(s.stretches, stretch{s.x, at, t.cover, t.rims})
		t.coverSince = s.x
		t.rims = span{}
	}
}

// updateCovers works out the cover of each stale slot from the one below, and
// goes on upwards while covers change, as they do beside a vertical edge.
func (s *sweep) updateCovers() {
	s.byHeight = s.byHeight[:0]
	for _, at := range s.stale {
		if !s.slots[at].removed {
			// The height is in the high bits, so that sorting the numbers sorts the slots.
			s.byHeight = append(s.byHeight, int64(s.height(at))<<32|int64(at))
		}
	}
	s.stale = s.stale[:0]
	slices.Sort(s.byHeight)
	for _, key := range s.byHeight {
		for at := int32(key); at != 0; at = s.slots[at].above {
			t := &s.slots[at]
			cover := s.across(s.slots[t.below].cover, s.edges[t.edge].owners)
			changed := s.differ(cover, t.cover)
			if len(changed) == 0 {
				break
			}
			s.charge(s.featureOf[changed[0]], 1+len(s.list(cover))/4)
			s.cutCover(at)
			t.cover = cover
		}
	}
}

// attachRims starts a stretch in each gap that a rim at x touches from outside.
// A search visits both gaps beside an edge that holds its point, so a rim that
// ends on an edge need not be on its far side too.
func (s *sweep) attachRims() {
	s.touches = s.touches[:0]
	for ; len(s.rims) > 0 && s.rims[0].x == s.x; s.rims = s.rims[1:] {
		r := s.rims[0]
		at := s.find(func(e int32) bool { return s.edges[e].side(point{X: r.x, Y: r.low}) >= 0 })
		for !s.deep[r.feature] {
			s.charge(r.feature, 1)
			if !s.holds(s.slots[at].cover, r.feature) {
				s.touches = append(s.touches, touch{at, r})
			}
			at = s.slots[at].above
			if at == 0 || s.edges[s.slots[at].edge].side(point{X: r.x, Y: r.high}) <= 0 {
				break
			}
		}
	}
	slices.SortStableFunc(s.touches, func(a, b touch) int { return cmp.Compare(a.slot, b.slot) })
	for i, t := range s.touches {
		rims := &s.slots[t.slot].rims
		if i == 0 || s.touches[i-1].slot != t.slot {
			s.cutCover(t.slot)
			rims.first = int32(len(s.touching))
		}
		s.touching = append(s.touching, t.rim)
		rims.end = int32(len(s.touching))
	}
}

// A budget keeps the sweep linear where overlap would make it quadratic. Work
// is paid from a common pool, and then from the allowance of the feature that
// causes it. A feature that has used up its allowance is deep: the sweep goes
// on without it.
type budget struct {
	pool      int
	allowance []int32
}

const (
	poolPerVertex      = 4
	poolAtLeast        = 1 << 16
	allowancePerVertex = 2
	swapCost           = 2 // to each of the two edges
)

func newBudget(shapes []feature.Shape) budget {
	b := budget{poolAtLeast, make([]int32, len(shapes))}
	for f, shape := range shapes {
		for _, part := range shape.Parts {
			b.pool += poolPerVertex * len(part.Points)
			b.allowance[f] += allowancePerVertex * int32(len(part.Points))
		}
	}
	return b
}

// charge pays for work that feature f has caused.
func (s *sweep) charge(f int32, work int) {
	s.pool -= work
	if s.pool < 0 {
		s.allowance[f] -= int32(work)
		s.deep[f] = s.deep[f] || s.allowance[f] < 0
	}
}
