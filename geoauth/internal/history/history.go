// Package history reads the past of a layer: the states that it has had, and when each was in force.
//
//	kind 116, history:  the uvarints keep, version and time; then, unless there is no earlier
//	                    state, the head of their path, whose top is the only child
//
// The version and the time are those at which the current state began. The leaves of the path are the
// earlier states, oldest first, each a layer node without a history. The property of a subpath is how
// long its states were in force, in versions and in milliseconds. So the states cover all time from the
// first on, with no gap and no overlap, and one descent proves both ends of a state.
package history

import (
	"encoding/binary"
	"errors"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// ErrOverlap means that the spans of a history do not add up. No honest source signs such a history.
var ErrOverlap = errors.New("the states of the signed history overlap or leave a gap")

// A Mark is a version of the store and its time, or the difference between two marks.
type Mark struct {
	Version uint64
	Time    int64 // in milliseconds since 1970
}

// Plus returns the mark that lies a span after m.
func (m Mark) Plus(span Mark) Mark { return Mark{m.Version + span.Version, m.Time + span.Time} }

// Minus undoes Plus.
func (m Mark) Minus(span Mark) Mark { return Mark{m.Version - span.Version, m.Time - span.Time} }

// AppendMark appends the version and the time as uvarints.
func AppendMark(dst []byte, m Mark) []byte {
	dst = binary.AppendUvarint(dst, m.Version)
	return binary.AppendUvarint(dst, uint64(m.Time))
}

func readMark(f hashdag.Fields) (m Mark, rest hashdag.Fields) {
	m.Version = f.Uvarint()
	m.Time = int64(f.Uvarint())
	return m, f
}

// Scheme is that of the path of earlier states.
var Scheme = &pathacc.Scheme[Mark]{Join: Mark.Plus, Append: AppendMark, Read: readMark}

// A History is an opened history. It lasts as long as its Reader.
type History struct {
	Keep    int64 // the seconds for which a state is kept after it ends, or 0 for ever
	Current Mark  // where the current state began
	Earlier pathacc.Path[Mark]

	r *hashdag.Reader
}

// A State is what a layer held between one edit or upload and the next.
type State struct {
	Index int // among the states that are kept, from the oldest
	Start Mark
	// These are zero for the current state.
	Until Mark
	Layer hashdag.Ref
}

// Open opens a history node.
func Open(r *hashdag.Reader, ref hashdag.Ref) History {
	n := r.Open(ref, format.KindHistory)
	f := hashdag.Fields(n.Payload)
	h := History{Keep: int64(f.Uvarint()), r: r}
	h.Current, f = readMark(f)
	if n.Len() > 0 {
		h.Earlier, _ = Scheme.OpenEmbedded(f, n.Child(0))
		if !precedes(h.Earlier.Property(), h.Current) {
			r.Fail(ErrOverlap)
		}
	}
	return h
}

// precedes reports whether a span is not empty, and has room before a mark. The first version is 1.
func precedes(span, end Mark) bool {
	return 0 < span.Version && span.Version < end.Version && 0 < span.Time && span.Time <= end.Time
}

// First returns where the oldest state began.
func (h History) First() Mark { return h.Current.Minus(h.Earlier.Property()) }

// Find returns the last state that had begun, or false if none had. If begun holds for the start of
// one state, it must hold for those of all earlier ones.
func (h History) Find(begun func(index int, start Mark) bool) (State, bool) {
	if begun(h.Earlier.Len(), h.Current) {
		return State{Index: h.Earlier.Len(), Start: h.Current}, true
	}
	s := State{Start: h.First()}
	if !begun(0, s.Start) {
		return State{}, false
	}
	whole := h.Earlier
	_, leaf := h.Earlier.Locate(h.r, func(left, right pathacc.Path[Mark]) bool {
		if whole.Backwards() || !divides(whole.Property(), left.Property(), right.Property()) {
			h.r.Fail(ErrOverlap)
		}
		middle := State{Index: s.Index + left.Len(), Start: s.Start.Plus(left.Property())}
		if !begun(middle.Index, middle.Start) {
			whole = left
			return false
		}
		whole = right
		s = middle
		return true
	})
	s.Until = s.Start.Plus(leaf.Property())
	s.Layer = leaf.Ref()
	return s, true
}

// divides reports whether two spans, neither of them empty, make up a whole. Halves that outlast their whole
// would overlap other states. A source could then give one state for a version, which is how a saved answer
// is checked, and another for a time within it.
func divides(whole, left, right Mark) bool {
	inside := 0 < left.Version && left.Version < whole.Version && 0 < left.Time && left.Time < whole.Time
	return inside && right == whole.Minus(left)
}

// At returns the state with an index, which must be from 0 to the number of earlier states.
func (h History) At(index int) State {
	s, _ := h.Find(func(i int, _ Mark) bool { return i <= index })
	return s
}

// AsOf returns the state that was in force at a time, or false if that is before the first.
func (h History) AsOf(time int64) (State, bool) {
	return h.Find(func(_ int, start Mark) bool { return start.Time <= time })
}
