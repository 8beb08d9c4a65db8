package hashdag

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"
	"time"
)

const segmentMagic = "hashdag\x01"

// A Segment is an immutable sequence of nodes. Many Spaces may share one.
type Segment struct {
	id   uint32
	data []byte

	parents parentIndexes
}

// NewSegment wraps the bytes that a [Writer] wrote under id, without reading them.
func NewSegment(id uint32, data []byte) *Segment {
	return &Segment{id: id, data: data[:len(data):len(data)]}
}

// decode reads the node at ref into n, and returns the offset of the next. It runs twice for each node
// of a proof, so it keeps its place in a variable where [Fields] would keep it in memory.
func (s *Segment) decode(ref Ref, n *Node) int {
	data := s.data
	at := int(ref.offset()) + len(Label{})
	if at+3 > len(data) { // the kind and two uvarints
		fail(ErrDamaged)
	}
	n.self = ref
	n.Kind = Kind(data[at])
	size, shape := int(data[at+1]), int(data[at+2])
	if size|shape < 0x80 { // both uvarints are one byte, as in most nodes
		at += 3
	} else {
		size, at = intAt(data, at+1)
		shape, at = intAt(data, at)
	}
	// shape is 4 × children + mode, so without the mode it is the size of four-byte offsets.
	width := shape &^ 3
	switch shape & 3 {
	case modeOther:
		f := Fields(data[at:])
		n.other = uint32(f.Uvarint())
		at = len(data) - len(f)
	case modeWide:
		n.wide = true
		width *= 2
	}
	payload, end := at+width, at+width+size
	if payload < at || end < payload || end > len(data) { // an int of 32 bits can overflow
		fail(ErrDamaged)
	}
	n.children = data[at:payload:payload]
	n.Payload = data[payload:end:end]
	return end
}

// intAt returns the uvarint at data[at], and where it ends.
func intAt(data []byte, at int) (value, end int) {
	if at < len(data) && data[at] < 0x80 {
		return int(data[at]), at + 1
	}
	f := Fields(data[at:])
	value = f.Int()
	return value, len(data) - len(f)
}

// A Space is a set of segments that holds the children of all its nodes.
// It is safe for concurrent use.
type Space struct {
	segments []*Segment // by id
	ids      []uint32

	rehashing sync.Mutex
	soundAt   time.Time // when every segment last passed Check
}

// NewSpace returns the space of segments, whose ids must differ.
func NewSpace(segments ...*Segment) *Space {
	segments = slices.Clone(segments)
	slices.SortFunc(segments, func(a, b *Segment) int { return cmp.Compare(a.id, b.id) })
	ids := make([]uint32, len(segments))
	for i, s := range segments {
		ids[i] = s.id
	}
	return &Space{segments: segments, ids: ids}
}

func (s *Space) segment(id uint32) *Segment {
	i, found := slices.BinarySearch(s.ids, id)
	if !found {
		fail(fmt.Errorf("%w: segment %d is missing", ErrDamaged, id))
	}
	return s.segments[i]
}

// Read runs walk without recording it.
func (s *Space) Read(walk func(*Reader)) error {
	return judge(catch(func() { walk(&Reader{space: s}) }), s.sound)
}

// sound rehashes every segment. A pass holds for a minute, since whoever has found a question that
// meets a bug can ask it again and again.
func (s *Space) sound() bool {
	s.rehashing.Lock()
	defer s.rehashing.Unlock()
	if time.Since(s.soundAt) < time.Minute {
		return true
	}
	for _, id := range s.ids {
		if s.Check(id) != nil {
			return false
		}
	}
	s.soundAt = time.Now()
	return true
}

// Check rehashes every node of the segment id from its payload and its
// children's labels, and returns [ErrDamaged] if a label differs.
func (s *Space) Check(id uint32) error {
	r := &Reader{space: s}
	err := catch(func() {
		segment := s.segment(id)
		if string(segment.data[:len(segmentMagic)]) != segmentMagic {
			fail(fmt.Errorf("%w: segment %d has an unknown format", ErrDamaged, id))
		}
		for at := len(segmentMagic); at < len(segment.data); {
			var n Node
			at = segment.decode(refAt(id, uint32(at)), &n)
			r.rehash(&n)
		}
	})
	return judge(err, func() bool { return false }) // sound nodes can be rehashed
}

// ReadChecked runs walk from a trusted root, and rehashes each node that it
// opens. A source reads through it whatever it is about to sign again.
func (s *Space) ReadChecked(root Link, walk func(r *Reader, root Ref)) error {
	return s.Read(func(r *Reader) {
		r.checked = true
		if r.Link(root.Ref) != root {
			fail(fmt.Errorf("%w: the root has another label", ErrDamaged))
		}
		walk(r, root.Ref)
	})
}

func (r *Reader) rehash(n *Node) {
	r.preimage = appendPreimage(r.preimage[:0], n.Kind, n.Payload)
	for i := range n.Len() {
		r.preimage = append(r.preimage, r.label(n.Child(i))[:]...)
	}
	if sha256.Sum256(r.preimage) != *r.label(n.self) {
		fail(fmt.Errorf("%w: segment %d, offset %d", ErrDamaged, n.self.Segment(), n.self.offset()))
	}
}
