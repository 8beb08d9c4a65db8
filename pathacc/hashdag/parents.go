package hashdag

import (
	"cmp"
	"maps"
	"slices"
	"sync"
)

// Parents leads from a node up to a root, for finding a [Reader.Hint]. Nothing is
// stored for it: the first use of a segment scans it into an index an eighth of
// its size, which every Space with that segment then shares.
type Parents struct{ newestFirst []*parentIndex }

// Parents returns the way up to root through nodes of the given kinds. It is
// right where those nodes form a tree that is updated by writing new ancestors,
// and root is the last version of that tree in its segment: the parent that
// counts is then the one written last. It is not for a user's Reader.
func (r *Reader) Parents(root Ref, through ...Kind) Parents {
	var kinds kindSet
	for _, k := range through {
		kinds[k/64] |= 1 << (k % 64)
	}
	return Parents{r.segment(root).parentIndex(r.space, kinds).reach}
}

// Of returns the parent of child, or zero if it has none.
func (p Parents) Of(child Ref) Ref {
	for _, x := range p.newestFirst {
		if x.segment == child.Segment() {
			if at := x.own[child.offset()/leastNode]; at != 0 {
				return refAt(x.segment, at)
			}
			break
		}
		if at, ok := x.foreign[child]; ok {
			return refAt(x.segment, at)
		}
	}
	return 0
}

// No two nodes begin within leastNode bytes, since each begins with its label.
const leastNode = uint32(len(Label{}))

type kindSet [4]uint64

// A parentIndex gives the offset of each node's last parent in one segment.
type parentIndex struct {
	segment uint32
	own     []uint32       // by the child's offset / leastNode
	foreign map[Ref]uint32 // for children in older segments
	reach   []*parentIndex // this, and those of all segments below it, newest first
}

type parentIndexes struct {
	mu      sync.Mutex
	byKinds map[kindSet]*parentIndex
}

func (s *Segment) parentIndex(space *Space, kinds kindSet) *parentIndex {
	s.parents.mu.Lock()
	defer s.parents.mu.Unlock()
	if x := s.parents.byKinds[kinds]; x != nil {
		return x
	}
	x, older := s.scanParents(kinds)
	reach := map[*parentIndex]bool{x: true}
	for _, segment := range space.segments {
		// Locks are taken from newer to older, so they cannot deadlock.
		if older[segment.id] {
			for _, y := range segment.parentIndex(space, kinds).reach {
				reach[y] = true
			}
		}
	}
	x.reach = slices.SortedFunc(maps.Keys(reach), func(a, b *parentIndex) int { return cmp.Compare(b.segment, a.segment) })
	if s.parents.byKinds == nil {
		s.parents.byKinds = map[kindSet]*parentIndex{}
	}
	s.parents.byKinds[kinds] = x
	return x
}

// scanParents returns the segment's index, and the other segments that it names.
func (s *Segment) scanParents(kinds kindSet) (x *parentIndex, older map[uint32]bool) {
	x = &parentIndex{segment: s.id, own: make([]uint32, len(s.data)/int(leastNode)), foreign: map[Ref]uint32{}}
	older = map[uint32]bool{}
	for at := len(segmentMagic); at < len(s.data); {
		var n Node
		at = s.decode(refAt(s.id, uint32(at)), &n)
		if kinds[n.Kind/64]>>(n.Kind%64)&1 == 0 {
			continue
		}
		for i := range n.Len() {
			if child := n.Child(i); child.Segment() == s.id {
				x.own[child.offset()/leastNode] = n.self.offset()
			} else {
				x.foreign[child] = n.self.offset()
				older[child.Segment()] = true
			}
		}
	}
	return x, older
}
