package shortest

import (
	"slices"
	"sync"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Vertex is known by its ID. Ref is for the [Graph] that names it.
type Vertex struct {
	ID   int
	Ref  hashdag.Ref
	Tier Tier
}

// A Tier says which arcs a vertex has.
type Tier uint8

// All vertices of a plain graph are of the tier Core.
const (
	Core  Tier = iota // to its neighbours in the core, and no others
	Hub               // to each vertex above that a best path climbs to
	Lower             // to its neighbours above
)

// An Arc joins a vertex to another. Forward is away from the first.
type Arc struct {
	To   Vertex
	Open Directions
	Weight
}

// A Graph appends the arcs of a vertex, in an order that never changes.
type Graph func(dst []Arc, v Vertex) []Arc

// An End is a place where a path may begin or end, and what that costs.
type End struct {
	Vertex
	Weight
}

// A Hop is one arc of a path: the Index-th of those of Owner. It is travelled
// towards Owner if Reversed is set.
type Hop struct {
	Owner    Vertex
	Index    int
	Reversed bool
}

// A Path leads from a source to a target.
type Path struct {
	Hops        []Hop
	Weight      Weight // with those of its ends
	First, Last int    // the IDs of its source and its target
}

// Find returns the best path from any of the sources to any of the targets.
// It reports false if there is none.
func Find(g Graph, sources, targets []End) (Path, bool) {
	s := searches.Get().(*search)
	defer s.release()
	s.graph = g
	s.best = never
	for side, ends := range [sides][]End{sourceSide: sources, targetSide: targets} {
		for _, end := range ends {
			s.reach(side, end.Vertex, trail{weight: end.Weight, parent: noParent})
		}
	}
	// A best path climbs from both ends, so neither side may stop for the other.
	for {
		side, least := s.next(&s.climb)
		if !least[side].Less(s.best) {
			break
		}
		s.settle(side, s.climb[side].Pop().Index)
	}
	// In the core, any path still unseen is as long as both sides' next together.
	for {
		side, least := s.next(&s.core)
		if !least[sourceSide].Plus(least[targetSide]).Less(s.best) {
			break
		}
		s.settle(side, s.core[side].Pop().Index)
	}
	if s.best == never {
		return Path{}, false
	}
	return s.path(), true
}

// The sides of a search.
const (
	sourceSide = iota // goes forward from the sources
	targetSide        // goes backward from the targets
	sides
)

func otherSide(side int) int { return sourceSide + targetSide - side }

// onward is the direction in which each side follows arcs.
var onward = [sides]Directions{sourceSide: Forward, targetSide: Backward}

// A search is Dijkstra's, from both ends at once.
type search struct {
	graph   Graph
	indexes map[int]int32 // from ID to a place in visits
	visits  []visit       // in the order in which they were first reached
	climb   [sides]Queue  // of the visits below the core
	core    [sides]Queue
	arcs    []Arc
	best    Weight
	meeting int32 // the visit at which the two sides of the best path meet
}

type visit struct {
	Vertex
	trails [sides]trail
}

// A trail is the best path found to a vertex: an arc of its parent.
type trail struct {
	weight      Weight
	parent, arc int32
}

// noParent is the parent of a source or a target.
const noParent = -1

// maxPooledVisits keeps large searches out of the pool: clearing a map takes as
// long as it was ever large.
const maxPooledVisits = 1 << 12

var searches = sync.Pool{New: func() any { return &search{indexes: map[int]int32{}} }}

func (s *search) release() {
	if len(s.visits) > maxPooledVisits {
		return
	}
	clear(s.indexes)
	s.graph = nil
	s.visits = s.visits[:0]
	for side := range sides {
		s.climb[side] = s.climb[side][:0]
		s.core[side] = s.core[side][:0]
	}
	searches.Put(s)
}

// reach offers a trail to a vertex, and queues the vertex if that is its best so far.
func (s *search) reach(side int, v Vertex, t trail) {
	index, ok := s.indexes[v.ID]
	if !ok {
		index = int32(len(s.visits))
		s.indexes[v.ID] = index
		s.visits = append(s.visits, visit{v, [sides]trail{{weight: never}, {weight: never}}})
	}
	trails := &s.visits[index].trails
	if !t.weight.Less(trails[side].weight) {
		return
	}
	trails[side] = t
	if through := t.weight.Plus(trails[otherSide(side)].weight); through.Less(s.best) {
		s.best = through
		s.meeting = index
	}
	switch {
	case v.Tier == Core:
		s.core[side].Push(Entry{t.weight, index})
	case t.parent == noParent || s.visits[t.parent].Tier != Hub: // a hub has already reached all that v could
		s.climb[side].Push(Entry{t.weight, index})
	}
}

// next returns the least weight waiting on each side, and the side with the lesser.
func (s *search) next(queues *[sides]Queue) (side int, least [sides]Weight) {
	for i := range queues {
		q := &queues[i]
		// An entry is stale once its visit has been reached by a better trail.
		for len(*q) > 0 && q.Least().Weight != s.visits[q.Least().Index].trails[i].weight {
			q.Pop()
		}
		least[i] = never
		if len(*q) > 0 {
			least[i] = q.Least().Weight
		}
	}
	if least[targetSide].Less(least[sourceSide]) {
		return targetSide, least
	}
	return sourceSide, least
}

// settle opens the vertex of a visit, and reaches its neighbours.
func (s *search) settle(side int, index int32) {
	v := s.visits[index]
	weight := v.trails[side].weight
	direction := onward[side]
	s.arcs = s.graph(s.arcs[:0], v.Vertex)
	if v.Tier != Core {
		// If coming down from above is better, no best path climbs through v
		// (known as "stall on demand").
		for _, a := range s.arcs {
			if a.Open&direction.Reversed() == 0 {
				continue
			}
			above, ok := s.indexes[a.To.ID]
			if ok && s.visits[above].trails[side].weight.Plus(a.Weight).Less(weight) {
				return
			}
		}
	}
	for i, a := range s.arcs {
		if a.Open&direction != 0 {
			s.reach(side, a.To, trail{weight.Plus(a.Weight), index, int32(i)})
		}
	}
}

// path follows the trails from the meeting to both ends.
func (s *search) path() Path {
	var hops []Hop
	var ends [sides]int
	for side := range sides {
		ends[side] = s.visits[s.meeting].ID
		for t := s.visits[s.meeting].trails[side]; t.parent != noParent; t = s.visits[t.parent].trails[side] {
			hops = append(hops, Hop{s.visits[t.parent].Vertex, int(t.arc), side == targetSide})
			ends[side] = s.visits[t.parent].ID
		}
		if side == sourceSide {
			slices.Reverse(hops)
		}
	}
	return Path{hops, s.best, ends[sourceSide], ends[targetSide]}
}
