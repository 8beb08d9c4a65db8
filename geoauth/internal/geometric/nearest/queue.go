package nearest

// A candidate is a point, or a part of an index that is still to be opened.
type candidate struct {
	chord2       float64 // for a part, a lower bound
	root, bucket int     // for a part, its first bucket
	slot         int     // in the bucket; -1 for a part
	index        int     // in search.hits or search.parts
}

// before is a total order on the candidates in a queue, so that any priority
// queue opens the same nodes. A part comes before each of its points.
func (c *candidate) before(d *candidate) bool {
	switch {
	case c.chord2 != d.chord2:
		return c.chord2 < d.chord2
	case c.root != d.root:
		return c.root < d.root
	case c.bucket != d.bucket:
		return c.bucket < d.bucket
	}
	return c.slot < d.slot
}

// A queue is a binary heap. container/heap would allocate for every candidate.
type queue []candidate

func (q *queue) push(c candidate) {
	heap := append(*q, c)
	i := len(heap) - 1
	for ; i > 0 && c.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = c, heap
}

func (q *queue) pop() candidate {
	heap, n := *q, len(*q)-1
	first, i := heap[0], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&heap[n]) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *q = heap[n], heap[:n]
	return first
}
