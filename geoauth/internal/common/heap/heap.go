// Package heap is a binary min-heap. Unlike container/heap it does not allocate for
// each item, and it compares keys in line: a method is called only to break a tie.
package heap

import "cmp"

// A Tied is a value that can be ordered against another with the same key.
type Tied[V any] interface {
	// Before reports whether the value leaves the heap first. Where neither of two does,
	// their order follows from the pushes and pops so far, and may show in labels.
	Before(other V) bool
}

// An Item is a value and its priority. A key is never NaN.
type Item[K cmp.Ordered, V any] struct {
	Key   K
	Value V
}

// A Heap holds its least item at index 0. The zero Heap is empty.
type Heap[K cmp.Ordered, V Tied[V]] []Item[K, V]

// Push adds an item in O(log n) time.
func (h *Heap[K, V]) Push(key K, value V) {
	*h = append(*h, Item[K, V]{})
	items := *h
	hole := len(items) - 1
	for hole > 0 {
		parent := (hole - 1) / 2
		above := &items[parent]
		if key > above.Key || key == above.Key && !value.Before(above.Value) {
			break
		}
		items[hole] = *above
		hole = parent
	}
	items[hole] = Item[K, V]{key, value}
}

// Pop removes and returns the least item in O(log n) time. The heap must not be empty.
func (h *Heap[K, V]) Pop() Item[K, V] {
	items := *h
	n := len(items) - 1
	least, last := items[0], items[n]
	hole := 0
	for child := 1; child < n; child = 2*hole + 1 {
		if child+1 < n {
			left, right := &items[child], &items[child+1]
			if right.Key < left.Key || right.Key == left.Key && right.Value.Before(left.Value) {
				child++
			}
		}
		below := &items[child]
		if below.Key > last.Key || below.Key == last.Key && !below.Value.Before(last.Value) {
			break
		}
		items[hole] = *below
		hole = child
	}
	items[hole] = last
	*h = items[:n]
	return least
}
