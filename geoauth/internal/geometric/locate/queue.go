package locate

import "math"

// An event is the end of edge lower, or its passing above edge upper.
type event struct {
	x            float64
	lower, upper int32
	final        bool // the two never change places again
}

// A queue is a binary heap of events by x. container/heap would allocate for
// each of them, and there is one for every edge.
type queue []event

func (q queue) next() float64 {
	if len(q) == 0 {
		return math.Inf(1)
	}
	return q[0].x
}

func (q *queue) push(e event) {
	h := append(*q, e)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].x > e.x; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *q = e, h
}

func (q *queue) pop() event {
	h := *q
	top, last, n := h[0], h[len(h)-1], len(h)-1
	i := 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].x < h[child].x {
			child++
		}
		if h[child].x >= last.x {
			break
		}
		h[i] = h[child]
	}
	h[i], *q = last, h[:n]
	return top
}
