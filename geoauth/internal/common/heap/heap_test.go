package heap

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

type rank int

func (a rank) Before(b rank) bool { return a < b }

func TestPopsInTheOrderOfASortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for keys := 1; keys < 40; keys++ {
		var h Heap[int, rank]
		var want []Item[int, rank]
		for step := 0; step < 300 || len(want) > 0; step++ {
			if step < 300 && (len(want) == 0 || random.IntN(3) > 0) {
				item := Item[int, rank]{random.IntN(keys), rank(random.IntN(9))}
				h.Push(item.Key, item.Value)
				want = append(want, item)
				continue
			}
			slices.SortFunc(want, func(a, b Item[int, rank]) int {
				return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.Value, b.Value))
			})
			if got := h.Pop(); got != want[0] || len(h) != len(want)-1 {
				t.Fatalf("%d keys, step %d: popped %v and kept %d of %v", keys, step, got, len(h), want)
			}
			want = want[1:]
		}
	}
}
