package spqr

// A splitter cuts a palm into triangles and triconnected graphs. It is the path
// search of Hopcroft and Tarjan, as Gutwenger and Mutzel corrected it ("A linear
// time implementation of SPQR-trees", 2001). It makes no bonds: an arc that meets
// a parallel one is merged with it, and they share a pair.
type splitter struct {
	*palm
	triples []triple
	pending []int32 // arcs that no component has taken

	pairs []Pair
	sides []side // of all components
	ends  []int  // of each component, in sides
}

// A triple is a possible split pair a, b that would cut off the vertices up to h.
type triple struct{ h, a, b int32 }

// boundary stands below the triples of each path.
var boundary = triple{a: none}

// A side is an edge of a skeleton. It is real unless it has a pair.
type side struct{ a, b, pair int32 }

func split(p *palm) *splitter {
	s := &splitter{palm: p, triples: []triple{boundary}, sides: make([]side, 0, cap(p.arcs))}
	for i := range p.arcs {
		if p.arcs[i].edges > 1 {
			s.pairOf(int32(i))
		}
	}
	type frame struct{ v, arc int32 }
	for stack := []frame{{1, p.vertices[1].first}}; ; {
		f := &stack[len(stack)-1]
		if f.arc == p.vertices[f.v].last {
			w := f.v
			if stack = stack[:len(stack)-1]; len(stack) == 0 {
				break
			}
			f = &stack[len(stack)-1]
			s.leave(f.v, w, f.arc)
			f.arc++
		} else if a := p.arcs[f.arc]; a.to < f.v {
			if a.starts {
				s.begin(triple{0, a.to, f.v}, f.v)
			}
			s.pending = append(s.pending, f.arc)
			f.arc++
		} else {
			w := &p.vertices[a.to]
			if last := a.to + w.size - 1; a.starts {
				s.begin(triple{last, w.low1, f.v}, last)
				s.triples = append(s.triples, boundary)
			}
			stack = append(stack, frame{a.to, w.first})
		}
	}
	for len(s.pending) > 0 {
		s.take()
	}
	s.ends = append(s.ends, len(s.sides))
	return s
}

func (s *splitter) top() triple { return s.triples[len(s.triples)-1] }

func (s *splitter) pop() triple {
	t := s.top()
	s.triples = s.triples[:len(s.triples)-1]
	return t
}

// begin notes a path that ends at t.a, in place of the triples that it spans.
// If there are none, it would cut off the vertices up to alone.
func (s *splitter) begin(t triple, alone int32) {
	if s.top().a <= t.a {
		t.h = alone
	}
	for s.top().a > t.a {
		spanned := s.pop()
		t.h, t.b = max(t.h, spanned.h), spanned.b
	}
	s.triples = append(s.triples, t)
}

// high returns the origin of the first frond into v, or 0.
func (s *splitter) high(v int32) int32 {
	for at := &s.vertices[v]; at.high != none; at.high = s.arcs[at.high].nextHigh {
		if a := &s.arcs[at.high]; a.listed {
			return a.from
		}
	}
	return 0
}

// leave ends the visit to w, which arc led to from v.
func (s *splitter) leave(v, w, arc int32) {
	s.pending = append(s.pending, s.vertices[w].up)
	for v != 1 {
		t := s.top()
		if t.a == v && s.vertices[t.b].parent == v {
			s.pop()
		} else if s.vertices[w].degree == 2 && s.peek(1).from == w && s.peek(1).to > w {
			w = s.splitTriangle(v)
		} else if t.a == v {
			w = s.splitBetween(s.pop())
		} else {
			break
		}
	}
	if at, child := &s.vertices[v], &s.vertices[w]; child.low2 >= v && child.low1 < v && (at.parent != 1 || arc+1 < at.last) {
		s.splitSubtree(v, w)
	}
	if s.arcs[arc].starts {
		for s.pop() != boundary {
			continue
		}
	}
	for t := s.top(); t != boundary && t.a != v && t.b != v && s.high(v) > t.h; t = s.top() {
		s.pop()
	}
}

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
	s.pending, a.listed = s.pending[:len(s.pending)-1], false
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
		a.pair, s.pairs = int32(len(s.pairs)), append(s.pairs, Pair{a.from, a.to, int(a.edges)})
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
	s.arcs, s.pending = append(s.arcs, a), append(s.pending, int32(len(s.arcs)))
	s.vertices[from].degree++
	s.vertices[to].degree++
	return int32(len(s.arcs) - 1)
}

// adopt closes the component, and puts a tree arc from v to x in its place.
func (s *splitter) adopt(v, x, parallel int32) int32 {
	i := s.add(v, x, parallel)
	s.finish(i)
	s.vertices[x].parent, s.vertices[x].up = v, i
	return x
}

// splitTriangle cuts off a child of v that has only a child of its own, and
// returns that.
func (s *splitter) splitTriangle(v int32) int32 {
	x, parallel := s.peek(1).to, int32(none)
	s.take()
	s.take()
	if a := s.peek(0); a.from == x && a.to == v {
		parallel = s.drop()
	}
	return s.adopt(v, x, parallel)
}

// splitBetween cuts off what lies between a pair of type 2, and returns its b.
func (s *splitter) splitBetween(t triple) int32 {
	parallel := int32(none)
	for {
		a := s.peek(0)
		switch lo, hi := min(a.from, a.to), max(a.from, a.to); {
		case lo < t.a || hi > t.h:
			return s.adopt(t.a, t.b, parallel)
		case lo == t.a && hi == t.b:
			parallel = s.drop()
		default:
			s.take()
		}
	}
}

// splitSubtree cuts off the subtree of w, which hangs from a pair of type 1.
func (s *splitter) splitSubtree(v, w int32) {
	low, end := s.vertices[w].low1, w+s.vertices[w].size
	for a := s.peek(0); w <= a.from && a.from < end || w <= a.to && a.to < end; a = s.peek(0) {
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
		a.listed, a.nextHigh, s.vertices[low].high = true, s.vertices[low].high, i
	}
}
