// Package nearest finds the points nearest to a place on the sphere, provably.
// An index is a path hash accumulator over buckets of points in S2 cell order
// or k-d order, whose property is a box around their unit vectors. The order makes
// the boxes small, but only writers know it.
//
// A bucket (kind 36) holds the longitude and latitude of each point as floats,
// and has a child for each. A box is the byte 255 and three floats, if it is one
// point. Otherwise it is a byte g and, for each axis, a uvarint a and a byte n:
// that side runs from a/2^g - 2 to (a+n)/2^g - 2.
package nearest

import (
	"sync"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/heap"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Hit is a point that [Search] has found.
type Hit struct {
	Root   int // which of the roots holds it
	Point  feature.Point
	Link   hashdag.Ref
	Chord2 float64 // to the place searched from; see [exact.Meters]
}

// Search yields the points of the indexes at roots, nearest to from first, until
// yield returns false. Points that tie come in the order of their roots, then in
// their index's own order. It opens only nodes whose box is no farther than the
// last point yielded.
func Search(r *hashdag.Reader, roots []hashdag.Ref, from feature.Point, yield func(Hit) bool) {
	s := searches.Get().(*search)
	defer s.release()
	s.from = exact.Unit(from)
	for i, root := range roots {
		if p := Boxes.Open(r, root); p.Len() > 0 {
			s.pushPart(i, 0, p)
		}
	}
	for len(s.queue) > 0 {
		c := s.queue.Pop().Value
		if c.slot != wholePart {
			if !yield(s.hits[c.index]) {
				return
			}
		} else if p := s.parts[c.index]; p.Len() == 1 {
			s.pushPoints(c.root, c.bucket, r.Open(p.Ref(), format.KindPointBucket))
		} else {
			left, right := p.Halves(r)
			s.pushPart(c.root, c.bucket, left)
			s.pushPart(c.root, c.bucket+left.Len(), right)
		}
	}
}

// A candidate is a point, or a part of an index that is still to be opened. Its key
// in the queue is its squared chord, or for a part a lower bound on that.
type candidate struct {
	root, bucket int // for a part, its first bucket
	slot         int // in the bucket, or wholePart
	index        int // in search.hits or search.parts
}

// wholePart is less than any slot, so a part comes before each of its points.
const wholePart = -1

// Before makes the order of candidates total, so that any priority queue opens the same nodes.
func (c candidate) Before(d candidate) bool {
	switch {
	case c.root != d.root:
		return c.root < d.root
	case c.bucket != d.bucket:
		return c.bucket < d.bucket
	}
	return c.slot < d.slot
}

type search struct {
	from  [3]float64
	queue heap.Heap[float64, candidate]
	parts []Path
	hits  []Hit
}

var searches = sync.Pool{New: func() any { return new(search) }}

// Buffers that held this many parts are dropped, so that one long search does not pin its memory.
const mostPooledParts = 1 << 12

func (s *search) release() {
	if len(s.parts) < mostPooledParts {
		*s = search{queue: s.queue[:0], parts: s.parts[:0], hits: s.hits[:0]}
		searches.Put(s)
	}
}

func (s *search) pushPart(root, bucket int, p Path) {
	s.queue.Push(p.Property().Bound(s.from), candidate{root, bucket, wholePart, len(s.parts)})
	s.parts = append(s.parts, p)
}

func (s *search) pushPoints(root, bucket int, n hashdag.Node) {
	f := hashdag.Fields(n.Payload)
	for slot := range n.Len() {
		point := ReadPoint(&f)
		chord2 := exact.Chord2(s.from, exact.Unit(point))
		s.queue.Push(chord2, candidate{root, bucket, slot, len(s.hits)})
		s.hits = append(s.hits, Hit{root, point, n.Child(slot), chord2})
	}
}

// ReadPoint reads the next point of a bucket.
func ReadPoint(f *hashdag.Fields) feature.Point { return feature.Point{X: f.Float(), Y: f.Float()} }
