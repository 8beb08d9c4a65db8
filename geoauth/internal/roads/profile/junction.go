package profile

import (
	"encoding/binary"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Junction is the ends of the open segments that meet at a point, in the order of the network's arcs.
type Junction []Arc

// An Arc is an open segment as seen from one of its ends.
type Arc struct {
	Segment      uint64 // its id
	Other        int    // the junction at its other end
	Milliseconds int    // at least 1
	Tie          int
	Open         shortest.Directions // Forward is away from this end
	Reversed     bool                // whether this end is the segment's To
	Barred       []int               // the arcs by which one may not leave after arriving by this one
}

// Weight returns what a search pays for the arc.
func (a *Arc) Weight() shortest.Weight {
	return shortest.Weight{Length: int64(a.Milliseconds), Tie: int64(a.Tie)}
}

// A State is what matters about the way by which a drive came to a junction: Free, or one
// more than the index of an arc that bars some turns. A search has a vertex for each state,
// so a junction without restrictions is one vertex, as it is in the network.
type State int

// Free is the state in which every turn may be made. A route that starts at a junction is in it.
const Free State = 0

// Find returns the index of one end of a segment, or -1 if the segment is closed.
func (j Junction) Find(segment uint64, reversed bool) int {
	return slices.IndexFunc(j, func(a Arc) bool { return a.Segment == segment && a.Reversed == reversed })
}

// After returns the state of a drive that arrives by an arc.
func (j Junction) After(arc int) State {
	if len(j[arc].Barred) == 0 {
		return Free
	}
	return State(arc + 1)
}

// Allows reports whether no restriction keeps a drive in a state from leaving by an arc.
func (j Junction) Allows(state State, arc int) bool {
	return state == Free || !slices.Contains(j[state-1].Barred, arc)
}

// States returns all states of the junction, in increasing order.
func (j Junction) States() []State {
	states := []State{Free}
	for i := range j {
		if state := j.After(i); state != Free {
			states = append(states, state)
		}
	}
	return states
}

// Before returns the states that allow an arc.
func (j Junction) Before(arc int) []State {
	return slices.DeleteFunc(j.States(), func(state State) bool { return !j.Allows(state, arc) })
}

// An arc's time is stored above its directions and this flag.
const (
	arcReversed  = 1 << 2
	arcTimeShift = 3
)

// AppendJunction appends a junction's value in a profile's dictionary.
func AppendJunction(dst []byte, j Junction) []byte {
	lastSegment := uint64(0)
	for _, a := range j {
		code := a.Milliseconds<<arcTimeShift | int(a.Open)
		if a.Reversed {
			code |= arcReversed
		}
		dst = binary.AppendUvarint(dst, a.Segment-lastSegment)
		dst = hashdag.AppendInt(dst, a.Other)
		dst = hashdag.AppendInt(dst, code)
		dst = hashdag.AppendInt(dst, a.Tie)
		dst = hashdag.AppendInt(dst, len(a.Barred))
		for _, arc := range a.Barred {
			dst = hashdag.AppendInt(dst, arc)
		}
		lastSegment = a.Segment
	}
	return dst
}

// ReadJunction reads what [AppendJunction] wrote.
func ReadJunction(f hashdag.Fields) (j Junction) {
	segment := uint64(0)
	for len(f) > 0 {
		segment += f.Uvarint()
		a := Arc{Segment: segment, Other: f.Int()}
		code := f.Int()
		a.Milliseconds = code >> arcTimeShift
		a.Open = shortest.Directions(code) & shortest.Both
		a.Reversed = code&arcReversed != 0
		a.Tie = f.Int()
		for range f.Int() {
			a.Barred = append(a.Barred, f.Int())
		}
		j = append(j, a)
	}
	return j
}
