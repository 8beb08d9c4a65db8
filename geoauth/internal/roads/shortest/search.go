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

// Search returns the best path from any of the sources to any of the targets,
// and its weight, theirs included. It reports false if there is none.
func Search(g Graph, sources, targets []End) ([]Hop, Weight, bool) {
	s := searches.Get().(*search)
	defer s.release()
	s.graph, s.best = g, never
	for side, ends := range [2][]End{sources, targets} {
		for _, end := range ends {
			s.reach(side, end.Vertex, trail{weight: end.Weight, parent: -1})
		}
	}
	// A best path climbs from both ends, so neither side may stop for the other.
	for {
		side, least := s.next(&s.queues[0])
		if !least[side].Less(s.best) {
			break
		}
		s.settle(side, s.queues[0][side].pop().index)
	}
	// In the core, any path still unseen is as long as both sides' next together.
	for {
		side, least := s.next(&s.queues[1])
		if !least[0].Plus(least[1]).Less(s.best) {
			break
		}
		s.settle(side, s.queues[1][side].pop().index)
	}
	if s.best == never {
		return nil, Weight{}, false
	}
	return s.path(), s.best, true
}

// A search has two sides: 0 goes forward from the sources, 1 backward from the targets.
type search struct {
	graph   Graph
	indexes map[int]int32 // from ID to a place in visits
	visits  []visit       // in the order in which they were first reached
	queues  [2][2]heap    // below the core and in it; for each side
	arcs    []Arc
	best    Weight
	meeting int32
}

type visit struct {
	Vertex
	trails [2]trail
}

// A trail is the best path found to a vertex: an arc of its parent.
type trail struct {
	weight      Weight
	parent, arc int32
}

var searches = sync.Pool{New: func() any { return &search{indexes: map[int]int32{}} }}

func (s *search) release() {
	if len(s.visits) > 1<<12 {
		return
	}
	clear(s.indexes)
	s.graph, s.visits = nil, s.visits[:0]
	for i := range 4 {
		s.queues[i/2][i%2] = s.queues[i/2][i%2][:0]
	}
	searches.Put(s)
}

func (s *search) reach(side int, v Vertex, t trail) {
	index, ok := s.indexes[v.ID]
	if !ok {
		index = int32(len(s.visits))
		s.indexes[v.ID] = index
		s.visits = append(s.visits, visit{v, [2]trail{{weight: never}, {weight: never}}})
	}
	trails := &s.visits[index].trails
	if !t.weight.Less(trails[side].weight) {
		return
	}
	trails[side] = t
	if through := t.weight.Plus(trails[1-side].weight); through.Less(s.best) {
		s.best, s.meeting = through, index
	}
	switch {
	case v.Tier == Core:
		s.queues[1][side].push(item{t.weight, index})
	case t.parent < 0 || s.visits[t.parent].Tier != Hub: // a hub has already reached all that v could
		s.queues[0][side].push(item{t.weight, index})
	}
}

// next returns the least weight waiting on each side, and the side with the lesser.
func (s *search) next(queues *[2]heap) (side int, least [2]Weight) {
	for i := range queues {
		q := &queues[i]
		for len(*q) > 0 && (*q)[0].Weight != s.visits[(*q)[0].index].trails[i].weight {
			q.pop()
		}
		if least[i] = never; len(*q) > 0 {
			least[i] = (*q)[0].Weight
		}
	}
	if least[1].Less(least[0]) {
		side = 1
	}
	return side, least
}

func (s *search) settle(side int, index int32) {
	v := s.visits[index]
	weight, direction := v.trails[side].weight, Forward<<side
	s.arcs = s.graph(s.arcs[:0], v.Vertex)
	if v.Tier != Core {
		// If coming down from above is better, no best path climbs through v.
		for _, a := range s.arcs {
			if a.Open&direction.Reversed() == 0 {
				continue
			}
			if above, ok := s.indexes[a.To.ID]; ok && s.visits[above].trails[side].weight.Plus(a.Weight).Less(weight) {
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

func (s *search) path() (hops []Hop) {
	for side := range 2 {
		for t := s.visits[s.meeting].trails[side]; t.parent >= 0; t = s.visits[t.parent].trails[side] {
			hops = append(hops, Hop{s.visits[t.parent].Vertex, int(t.arc), side == 1})
		}
		if side == 0 {
			slices.Reverse(hops)
		}
	}
	return hops
}
