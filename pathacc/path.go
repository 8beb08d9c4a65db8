package pathacc

import (
	"math/bits"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The kinds of this package's nodes. A leaf may be of any kind.
const (
	KindBranch hashdag.Kind = 1
	KindPath   hashdag.Kind = 2
)

// A Scheme defines a path property P and its encoding.
type Scheme[P any] struct {
	// Join is the concatenation function (Definition 3.3). It must be
	// associative, and need not commute.
	Join func(left, right P) P
	// Reverse gives the property of the same leaves in the opposite order.
	// It may be nil if that is always the same property.
	Reverse func(P) P
	// Append appends the encoding of a property to dst.
	Append func(dst []byte, property P) []byte
	// Read reads what Append wrote, and returns what follows it.
	Read func(hashdag.Fields) (P, hashdag.Fields)
}

// A Leaf is a node of the caller's, with what a path must know of it.
type Leaf[P any] struct {
	Link     hashdag.Link
	Property P
	// Weight draws the leaf towards the root. Less than 1 counts as 1.
	// The weight of a path must stay below 2⁵³.
	Weight int
}

// A Draft is a leaf's node that is not written until its path is saved.
// It must be comparable, as a pointer is, if the leaf's [ID] is to be compared.
type Draft interface {
	Save(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link
}

// A Path is a sequence of leaves, and a Path of length 1 stands for its leaf.
// The zero Path is empty. A Path may be used with any Reader of the Space that
// it was opened in; one opened in a proof lasts as long as that walk.
type Path[P any] struct {
	head[P]
	scheme *Scheme[P]
	ref    hashdag.Ref // of a stored node
	fresh  *fresh[P]   // of a node that only memory holds
}

// A head is what a parent hashes about a child, beside its label.
type head[P any] struct {
	property       P
	length, weight int
	rank           uint8
	reversed       bool
}

// A fresh node is a branch, or a leaf with either a draft or a label.
type fresh[P any] struct {
	left, right Path[P]
	draft       Draft
	label       hashdag.Label
}

func leafHead[P any](property P, weight int) head[P] {
	weight = max(weight, 1)
	return head[P]{property: property, length: 1, weight: weight, rank: uint8(bits.Len(uint(weight)) - 1)}
}

func (s *Scheme[P]) branchHead(rank uint8, left, right *head[P]) head[P] {
	return head[P]{
		property: s.Join(left.property, right.property),
		length:   left.length + right.length,
		weight:   left.weight + right.weight,
		rank:     rank,
	}
}

// Single returns the path of one leaf.
func (s *Scheme[P]) Single(leaf Leaf[P]) Path[P] {
	return Path[P]{leafHead(leaf.Property, leaf.Weight), s, leaf.Link.Ref, &fresh[P]{label: leaf.Link.Label}}
}

// Drafted returns the path of one leaf whose node is still to be written.
func (s *Scheme[P]) Drafted(draft Draft, property P, weight int) Path[P] {
	return Path[P]{leafHead(property, weight), s, 0, &fresh[P]{draft: draft}}
}

// Len returns the number of leaves.
func (p Path[P]) Len() int { return p.length }

// Weight returns the sum of the leaves' weights.
func (p Path[P]) Weight() int { return p.weight }

// Property returns the property of the whole path: the zero P if it is empty.
func (p Path[P]) Property() P { return p.property }

// Ref returns the position of the path's top node, which for a leaf is the
// caller's own. It is zero if that node has not been written.
func (p Path[P]) Ref() hashdag.Ref { return p.ref }

// Draft returns what a leaf was [Scheme.Drafted] with, or nil.
func (p Path[P]) Draft() Draft {
	if p.fresh == nil {
		return nil
	}
	return p.fresh.draft
}

// An ID tells the nodes of one Space, and those not yet saved, from each other.
// Like a Ref, it must not steer a verified walk.
type ID struct {
	Ref     hashdag.Ref // zero unless the node is written
	Unsaved any         // nil if it is; for a leaf, its Draft
}

// ID identifies the path's top node, whichever way it is read.
func (p Path[P]) ID() ID {
	switch {
	case p.ref != 0 || p.fresh == nil:
		return ID{Ref: p.ref}
	case p.fresh.draft != nil:
		return ID{Unsaved: p.fresh.draft}
	}
	return ID{Unsaved: p.fresh}
}

// Reverse returns the leaves in the opposite order, in O(1) time.
func (p Path[P]) Reverse() Path[P] {
	p.reverse()
	return p
}

// Backwards reports whether the path's top node is read in the opposite order to that in which it is stored.
func (p Path[P]) Backwards() bool { return p.reversed }

func (p *Path[P]) reverse() {
	if p.length == 0 {
		return
	}
	p.reversed = !p.reversed
	if p.scheme.Reverse != nil {
		p.property = p.scheme.Reverse(p.property)
	}
}

// Halves returns the two subpaths that p is the concatenation of. It opens one
// node. The path must have at least two leaves.
func (p Path[P]) Halves(r *hashdag.Reader) (left, right Path[P]) {
	p.halves(r, &left, &right)
	return left, right
}

func (p *Path[P]) halves(r *hashdag.Reader, left, right *Path[P]) {
	if p.length < 2 {
		panic("pathacc: a path of fewer than two leaves has no halves")
	}
	if p.reversed {
		left, right = right, left
	}
	if p.fresh != nil {
		*left, *right = p.fresh.left, p.fresh.right
	} else {
		p.readBranch(r, left, right)
	}
	if p.reversed {
		left.reverse()
		right.reverse()
	}
}
