package pathacc

import (
	"fmt"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

func (p *Path[P]) checkRange(from, to int) {
	if from < 0 || from > to || to > p.length {
		panic(fmt.Sprintf("pathacc: leaves [%d:%d] of a path of length %d", from, to, p.length))
	}
}

// At returns leaf i, counting from 0. Its Property is the paper's
// property(node). Like a slice, it panics if i is out of range.
func (p Path[P]) At(r *hashdag.Reader, i int) Path[P] {
	p.checkRange(i, i+1)
	var left, right Path[P]
	for p.length > 1 {
		p.halves(r, &left, &right)
		if i < left.length {
			p = left
		} else {
			p = right
			i -= left.length
		}
	}
	return p
}

// Range returns the property of the leaves from ≤ i < to, or the zero P if there
// are none. It is property(subpath), and opens only ancestors of the two ends.
func (p Path[P]) Range(r *hashdag.Reader, from, to int) (property P) {
	p.checkRange(from, to)
	if from == to {
		return property
	}
	return p.fold(r, from, to)
}

func (p *Path[P]) fold(r *hashdag.Reader, from, to int) P {
	if from == 0 && to == p.length {
		return p.property
	}
	var left, right Path[P]
	p.halves(r, &left, &right)
	switch middle := left.length; {
	case to <= middle:
		return left.fold(r, from, to)
	case from >= middle:
		return right.fold(r, from-middle, to-middle)
	default:
		return p.scheme.Join(left.fold(r, from, middle), right.fold(r, 0, to-middle))
	}
}

// Locate returns the leaf that a path selection function leads to, and its
// index (Definition 3.4). inRight is asked once at each branch, from the top
// down, which half holds the leaf. An empty path gives an empty leaf.
func (p Path[P]) Locate(r *hashdag.Reader, inRight func(left, right Path[P]) bool) (i int, leaf Path[P]) {
	var left, right Path[P]
	for p.length > 1 {
		p.halves(r, &left, &right)
		if inRight(left, right) {
			p = right
			i += left.length
		} else {
			p = left
		}
	}
	return i, p
}

// Subpath returns the leaves from ≤ i < to that a path advance function selects
// (Definition 3.5), or 0, 0. advance reports whether a part of the path with the
// given property holds any of them. It opens only ancestors of the two ends, or
// of the place where they would be, unless advance says so of parts that do not.
func (p Path[P]) Subpath(r *hashdag.Reader, advance func(P) bool) (from, to int) {
	if p.length == 0 {
		return 0, 0
	}
	from = p.end(r, advance, false)
	if from < 0 {
		return 0, 0
	}
	return from, p.end(r, advance, true) + 1
}

// end returns the index of the first or last leaf that advance selects, or -1.
func (p *Path[P]) end(r *hashdag.Reader, advance func(P) bool, last bool) int {
	if !advance(p.property) {
		return -1
	}
	if p.length == 1 {
		return 0
	}
	var halves [2]Path[P]
	p.halves(r, &halves[0], &halves[1])
	for side := range 2 {
		if last {
			side = 1 - side
		}
		if i := halves[side].end(r, advance, last); i >= 0 {
			return side*halves[0].length + i
		}
	}
	return -1
}

// Walk calls yield for the leaves from index from on, in order, until it returns
// false, and reports whether it never did. If enter is not nil, Walk passes over
// every part of the path, down to single leaves, whose property enter refuses.
// k leaves in a row cost O(log n + k).
func (p Path[P]) Walk(r *hashdag.Reader, from int, enter func(P) bool, yield func(i int, leaf Path[P]) bool) bool {
	return p.length == 0 || p.walk(r, 0, from, enter, yield)
}

func (p *Path[P]) walk(r *hashdag.Reader, start, from int, enter func(P) bool, yield func(int, Path[P]) bool) bool {
	if start+p.length <= from || enter != nil && !enter(p.property) {
		return true
	}
	if p.length == 1 {
		return yield(start, *p)
	}
	var left, right Path[P]
	p.halves(r, &left, &right)
	return left.walk(r, start, from, enter, yield) && right.walk(r, start+left.length, from, enter, yield)
}
