package hashdag

import "fmt"

// recentSegments is more than the segments of one run.
const recentSegments = 16

// A Reader opens nodes for a walk. Its methods return no errors: where one
// cannot go on it ends the walk, and [Space.Read], [Space.Prove] or [Verify]
// returns the cause. A Reader is for one goroutine, within that call.
type Reader struct {
	space  *Space
	recent [recentSegments]*Segment // by the low bits of the id
	record *record                  // set while proving
	replay *replay                  // set while verifying

	checked  bool // every node opened is rehashed
	preimage []byte
}

func (r *Reader) segment(ref Ref) *Segment {
	if s := r.recent[ref>>32%recentSegments]; s != nil && s.id == uint32(ref>>32) {
		return s
	}
	return r.findSegment(ref)
}

func (r *Reader) findSegment(ref Ref) *Segment {
	s := r.space.segment(ref.Segment())
	r.recent[s.id%recentSegments] = s
	return s
}

func (r *Reader) label(ref Ref) *Label {
	if r.replay != nil {
		return &r.replay.nodes[ref.offset()].label
	}
	return (*Label)(r.segment(ref).data[ref.offset():])
}

// Link returns the link to a node without opening it.
func (r *Reader) Link(ref Ref) Link { return Link{ref, *r.label(ref)} }

// open reads a node into n. While proving, it returns the node's entry in the record.
func (r *Reader) open(ref Ref, n *Node) *opened {
	if r.replay != nil {
		r.replay.open(ref, n)
		return nil
	}
	segment := r.segment(ref)
	segment.decode(ref, n)
	if r.record != nil {
		return r.record.open(segment, n)
	}
	if r.checked {
		r.rehash(n)
	}
	return nil
}

// OpenAny opens a node whatever its kind.
func (r *Reader) OpenAny(ref Ref) (n Node) {
	r.open(ref, &n)
	return n
}

// Open opens a node that must be of the given kind.
func (r *Reader) Open(ref Ref, kind Kind) (n Node) {
	r.open(ref, &n)
	if n.Kind != kind {
		failKind(n.Kind, kind)
	}
	return n
}

func failKind(found, wanted Kind) {
	fail(fmt.Errorf("%w: a node of kind %d stands in place of kind %d", ErrDamaged, found, wanted))
}

// Take opens a node whose payload the answer carries, so that the proof can
// omit it. The i-th call takes the i-th payload given to [Verify], which binds
// the content, the order and the number of those payloads.
func (r *Reader) Take(ref Ref, kind Kind) (n Node) {
	entry := r.open(ref, &n)
	if n.Kind != kind {
		failKind(n.Kind, kind)
	}
	if r.replay != nil {
		r.replay.take(ref)
	} else if r.record != nil {
		r.record.take(entry)
	}
	return n
}

// Hint returns advice that only a mirror can work out. A mirror calls find,
// with a Reader that records nothing; a user reads the advice from the proof.
// Nothing authenticates a hint. The walk must check all of it, and may let it
// decide whether to [Reader.Fail], but never what the answer is.
func (r *Reader) Hint(find func(*Reader) []byte) []byte {
	if r.replay != nil {
		return r.replay.hint()
	}
	if r.record != nil {
		r.record.hinting = true
	}
	hint := find(&Reader{space: r.space})
	if r.record != nil {
		r.record.hint(hint)
	}
	return hint
}

// Fail ends the walk with err. It does not return.
func (r *Reader) Fail(err error) { fail(err) }
