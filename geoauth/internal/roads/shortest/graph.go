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

// Reversed returns the directions as seen from the other end.
func (d Directions) Reversed() Directions { return d&Forward<<1 | d&Backward>>1 }

// An Edge joins two vertices, which are numbered from 0. Loops, parallel edges
// and a length of zero are allowed, but Tie must be positive.
type Edge struct {
	From, To int32
	Open     Directions
	Weight
}

// A heap gives its least item first. Items must differ, or their order would
// depend on the implementation.
type heap []item

type item struct {
	Weight
	index int32
}

func (a item) before(b item) bool {
	if a.Length != b.Length {
		return a.Length < b.Length
	}
	return a.Tie < b.Tie || a.Tie == b.Tie && a.index < b.index
}

func (h *heap) push(it item) {
	*h = append(*h, it)
	s, i := *h, len(*h)-1
	for ; i > 0 && it.before(s[(i-1)/2]); i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i] = it
}

func (h *heap) pop() item {
	s, n := *h, len(*h)-1
	top, last, i := s[0], s[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && s[child+1].before(s[child]) {
			child++
		}
		if !s[child].before(last) {
			break
		}
		s[i] = s[child]
	}
	s[i], *h = last, s[:n]
	return top
}
