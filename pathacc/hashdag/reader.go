package hashdag

import "fmt"

// A Reader opens nodes for a walk. Its methods return no errors: where one
// cannot go on it ends the walk, and [Space.Read], [Space.Prove] or [Verify]
// returns the cause. A Reader is for one goroutine, within that call.
type Reader struct {
	space  *Space
	recent [4]*Segment // by the low bits of the id
	record *record     // set while proving
	replay *replay     // set while verifying

	checked  bool // every node opened is rehashed
	preimage []byte
}

func (r *Reader) segment(ref Ref) *Segment {
	id := ref.Segment()
	recent := &r.recent[id%uint32(len(r.recent))]
	if *recent == nil || (*recent).id != id {
		*recent = r.space.segment(id)
	}
	return *recent
}

func (r *Reader) label(ref Ref) *Label {
	if r.replay != nil {
		return &r.replay.nodes[ref.offset()].label
	}
	return (*Label)(r.segment(ref).data[ref.offset():])
}

// Link returns the link to a node without opening it.
func (r *Reader) Link(ref Ref) Link { return Link{ref, *r.label(ref)} }

// OpenAny opens a node whatever its kind.
func (r *Reader) OpenAny(ref Ref) (n Node) {
	if r.replay != nil {
		r.replay.open(ref, &n)
		return n
	}
	r.segment(ref).decode(ref, &n)
	if r.record != nil {
		r.record.open(&n)
	} else if r.checked {
		r.rehash(&n)
	}
	return n
}

// Open opens a node that must be of the given kind.
func (r *Reader) Open(ref Ref, kind Kind) Node {
	n := r.OpenAny(ref)
	if n.Kind != kind {
		fail(fmt.Errorf("%w: a node of kind %d stands in place of kind %d", ErrDamaged, n.Kind, kind))
	}
	return n
}

// Take opens a node whose payload the answer carries, so that the proof can
// omit it. The i-th call takes the i-th payload given to [Verify], which binds
// the content, the order and the number of those payloads.
func (r *Reader) Take(ref Ref, kind Kind) Node {
	n := r.Open(ref, kind)
	if r.replay != nil {
		r.replay.take(ref)
	} else if r.record != nil {
		r.record.take(ref)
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
