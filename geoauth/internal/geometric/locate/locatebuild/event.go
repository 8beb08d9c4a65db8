package locatebuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/internal/common/heap"
)

// An event is the end of edge lower, or its passing above edge upper.
type event struct {
	lower, upper int32
	final        bool // the two never change places again
}

// Before prefers neither of two events at one x: the sweep is right in any order.
// Labels depend on the order that the heap then gives, which is the same in every build.
func (event) Before(event) bool { return false }

// A queue holds events by their x.
type queue struct{ heap.Heap[float64, event] }

// next returns the x of the first event, or +Inf.
func (q queue) next() float64 {
	if len(q.Heap) == 0 {
		return math.Inf(1)
	}
	return q.Heap[0].Key
}
