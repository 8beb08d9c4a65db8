package forest

import (
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Path is the vertices from one to another of the same tree, both included,
// as they were when [Forest.Path] was called.
type Path[P any] struct {
	r      *hashdag.Reader
	join   func(left, right P) P
	pieces []piece[P]
}

// A piece is the leaves from ≤ i < to of a solid path, turned the way of travel.
type piece[P any] struct {
	solid    pathacc.Path[P]
	from, to int
}

// between returns the piece from leaf first to leaf last.
func between[P any](solid pathacc.Path[P], first, last int) piece[P] {
	if first > last {
		solid = solid.Reverse()
		first, last = solid.Len()-1-first, solid.Len()-1-last
	}
	return piece[P]{solid, first, last + 1}
}

// Connected reports whether u and v are in one tree: the paper's areConnected.
// The only error is [ErrMissing].
func (f *Forest[P]) Connected(u, v uint64) (bool, error) {
	toU, toV, err := f.findBoth(u, v)
	return err == nil && toU[0].slot == toV[0].slot, err
}

// Path returns the path from u to v, or [ErrMissing] or [ErrNotConnected].
// It opens O(log n) nodes, the same that [Forest.Connected] does.
func (f *Forest[P]) Path(u, v uint64) (Path[P], error) {
	toU, toV, err := f.findBoth(u, v)
	if err != nil {
		return Path[P]{}, err
	}
	if toU[0].slot != toV[0].slot {
		return Path[P]{}, pairError(u, v, ErrNotConnected)
	}
	return f.path(toU, toV), nil
}

// path climbs from one route's end to the last solid path that it shares with
// the other, goes along that, and descends.
func (f *Forest[P]) path(up, down route[P]) Path[P] {
	for len(up) > 1 && len(down) > 1 && up[0].index == down[0].index && up[1].slot == down[1].slot {
		up, down = up[1:], down[1:]
	}
	pieces := make([]piece[P], 0, len(up)+len(down)-1)
	for i := len(up) - 1; i > 0; i-- {
		pieces = append(pieces, between(up[i].solid, up[i].index, up[i].solid.Len()-1))
	}
	pieces = append(pieces, between(up[0].solid, up[0].index, down[0].index))
	for i := 1; i < len(down); i++ {
		pieces = append(pieces, between(down[i].solid, down[i].solid.Len()-1, down[i].index))
	}
	return Path[P]{f.r, f.scheme.Join, pieces}
}

// Len returns the number of vertices: the paper's pathLength. It opens nothing.
func (p Path[P]) Len() (n int) {
	for i := range p.pieces {
		n += p.pieces[i].to - p.pieces[i].from
	}
	return n
}

// Property joins the properties of the vertices in order. It adds nothing to a
// proof. With a set of types as the property, it is the paper's type query.
func (p Path[P]) Property() (property P) {
	for i, c := range p.pieces {
		part := c.solid.Range(p.r, c.from, c.to)
		if i == 0 {
			property = part
		} else {
			property = p.join(property, part)
		}
	}
	return property
}

// At returns vertex i, counting from 0, at a cost of O(log n). It panics if i is
// out of range.
func (p Path[P]) At(i int) Vertex[P] {
	for _, c := range p.pieces {
		if i >= 0 && i < c.to-c.from {
			return vertexAt(p.r, c.solid.At(p.r, c.from+i))
		}
		i -= c.to - c.from
	}
	panic("forest: the path has no such vertex")
}

// Walk yields the vertices in order, with their index, until yield returns false.
// Unless enter is nil it passes over those whose property enter refuses, without
// opening them. enter is also asked about the property of longer runs, and must
// accept any run that holds a vertex which it accepts.
func (p Path[P]) Walk(enter func(P) bool, yield func(i int, v Vertex[P]) bool) {
	start := 0
	for _, c := range p.pieces {
		if !c.walk(p.r, start-c.from, enter, yield) {
			return
		}
		start += c.to - c.from
	}
}

// walk numbers the leaves of c.solid from first, and opens nothing outside c.
func (c piece[P]) walk(r *hashdag.Reader, first int, enter func(P) bool, yield func(int, Vertex[P]) bool) bool {
	if c.to <= 0 || c.from >= c.solid.Len() || enter != nil && !enter(c.solid.Property()) {
		return true
	}
	if c.solid.Len() == 1 {
		return yield(first, vertexAt(r, c.solid))
	}
	left, right := c.solid.Halves(r)
	n := left.Len()
	return piece[P]{left, c.from, c.to}.walk(r, first, enter, yield) && piece[P]{right, c.from - n, c.to - n}.walk(r, first+n, enter, yield)
}

// Reverse returns the same vertices in the opposite order. It opens nothing.
func (p Path[P]) Reverse() Path[P] {
	pieces := make([]piece[P], len(p.pieces))
	for i, c := range p.pieces {
		pieces[len(pieces)-1-i] = piece[P]{c.solid.Reverse(), c.solid.Len() - c.to, c.solid.Len() - c.from}
	}
	return Path[P]{p.r, p.join, pieces}
}

// Slice returns those of the vertices from ≤ i < to that the path has. It opens nothing.
func (p Path[P]) Slice(from, to int) Path[P] {
	var pieces []piece[P]
	for _, c := range p.pieces {
		size := c.to - c.from
		if first, end := max(from, 0), min(to, size); first < end {
			pieces = append(pieces, piece[P]{c.solid, c.from + first, c.from + end})
		}
		from, to = from-size, to-size
	}
	return Path[P]{p.r, p.join, pieces}
}
