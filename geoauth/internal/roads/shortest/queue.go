package shortest

import "github.com/geoauth/gisd/geoauth/internal/common/heap"

// An Entry of a [Queue] is ordered by its weight, and then by its index.
type Entry struct {
	Weight
	Index int32
}

// A Queue gives its least entry first. Entries must differ, or their order would
// depend on the heap, which is keyed by length.
type Queue heap.Heap[int64, tieBreak]

// A tieBreak is what orders entries of one length.
type tieBreak struct {
	tie   int64
	index int32
}

// Before implements [heap.Tied].
func (a tieBreak) Before(b tieBreak) bool {
	return a.tie < b.tie || a.tie == b.tie && a.index < b.index
}

func entryOf(it heap.Item[int64, tieBreak]) Entry {
	return Entry{Weight{it.Key, it.Value.tie}, it.Value.index}
}

// Push adds an entry.
func (q *Queue) Push(e Entry) {
	(*heap.Heap[int64, tieBreak])(q).Push(e.Length, tieBreak{e.Tie, e.Index})
}

// Pop removes the least entry and returns it.
func (q *Queue) Pop() Entry { return entryOf((*heap.Heap[int64, tieBreak])(q).Pop()) }

// Least returns the least entry.
func (q *Queue) Least() Entry { return entryOf((*q)[0]) }
