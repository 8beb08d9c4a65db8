package spqr

// This file cuts split components off the pending arcs, once split.go has found their pairs.

// peek returns a pending arc, counting from the last, or one that has no ends.
func (s *splitter) peek(depth int) arc {
	if depth >= len(s.pending) {
		return arc{}
	}
	return s.arcs[s.pending[len(s.pending)-1-depth]]
}

// drop removes the last pending arc from the graph.
func (s *splitter) drop() int32 {
	i := s.pending[len(s.pending)-1]
	a := &s.arcs[i]
	s.pending = s.pending[:len(s.pending)-1]
	a.listed = false
	s.vertices[a.from].degree--
	s.vertices[a.to].degree--
	return i
}

// take moves the last pending arc to the component being made.
func (s *splitter) take() {
	a := &s.arcs[s.drop()]
	s.sides = append(s.sides, side{a.from, a.to, a.pair})
}

// pairOf makes an arc virtual, if it is not yet, and returns its pair.
func (s *splitter) pairOf(i int32) int32 {
	a := &s.arcs[i]
	if a.pair == none {
		a.pair = int32(len(s.pairs))
		s.pairs = append(s.pairs, Pair{a.from, a.to, int(a.edges)})
	}
	return a.pair
}

// finish closes the component with the virtual twin of an arc.
func (s *splitter) finish(i int32) {
	s.sides = append(s.sides, side{s.arcs[i].from, s.arcs[i].to, s.pairOf(i)})
	s.ends = append(s.ends, len(s.sides))
}

// add adds a pending arc, which takes over from a dropped one unless that is none.
func (s *splitter) add(from, to, dropped int32) int32 {
	a := arc{from: from, to: to, pair: none}
	if dropped != none {
		a.pair = s.pairOf(dropped)
	}
	i := int32(len(s.arcs))
	s.arcs = append(s.arcs, a)
	s.pending = append(s.pending, i)
	s.vertices[from].degree++
	s.vertices[to].degree++
	return i
}

// replaceByTreeArc closes the component, and puts a tree arc from v to x in its place.
func (s *splitter) replaceByTreeArc(v, x, parallel int32) int32 {
	i := s.add(v, x, parallel)
	s.finish(i)
	s.vertices[x].parent = v
	s.vertices[x].up = i
	return x
}

// splitTriangle cuts off a child of v that has only a child of its own, and
// returns that.
func (s *splitter) splitTriangle(v int32) int32 {
	x := s.peek(1).to
	parallel := int32(none)
	s.take()
	s.take()
	if a := s.peek(0); a.from == x && a.to == v {
		parallel = s.drop()
	}
	return s.replaceByTreeArc(v, x, parallel)
}

// splitBetween cuts off what lies between a pair of type 2, and returns its b.
func (s *splitter) splitBetween(t triple) int32 {
	parallel := int32(none)
	for {
		a := s.peek(0)
		switch lo, hi := min(a.from, a.to), max(a.from, a.to); {
		case lo < t.a || hi > t.h:
			return s.replaceByTreeArc(t.a, t.b, parallel)
		case lo == t.a && hi == t.b:
			parallel = s.drop()
		default:
			s.take()
		}
	}
}

// splitSubtree cuts off the subtree of w, which hangs from a pair of type 1.
func (s *splitter) splitSubtree(v, w int32) {
	low := s.vertices[w].low1
	end := w + s.vertices[w].size
	inSubtree := func(x int32) bool { return w <= x && x < end }
	for a := s.peek(0); inSubtree(a.from) || inSubtree(a.to); a = s.peek(0) {
		s.take()
	}
	if low == s.vertices[v].parent {
		s.finish(s.vertices[v].up)
		return
	}
	if a := s.peek(0); a.from != v || a.to != low {
		s.add(v, low, none)
	}
	i := s.pending[len(s.pending)-1]
	s.finish(i)
	if a := &s.arcs[i]; !a.listed && s.high(low) < v {
		a.listed = true
		a.nextHigh = s.vertices[low].high
		s.vertices[low].high = i
	}
}
