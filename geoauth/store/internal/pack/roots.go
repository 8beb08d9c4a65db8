package pack

import (
	"slices"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// How far from the end of a segment a root is looked for. That of a layer grows with its runs.
const (
	longestRoot    = 256 << 10
	longestSubroot = 512
)

// LastLike returns the node that ends segment id if it is of the same kind as like, and else zero. That finds the
// root that a commit wrote.
func (s Segments) LastLike(id uint32, like hashdag.Ref) (last hashdag.Ref) {
	_ = guard(func() error { // a segment that cannot be read has no last node
		if n, ok := s.open(like); ok {
			last = s.last(id, n.kind(), longestRoot)
		}
		return nil
	})
	return last
}

// Subroots returns what stood in the place of the children that root has in its own segment: for each of their
// kinds, the node of that kind that ends the latest of the older segments. That finds a layer's first tiles
// once the root that they were published with is gone.
func (s Segments) Subroots(root hashdag.Ref, older []uint32) (found []hashdag.Ref) {
	_ = guard(func() error { // as above
		n, ok := s.open(root)
		var seen [256]bool
		for i := 0; ok && i < n.children(); i++ {
			child, isNode := s.open(n.child(i))
			if !isNode || child.ref.Segment() != root.Segment() || seen[child.kind()] {
				continue
			}
			seen[child.kind()] = true
			for _, id := range slices.Backward(older) {
				if last := s.last(id, child.kind(), longestSubroot); last != 0 {
					found = append(found, last)
					break
				}
			}
		}
		return nil
	})
	return found
}

// last searches from the end, so it is quick in a segment of any size. It may rarely take part of a payload for a node.
func (s Segments) last(id uint32, kind byte, reach int) hashdag.Ref {
	segment := s(id)
	for at := len(segment) - labelSize - 1; at >= max(len(segment)-reach, len(segmentMagic)); at-- {
		if segment[at+labelSize] != kind {
			continue
		}
		if n, ok := parse(segment, refAt(id, uint32(at))); ok && at+len(n.stored) == len(segment) {
			return n.ref
		}
	}
	return 0
}
