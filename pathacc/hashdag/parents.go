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
type Parents struct {
	root        Ref
	newestFirst []*parentIndex
}

// Parents returns the way up to root through nodes of the given kinds. It is
// right where those nodes form a tree that is updated by writing new ancestors,
// and the versions of that tree lie in the order of time: the parent that counts
// is then the last one written up to root. It is not for a user's Reader.
func (r *Reader) Parents(root Ref, through ...Kind) Parents {
	var top Node
	r.segment(root).decode(root, &top)
	kinds := kindSet{root: top.Kind}
	for _, k := range through {
		kinds.through[k/64] |= 1 << (k % 64)
	}
	return Parents{root, r.segment(root).parentIndex(r.space, kinds).reach}
}

// Of returns the parent of child, or zero if it has none.
func (p Parents) Of(child Ref) Ref {
	for _, x := range p.newestFirst {
		at := x.last(child)
		if refAt(x.segment, at) > p.root {
			at = x.before(child, p.root.offset())
		}
		if at != 0 {
			return refAt(x.segment, at)
		}
		if x.segment == child.Segment() {
			break
		}
	}
	return 0
}

// last returns the offset of child's last parent in the segment, or 0.
func (x *parentIndex) last(child Ref) uint32 {
	if x.segment == child.Segment() {
		return x.own[child.offset()/leastNode]
	}
	return x.foreign[child]
}

// before returns the offset of child's last parent up to that of a root, or 0. A later parent must exist.
func (x *parentIndex) before(child Ref, root uint32) uint32 {
	offsets := x.replaced[child]
	n, _ := slices.BinarySearch(offsets, root+1)
	if n == 0 {
		return 0
	}
	return offsets[n-1]
}

// No two nodes begin within leastNode bytes, since each begins with its label.
const leastNode = uint32(len(Label{}))

type kindSet struct {
	root    Kind
	through [4]uint64
}

// A parentIndex gives the offset of each node's last parent in one segment.
type parentIndex struct {
	segment uint32
	own     []uint32       // by the child's offset / leastNode
	foreign map[Ref]uint32 // for children in older segments
	reach   []*parentIndex // this, and those of all segments below it, newest first
	// replaced has a child's other parents that a root follows, in order. Only older versions need them.
	replaced map[Ref][]uint32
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
	x.replaced = map[Ref][]uint32{}
	older = map[uint32]bool{}
	var lastRoot uint32
	for at := len(segmentMagic); at < len(s.data); {
		var n Node
		at = s.decode(refAt(s.id, uint32(at)), &n)
		if kinds.through[n.Kind/64]>>(n.Kind%64)&1 == 1 {
			x.addParent(&n, lastRoot, older)
		}
		if n.Kind == kinds.root {
			lastRoot = n.self.offset()
		}
	}
	return x, older
}

// addParent makes n the last parent of its children, and adds the other segments that it names to older.
func (x *parentIndex) addParent(n *Node, lastRoot uint32, older map[uint32]bool) {
	for i := range n.Len() {
		child := n.Child(i)
		if at := x.last(child); at != 0 && at <= lastRoot {
			x.replaced[child] = append(x.replaced[child], at)
		}
		if child.Segment() == x.segment {
			x.own[child.offset()/leastNode] = n.self.offset()
		} else {
			x.foreign[child] = n.self.offset()
			older[child.Segment()] = true
		}
	}
}
