package valuesbuild

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// The keys share long prefixes, repeat, and differ by final zeros, on both sides of each word's end.
func TestSortAgainstComparisons(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 48, 49, 5000} {
		var c column
		for record := range n {
			key := make([]byte, 1+random.IntN(70))
			for range random.IntN(3) {
				key[random.IntN(len(key))] = byte(255 * random.IntN(2))
			}
			c.add(key, record)
		}
		want := slices.Clone(c.entries)
		slices.SortStableFunc(want, func(a, b entry) int { return bytes.Compare(c.key(a), c.key(b)) })
		c.sort(c.entries, make([]entry, n), 0)
		if !slices.EqualFunc(c.entries, want, func(a, b entry) bool { return a.record == b.record }) {
			t.Errorf("%d entries are out of order", n)
		}
	}
}
