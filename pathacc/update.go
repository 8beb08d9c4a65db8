package pathacc

import "github.com/geoauth/gisd/pathacc/hashdag"

// Concat returns p followed by q. It makes O(log(W/w)) nodes in memory, where w
// is the weight of the two leaves that meet, and hashes nothing.
func (p Path[P]) Concat(r *hashdag.Reader, q Path[P]) Path[P] {
	// Where all weights are 1, no node is minor and the seam needs no mending.
	return join(r, &p, &q, p.weight+q.weight != p.length+q.length)
}

// Split returns the first i leaves and the rest. It makes O(log(W/w)) nodes in
// memory, where w is the weight of the two leaves that part.
func (p Path[P]) Split(r *hashdag.Reader, i int) (before, after Path[P]) {
	p.checkRange(i, i)
	switch i {
	case 0:
		return before, p
	case p.length:
		return p, after
	}
	left, right := p.Halves(r)
	if i <= left.length {
		before, after = left.Split(r, i)
		return before, join(r, &after, &right, false)
	}
	before, after = right.Split(r, i-left.length)
	return join(r, &left, &before, false), after
}

// Replace returns p with the leaves of q, if any, in place of leaf i. If q is one
// leaf of about the same weight, only that leaf's ancestors are made anew.
func (p Path[P]) Replace(r *hashdag.Reader, i int, q Path[P]) Path[P] {
	if old := p.At(r, i); q.length == 1 && q.rank == old.rank {
		return p.swap(r, i, &q)
	}
	before, rest := p.Split(r, i)
	_, after := rest.Split(r, 1)
	return before.Concat(r, q).Concat(r, after)
}

func (p *Path[P]) swap(r *hashdag.Reader, i int, leaf *Path[P]) Path[P] {
	if p.length == 1 {
		return *leaf
	}
	var left, right Path[P]
	p.halves(r, &left, &right)
	if i < left.length {
		left = left.swap(r, i, leaf)
	} else {
		right = right.swap(r, i-left.length, leaf)
	}
	return branch(p.rank, &left, &right)
}

func branch[P any](rank uint8, left, right *Path[P]) Path[P] {
	s := left.scheme
	return Path[P]{s.branchHead(rank, &left.head, &right.head), s, 0, &fresh[P]{left: *left, right: *right}}
}

// join is the join of Bent, Sleator and Tarjan. The local one stops where the
// ranks meet, and keeps global bias only between parts that were neighbours.
// The global one goes on down the seam until it reaches a leaf.
func join[P any](r *hashdag.Reader, x, y *Path[P], global bool) Path[P] {
	if x.length == 0 {
		return *y
	}
	if y.length == 0 {
		return *x
	}
	rank := max(x.rank, y.rank)
	leafOnTop := x.rank == rank && x.length == 1 || y.rank == rank && y.length == 1
	if leafOnTop || x.rank == y.rank && !global {
		return branch(rank+1, x, y)
	}
	// Lay the children of both in a row, join the two that meet, and give the row one parent or two.
	var room [6]Path[P]
	var roomAfter [3]Path[P]
	row := x.appendChildren(room[:0], r, rank)
	after := y.appendChildren(roomAfter[:0], r, rank)
	seam := join(r, &row[len(row)-1], &after[0], global)
	row = seam.appendChildren(row[:len(row)-1], r, rank)
	row = append(row, after[1:]...)
	if len(row) <= 3 {
		return parent(rank, row)
	}
	left, right := parent(rank, row[:len(row)/2]), parent(rank, row[len(row)/2:])
	return branch(rank+1, &left, &right)
}

// appendChildren appends p's two or three children if p has the given rank,
// and p itself if it is lower.
func (p *Path[P]) appendChildren(dst []Path[P], r *hashdag.Reader, rank uint8) []Path[P] {
	if p.rank < rank {
		return append(dst, *p)
	}
	var halves [2]Path[P]
	p.halves(r, &halves[0], &halves[1])
	for i := range halves {
		if halves[i].rank < rank {
			dst = append(dst, halves[i])
		} else {
			left, right := halves[i].Halves(r)
			dst = append(dst, left, right)
		}
	}
	return dst
}

// parent makes a node of two or three children, keeping the heavier end higher.
func parent[P any](rank uint8, row []Path[P]) Path[P] {
	if len(row) == 2 {
		return branch(rank, &row[0], &row[1])
	}
	if row[0].weight <= row[2].weight {
		pair := branch(rank, &row[0], &row[1])
		return branch(rank, &pair, &row[2])
	}
	pair := branch(rank, &row[1], &row[2])
	return branch(rank, &row[0], &pair)
}
