package fcascade

import "github.com/geoauth/gisd/pathacc/hashdag"

// A Search locates one key in catalog after catalog. The caller chooses the
// query graph as it goes, from the positions that the search returns.
type Search[K any] struct {
	r     *hashdag.Reader
	order Order[K]
	x     K
	limit int // a key is passed over if Compare(key, x) < limit: 0 stops at x, and 1 passes it
}

// AtLeast returns the search for the first entry whose key is x or greater.
func AtLeast[K any](r *hashdag.Reader, order Order[K], x K) Search[K] {
	return Search[K]{r, order, x, 0}
}

// Above returns the search for the first entry whose key is greater than x.
func Above[K any](r *hashdag.Reader, order Order[K], x K) Search[K] {
	return Search[K]{r, order, x, 1}
}

// A Position is the outcome of a search at one vertex.
type Position[K any] struct {
	// Key, Value and Link are those of the successor, if Found.
	Key   K
	Value []byte
	Link  hashdag.Ref
	Found bool

	forked bool
	first  int          // the child of node that is the fork, or the first block
	node   hashdag.Node // the element, or the fork once it has been opened
	data   []byte
}

// Start searches the source, in O(log n).
func (s *Search[K]) Start(root hashdag.Ref) (p Position[K]) {
	p.node = s.r.OpenAny(root)
	for p.node.Kind == kindSplit {
		side := 0
		if key, _ := s.order.Read(p.node.Payload); s.order.Compare(key, s.x) < s.limit {
			side = 1
		}
		p.node = s.r.OpenAny(p.node.Child(side))
	}
	if p.node.Kind != kindElement {
		s.r.Fail(hashdag.ErrDamaged)
	}
	flags := p.node.Payload[0]
	p.Found = flags&hasEntry != 0
	p.forked = flags&hasFork != 0
	if p.Found {
		p.Key, p.Value = s.order.Read(p.node.Payload[1:])
	}
	if flags&hasLink != 0 {
		p.Link = p.node.Child(0)
		p.first = 1
	}
	return p
}

// openFork moves p from its element to its fork, if it has one. That waits until the vertex's data
// or children are needed, so that a search which ends here has a smaller proof.
func (s *Search[K]) openFork(p *Position[K]) {
	if p.forked {
		p.node = s.r.Open(p.node.Child(p.first), kindFork)
		p.forked = false
		p.first = 0
		p.data = p.node.Payload
	}
}

// Data returns the data of p's vertex.
func (s *Search[K]) Data(p *Position[K]) []byte {
	s.openFork(p)
	return p.data
}

// Degree returns the number of children of p's vertex.
func (s *Search[K]) Degree(p *Position[K]) int {
	s.openFork(p)
	return p.node.Len() - p.first
}

// Down crosses a bridge to child i of p's vertex and searches there, in O(1).
// p must come from this search.
func (s *Search[K]) Down(p *Position[K], i int) Position[K] {
	if i < 0 || i >= s.Degree(p) {
		s.r.Fail(ErrNoEdge)
	}
	return s.Start(p.node.Child(p.first + i))
}
