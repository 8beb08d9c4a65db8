package shortest

// A Weight is what a search minimises: the length in millimetres and, between
// equal lengths, a sum of pseudo-random numbers that belong to the edges.
// Searches that share nothing else thereby choose the same route.
type Weight struct{ Length, Tie int64 }

// Plus returns the weight of one path followed by another.
func (w Weight) Plus(o Weight) Weight { return Weight{w.Length + o.Length, w.Tie + o.Tie} }

// Less reports whether w is the better weight.
func (w Weight) Less(o Weight) bool {
	return w.Length < o.Length || w.Length == o.Length && w.Tie < o.Tie
}

// never is above the weight of any path, even when added to itself.
var never = Weight{Length: 1 << 60}

// Directions are the ways in which an edge may be travelled.
type Directions uint8

// An edge is travelled Forward from its first vertex to its second.
const (
	Forward Directions = 1 << iota
	Backward
)

// DirectionsOf returns the directions of an edge that is open as given.
func DirectionsOf(forward, backward bool) (open Directions) {
	if forward {
		open |= Forward
	}
	if backward {
		open |= Backward
	}
	return open
}

// Reversed returns the directions as seen from the other end.
func (d Directions) Reversed() Directions { return (d&Forward)<<1 | (d&Backward)>>1 }

// Both is the directions of an edge that is open both ways.
const Both = Forward | Backward
