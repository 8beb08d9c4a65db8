package orthobuild

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

type index struct {
	items []Item
	space *hashdag.Space
	root  hashdag.Link
}

func build(t *testing.T, n int, box func() feature.Box) index {
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	x := index{items: make([]Item, n)}
	for i := range x.items {
		x.items[i] = Item{box(), w.Add(200, hashdag.AppendInt(nil, i))}
	}
	x.root = Build(w, x.items, nil)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	x.space = memory.Space()
	return x
}

func (x index) prove(t *testing.T, walk func(*hashdag.Reader, hashdag.Ref)) int {
	proof, err := x.space.Prove(nil, x.root.Ref, walk)
	if err == nil {
		err = hashdag.Verify(x.root.Label, proof, nil, walk)
	}
	if err != nil {
		t.Fatal(err)
	}
	return len(proof)
}

// check holds the pages of a search against a scan, and returns the largest proof.
func (x index) check(t *testing.T, box feature.Box, limit int) (matches, largest int) {
	t.Helper()
	var got, want []int
	for from, more := (ortho.Mark{}), true; more; {
		var page []int
		next := from
		largest = max(largest, x.prove(t, func(r *hashdag.Reader, root hashdag.Ref) {
			page = nil
			more = !ortho.Search(r, root, box, from, func(ref hashdag.Ref, at ortho.Mark) bool {
				if next = at; len(page) == limit {
					return false
				}
				f := hashdag.Fields(r.Open(ref, 200).Payload)
				page = append(page, f.Int())
				return true
			})
		}))
		got, from = append(got, page...), next
	}
	for i, item := range x.items {
		if item.Box.Meets(box) {
			want = append(want, i)
		}
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Fatalf("%v among %d: found %d items, want %d", box, len(x.items), len(got), len(want))
	}
	return len(want), largest
}

func (x index) checkCount(t *testing.T, box feature.Box, want int) int {
	return x.prove(t, func(r *hashdag.Reader, root hashdag.Ref) {
		if got := ortho.Count(r, root, box); got != want {
			t.Fatalf("%v among %d: counted %d, want %d", box, len(x.items), got, want)
		}
	})
}

func TestAgainstAScan(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		nx, ny, reach := 1+rng.IntN(1<<rng.IntN(10)), 1+rng.IntN(1<<rng.IntN(10)), int(seed%3)
		box := func(reach int) feature.Box {
			x, y := rng.IntN(nx), rng.IntN(ny)
			return feature.Box{W: float64(x), S: float64(y),
				E: float64(x + rng.IntN(1+reach*nx>>rng.IntN(8))), N: float64(y + rng.IntN(1+reach*ny>>rng.IntN(8)))}
		}
		x := build(t, 1+rng.IntN(1<<rng.IntN(13)), func() feature.Box { return box(reach) })
		for range 12 {
			query := box(rng.IntN(8))
			query.W, query.S = query.W-float64(rng.IntN(3))/2, query.S-float64(rng.IntN(3))/2
			if matches, _ := x.check(t, query, 7<<rng.IntN(8)); reach == 0 {
				x.checkCount(t, query, matches)
			}
		}
	}
}

// An empty box across the layer is the worst case of a k-d tree or an R-tree.
func TestProofsGrowWithTheLogarithm(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var before int
	for _, n := range []int{100_000, 1_000_000} {
		x := build(t, n, func() feature.Box {
			x, y := rng.Float64(), rng.Float64()
			return feature.Box{W: x, S: y, E: x, N: y}
		})
		var empty, counted int
		for range 10 {
			y := rng.Float64()
			_, size := x.check(t, feature.Box{W: -1, S: y, E: 2, N: y + 1e-12}, 10)
			empty = max(empty, size)
			box := feature.Box{W: rng.Float64() / 9, S: y / 9, E: 1 - rng.Float64()/9, N: 1 - y/9}
			want := 0
			for _, item := range x.items {
				if item.Box.Meets(box) {
					want++
				}
			}
			counted = max(counted, x.checkCount(t, box, want))
		}
		if t.Log(n, empty, counted); empty > 15_800 || before > 0 && empty > before*14/10 || counted > 30_000 {
			t.Errorf("%d points: %d bytes for an empty box, %d for a count", n, empty, counted)
		}
		before = empty
	}
}

// Each of these makes a simpler structure waste work on items that it does not report.
func TestAPageCostsWhatItHolds(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for name, box := range map[string]func() feature.Box{
		"one place": func() feature.Box { return feature.Box{W: 0.5, S: 0.5, E: 0.5, N: 0.5} },
		"nested":    func() feature.Box { d := rng.Float64(); return feature.Box{W: -d, S: -d, E: d, N: d} },
		"hanging":   func() feature.Box { return feature.Box{W: -rng.Float64(), S: -1, E: 1, N: rng.Float64() - 0.49} },
		"stripes":   func() feature.Box { y := rng.Float64(); return feature.Box{W: -rng.Float64(), S: y, E: 1, N: y + 1e-5} },
	} {
		if _, largest := build(t, 20_000, box).check(t, feature.Box{W: 0.5, S: 0.5, E: 0.5, N: 0.5}, 50); largest > 24_000 {
			t.Errorf("%s: a page of 50 has a proof of %d bytes", name, largest)
		}
	}
}
