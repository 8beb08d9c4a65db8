package spqr

// A splitter cuts a palm into triangles and triconnected graphs. It is the path
// search of Hopcroft and Tarjan, as Gutwenger and Mutzel corrected it ("A linear
// time implementation of SPQR-trees", 2001). It makes no bonds: an arc that meets
// a parallel one is merged with it, and they share a pair.
//
// A split pair a, b, with a above b, is of one of two types.
// In type 1, a subtree below b has fronds to a and to nothing else above b.
// In type 2, what lies on the tree's path between them is joined to the rest only
// through a and b.
type splitter struct {
	*palm
	triples []triple // their TSTACK: candidates for type 2
	pending []int32  // their ESTACK: arcs that no component has taken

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
	stack := []frame{{rootVertex, p.vertices[rootVertex].first}}
	for {
		f := &stack[len(stack)-1]
		if f.arc == p.vertices[f.v].last {
			w := f.v
			stack = stack[:len(stack)-1]
			if len(stack) == 0 {
				break
			}
			f = &stack[len(stack)-1]
			s.leave(f.v, w, f.arc)
			f.arc++
			continue
		}
		a := p.arcs[f.arc]
		if a.to < f.v { // a frond
			if a.starts {
				s.begin(triple{0, a.to, f.v}, f.v)
			}
			s.pending = append(s.pending, f.arc)
			f.arc++
		} else {
			w := &p.vertices[a.to]
			if a.starts {
				last := a.to + w.size - 1 // of the subtree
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
		t.h = max(t.h, spanned.h)
		t.b = spanned.b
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
	// Pairs of type 2 whose upper vertex is v.
	for v != rootVertex {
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
	// A pair of type 1: the subtree reaches just one vertex above v, and is not all
	// that the block has beside those two.
	at, child := &s.vertices[v], &s.vertices[w]
	reachesOne := child.low1 < v && child.low2 >= v
	if reachesOne && (at.parent != rootVertex || arc+1 < at.last) {
		s.splitSubtree(v, w)
	}
	if s.arcs[arc].starts {
		for s.pop() != boundary {
			continue
		}
	}
	// A frond into v from beyond a candidate joins what that would cut off to the rest.
	for t := s.top(); t != boundary && t.a != v && t.b != v && s.high(v) > t.h; t = s.top() {
		s.pop()
	}
}
