package locatebuild

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
)

// A piece is an edge over [from, to), with one region on each side.
type piece struct {
	from, to           float64
	edge, below, above int32
}

// A sweep cuts the plane into regions from left to right. Queries are float64,
// so it stops only at float64 values of x and never constructs a crossing: two
// edges change places at the first x where their order has changed.
type sweep struct {
	input
	column
	*sets
	budget

	x           float64
	ends, swaps queue
	started     int32 // edges before this one have been reached
	ended       []int32
	waiting     []int32 // edges that start at x and need a new slot
	moved       []int32 // slots with a new edge or a new slot below
	stale       []int32 // slots whose cover may have changed
	byHeight    []int64
	touches     []touch

	pieces    []piece
	stretches []stretch
	touching  []rim // the rims of all stretches, end to end
}

func runSweep(shapes []feature.Shape) *sweep {
	s := &sweep{sets: newSets(len(shapes)), budget: newBudget(shapes)}
	s.input = readShapes(shapes, s.sets)
	s.slots = []slot{{coverSince: math.Inf(-1)}}
	s.pieces = make([]piece, 0, len(s.edges)+len(s.edges)/4)
	for {
		s.x = min(s.ends.next(), s.swaps.next())
		if int(s.started) < len(s.edges) {
			s.x = min(s.x, s.edges[s.started].a.X)
		}
		if len(s.rims) > 0 {
			s.x = min(s.x, s.rims[0].x)
		}
		if math.IsInf(s.x, 1) {
			s.cutCover(0)
			return s
		}
		s.passVertices()
		s.settle()
		for _, e := range s.waiting {
			s.insertEdge(e)
		}
		s.settle()
		s.updateCovers()
		s.attachRims()
	}
}

// passVertices hands the slot of each edge that ends at x to one that starts at
// the same vertex. Other ending edges go, and other starting ones wait.
func (s *sweep) passVertices() {
	s.ended, s.waiting = s.ended[:0], s.waiting[:0]
	for s.ends.next() == s.x {
		if e := s.ends.Pop().Value.lower; s.edges[e].slot != 0 {
			s.ended = append(s.ended, e)
		}
	}
	slices.SortFunc(s.ended, func(i, j int32) int {
		e, f := &s.edges[i], &s.edges[j]
		if e.b.Y != f.b.Y {
			return cmp.Compare(e.b.Y, f.b.Y)
		}
		return cmp.Or(f.side(e.a), cmp.Compare(i, j))
	})
	ended := s.ended
	for ; int(s.started) < len(s.edges) && s.edges[s.started].a.X == s.x; s.started++ {
		e := &s.edges[s.started]
		if s.first(e.owners) < 0 {
			continue
		}
		s.ends.Push(e.b.X, event{lower: s.started})
		for ; len(ended) > 0 && s.edges[ended[0]].b.Y < e.a.Y; ended = ended[1:] {
			s.removeEdge(ended[0])
		}
		if len(ended) == 0 || s.edges[ended[0]].b != e.a {
			s.waiting = append(s.waiting, s.started)
			continue
		}
		old := &s.edges[ended[0]]
		s.place(s.started, old.slot)
		old.slot = 0
		ended = ended[1:]
	}
	for _, e := range ended {
		s.removeEdge(e)
	}
}

// cutEdge ends the piece in a slot, before its edge or the slot below changes.
func (s *sweep) cutEdge(at int32) {
	if t := &s.slots[at]; at != 0 && t.edgeSince < s.x {
		s.pieces = append(s.pieces, piece{t.edgeSince, s.x, t.edge, t.below, at})
		t.edgeSince = s.x
	}
}

// place puts edge e in a slot, in place of the edge that is there.
func (s *sweep) place(e, at int32) {
	s.cutEdge(at)
	if s.edges[s.slots[at].edge].owners != s.edges[e].owners {
		s.stale = append(s.stale, at)
	}
	s.slots[at].edge = e
	s.edges[e].slot = at
	s.moved = append(s.moved, at)
}

func (s *sweep) removeEdge(e int32) {
	at := s.edges[e].slot
	above := s.slots[at].above
	s.cutEdge(at)
	s.cutEdge(above)
	s.cutCover(at)
	s.remove(at)
	s.edges[e].slot = 0
	if above != 0 {
		s.moved = append(s.moved, above)
		s.stale = append(s.stale, above)
	}
}

func (s *sweep) insertEdge(i int32) {
	e := &s.edges[i]
	below := s.find(func(j int32) bool {
		side := s.edges[j].side(e.a)
		return side > 0 || side == 0 && s.edges[j].side(e.b) >= 0
	})
	s.cutEdge(s.slots[below].above)
	e.slot = s.insert(below, slot{edge: i, cover: s.slots[below].cover, edgeSince: s.x, coverSince: s.x})
	s.moved = append(s.moved, e.slot)
	s.stale = append(s.stale, e.slot)
}

// settle swaps neighbours until the column is in order at x, and schedules the
// later swaps of all new neighbours.
func (s *sweep) settle() {
	var crossed int32 // the lower slot of a pair that needs no further look
	for {
		for _, at := range s.moved {
			if t := &s.slots[at]; !t.removed {
				for _, lower := range [2]int32{t.below, at} {
					if lower != crossed {
						s.schedule(lower, s.slots[lower].above)
					}
				}
			}
		}
		s.moved = s.moved[:0]
		if s.swaps.next() > s.x {
			return
		}
		crossed = s.swap(s.swaps.Pop().Value)
	}
}

// swap carries out an event that is still due. It returns the lower slot if
// the two edges will stay as they now are, and otherwise 0.
func (s *sweep) swap(ev event) (crossed int32) {
	lower, upper := s.edges[ev.lower].slot, s.edges[ev.upper].slot
	if lower == 0 || upper == 0 || s.slots[lower].above != upper {
		return 0
	}
	for _, e := range [2]int32{ev.lower, ev.upper} {
		f := s.first(s.edges[e].owners)
		if f < 0 {
			s.removeEdge(e)
			return 0
		}
		s.charge(f, swapCost)
	}
	s.place(ev.upper, lower)
	s.place(ev.lower, upper)
	if ev.final {
		return lower
	}
	return 0
}

// schedule queues the first x at which the edges of two neighbouring slots are
// out of order, if there is one while both are alive.
func (s *sweep) schedule(lower, upper int32) {
	if lower == 0 || upper == 0 {
		return
	}
	x := s.x
	ev := event{lower: s.slots[lower].edge, upper: s.slots[upper].edge, final: true}
	e, f := &s.edges[ev.lower], &s.edges[ev.upper]
	if max(e.a.Y, e.b.Y) <= min(f.a.Y, f.b.Y) {
		return
	}
	// The sign of e's height above f, at both ends of the stretch they share.
	var left, right int
	if e.a.X >= f.a.X {
		left = f.side(e.a)
	} else {
		left = -e.side(f.a)
	}
	if e.b.X <= f.b.X {
		right = f.side(e.b)
	} else {
		right = -e.side(f.b)
	}
	switch {
	case left <= 0 && right <= 0: // e stays below
		return
	case left <= 0: // e rises through f
		x = max(s.x, exact.AfterCrossing(e.a, e.b, f.a, f.b))
	case right < 0:
		// e is above f until they cross: they swap now, unless that is past, and back then.
		ev.final = false
		if s.x >= exact.AfterCrossing(e.a, e.b, f.a, f.b) {
			return
		}
	}
	if x < min(e.b.X, f.b.X) {
		s.swaps.Push(x, ev)
	}
}
