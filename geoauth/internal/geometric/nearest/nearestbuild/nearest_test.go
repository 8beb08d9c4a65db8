package nearestbuild

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const kindName = 200

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, store *hashdag.Memory, f func(*hashdag.Reader, *hashdag.Writer) hashdag.Link) (root hashdag.Link) {
	t.Helper()
	w := hashdag.NewWriter(store)
	must(t, store.Space().Read(func(r *hashdag.Reader) { root = f(r, w) }))
	must(t, w.Close())
	return root
}

func makeItems(t testing.TB, store *hashdag.Memory, n int, point func() feature.Point) []Item {
	items := make([]Item, n)
	w := hashdag.NewWriter(store)
	for i := range items {
		items[i] = Item{point(), w.Add(kindName, hashdag.AppendInt(nil, i))}
	}
	must(t, w.Close())
	return items
}

func build(t testing.TB, store *hashdag.Memory, items []Item) hashdag.Link {
	return write(t, store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return Build(w, items) })
}

func anywhere(random *rand.Rand) feature.Point {
	return feature.Point{X: 360*random.Float64() - 180, Y: 180*random.Float64() - 90}
}

// awkward favours the poles, the antimeridian, repeats and near repeats.
func awkward(random *rand.Rand) feature.Point {
	p := anywhere(random)
	nudge := func() float64 { return float64(random.IntN(3)) * math.Ldexp(1, -random.IntN(60)) }
	switch random.IntN(5) {
	case 0:
		p.Y = math.Copysign(90-nudge(), p.Y)
	case 1:
		p = feature.Point{X: math.Copysign(180-nudge(), p.X), Y: nudge()}
	case 2:
		p = feature.Point{X: nudge(), Y: -nudge()}
	case 3:
		p = feature.Point{X: 45 * float64(random.IntN(3)), Y: 45}
	}
	return p
}

type found struct {
	root   int
	point  feature.Point
	label  hashdag.Label
	chord2 float64
}

// searchAll walks the indexes that are the children of top.
func searchAll(from feature.Point, k int, into *[]found) func(*hashdag.Reader, hashdag.Ref) {
	return func(r *hashdag.Reader, top hashdag.Ref) {
		n := r.Open(top, kindName)
		var roots []hashdag.Ref
		for i := range n.Len() {
			roots = append(roots, n.Child(i))
		}
		*into = nil
		nearest.Search(r, roots, from, func(h nearest.Hit) bool {
			*into = append(*into, found{h.Root, h.Point, r.Link(h.Link).Label, h.Chord2})
			return len(*into) < k
		})
	}
}

func gather(t testing.TB, store *hashdag.Memory, roots ...hashdag.Link) hashdag.Link {
	return write(t, store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return w.Add(kindName, nil, roots...) })
}

// verified returns what a user accepts, and the size of its proof.
func verified(t testing.TB, store *hashdag.Memory, top hashdag.Link, from feature.Point, k int) (got []found, size int) {
	t.Helper()
	proof, err := store.Space().Prove(nil, top.Ref, searchAll(from, k, &got))
	must(t, err)
	must(t, hashdag.Verify(top.Label, proof, nil, searchAll(from, k, &got)))
	return got, len(proof)
}

func compare(a, b Item) int { return cmp.Or(cmp.Compare(a.cell(), b.cell()), compareInCell(&a, &b)) }

// sameBesideTies reports whether got is want in any order by distance and root,
// where want may go on beyond got with items that tie with its last.
func sameBesideTies(got, want []found) bool {
	for i, f := range got {
		j := slices.Index(want[i:], f)
		if j < 0 || f.chord2 != want[i].chord2 || f.root != want[i].root {
			return false
		}
		want[i], want[i+j] = want[i+j], want[i]
	}
	return true
}

func bruteForce(runs [][]Item, from feature.Point, k int) (all []found) {
	for root, items := range runs {
		for _, it := range slices.SortedFunc(slices.Values(items), compare) {
			all = append(all, found{root, it.Point, it.Link.Label, exact.Chord2(exact.Unit(from), exact.Unit(it.Point))})
		}
	}
	slices.SortStableFunc(all, func(a, b found) int { return cmp.Compare(a.chord2, b.chord2) })
	return all[:min(k, len(all))]
}

func TestSearchMatchesBruteForceThroughUpdates(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		point := func() feature.Point { return awkward(random) }
		var store hashdag.Memory
		runs := [][]Item{makeItems(t, &store, int(seed), point), makeItems(t, &store, random.IntN(200), point)}
		roots := []hashdag.Link{build(t, &store, runs[0]), build(t, &store, runs[1])}
		if seed%2 == 1 {
			roots[1] = write(t, &store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return Divide(w, runs[1]) })
		}
		for round := range 6 {
			top := gather(t, &store, roots...)
			for _, k := range []int{1, 2, 9, 1000} {
				from := point()
				got, _ := verified(t, &store, top, from, k)
				want := bruteForce(runs, from, k)
				if round == 0 && seed%2 == 0 && !slices.Equal(got, want) || len(got) != len(want) || !sameBesideTies(got, bruteForce(runs, from, math.MaxInt)) {
					t.Fatalf("seed %d, round %d: the %d nearest to %v differ", seed, round, k, from)
				}
			}
			i := round % 2
			items := runs[i]
			random.Shuffle(len(items), func(a, b int) { items[a], items[b] = items[b], items[a] })
			gone := random.IntN(len(items) + 1)
			inserts := slices.Repeat(makeItems(t, &store, random.IntN(8), point), 1+random.IntN(15))
			roots[i] = write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
				return Update(r, w, roots[i].Ref, inserts, items[:gone])
			})
			runs[i] = slices.Concat(items[gone:], inserts)
		}
	}
}

func TestNearestLiesAcrossTheAntimeridianOrThePole(t *testing.T) {
	for _, c := range []struct{ from, near, far feature.Point }{
		{feature.Point{X: 179.9}, feature.Point{X: -179.9}, feature.Point{X: 179.5}},
		{feature.Point{Y: 89.9}, feature.Point{X: 180, Y: 89.9}, feature.Point{Y: 89.5}},
	} {
		var store hashdag.Memory
		items := makeItems(t, &store, 100, func() feature.Point { return c.far })
		items[50].Point = c.near
		got, _ := verified(t, &store, gather(t, &store, build(t, &store, items)), c.from, 1)
		if got[0].point != c.near || math.Round(exact.Meters(got[0].chord2)) != 22239 {
			t.Errorf("from %v: got %v at %v m", c.from, got[0].point, exact.Meters(got[0].chord2))
		}
	}
}

func TestWrittenBoxHoldsItsPointsAndDoesNotGrow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for range 50000 {
		b := (&bucket{[]Item{{Point: awkward(random)}, {Point: awkward(random)}}}).bounds()
		once, rest := nearest.Boxes.Read(nearest.Boxes.Append(nil, b))
		if twice, _ := nearest.Boxes.Read(nearest.Boxes.Append(nil, once)); nearest.Union(once, b) != once || twice != once || len(rest) != 0 {
			t.Fatalf("%v is read as %v, then as %v", b, once, twice)
		}
	}
}

func TestRootIgnoresTheOrderOfItems(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	var store hashdag.Memory
	items := makeItems(t, &store, 500, func() feature.Point { return awkward(random) })
	first := build(t, &store, items)
	slices.Reverse(items)
	if build(t, &store, items).Label != first.Label {
		t.Error("the same items gave two roots")
	}
}

func TestCostsAreLogarithmic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	for name, point := range map[string]func() feature.Point{
		"scattered":  func() feature.Point { return anywhere(random) },
		"identical":  func() feature.Point { return feature.Point{X: 14.5, Y: 35.9} },
		"two places": func() feature.Point { return feature.Point{X: 14.5 + 1e-9*float64(random.IntN(2)), Y: 35.9} },
	} {
		for _, levels := range []int{10, 16} {
			var store hashdag.Memory
			items := makeItems(t, &store, 1<<levels, point)
			before := store.Size()
			root := build(t, &store, items)
			if each := (store.Size() - before) >> levels; each > 38 {
				t.Errorf("%s: %d bytes a point", name, each)
			}
			top, total := gather(t, &store, root), 0
			for range 50 {
				_, size := verified(t, &store, top, anywhere(random), 1)
				total += size
			}
			if total/50 > 170*levels {
				t.Errorf("%s: proofs of %d bytes among 2^%d", name, total/50, levels)
			}
			before = store.Size()
			write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
				return Update(r, w, root.Ref, []Item{{point(), top}}, items[:1])
			})
			if written := store.Size() - before; written > 220*levels {
				t.Errorf("%s: two changes among 2^%d wrote %d bytes", name, levels, written)
			}
		}
	}
}

func TestDividingAndGrowingKeepProofsSmall(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 8))
	point := func() feature.Point { return feature.Point{X: 10 + random.Float64(), Y: 40 + random.Float64()} }
	var store hashdag.Memory
	items := makeItems(t, &store, 1<<13, point)
	divided := write(t, &store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return Divide(w, items) })
	seed := build(t, &store, items[:1])
	grown := write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return Update(r, w, seed.Ref, items[1:], nil) })
	var sizes [3]int
	for i, root := range []hashdag.Link{build(t, &store, items), divided, grown} {
		top := gather(t, &store, root)
		for range 200 {
			_, size := verified(t, &store, top, point(), 1)
			sizes[i] += size
		}
	}
	if 4*sizes[1] > 3*sizes[0] || sizes[2] > 3*sizes[1] {
		t.Errorf("proofs in cell order, divided and grown point by point: %v", sizes)
	}
}

func TestDeletingAMissingItemFails(t *testing.T) {
	for _, n := range []int{1, 30} {
		var store hashdag.Memory
		items := makeItems(t, &store, n, func() feature.Point { return feature.Point{} })
		root := build(t, &store, items[1:])
		err := store.Space().Read(func(r *hashdag.Reader) { Update(r, hashdag.NewWriter(&store), root.Ref, nil, items[:1]) })
		if fmt.Sprint(err) != "nearest: cannot delete 0,0: the index holds no such item" {
			t.Errorf("among %d: got %v", n-1, err)
		}
	}
}

func TestMirrorCannotHideTheNearestPoint(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	var store hashdag.Memory
	items := makeItems(t, &store, 2000, func() feature.Point { return anywhere(random) })
	top, from := gather(t, &store, build(t, &store, items)), items[0].Point
	var got []found
	for _, lie := range []struct {
		top  hashdag.Link
		from feature.Point
		want error
	}{
		{gather(t, &store, build(t, &store, items[1:])), from, hashdag.ErrMismatch},
		{top, feature.Point{X: -from.X, Y: -from.Y}, hashdag.ErrIncomplete},
	} {
		proof, err := store.Space().Prove(nil, lie.top.Ref, searchAll(lie.from, 1, &got))
		must(t, err)
		if err := hashdag.Verify(top.Label, proof, nil, searchAll(from, 1, &got)); !errors.Is(err, lie.want) {
			t.Errorf("got %v, want %v", err, lie.want)
		}
	}
}

func BenchmarkMillion(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 7))
	var store hashdag.Memory
	items := makeItems(b, &store, 1e6, func() feature.Point { return anywhere(random) })
	before := store.Size()
	root := build(b, &store, items)
	each, space := float64(store.Size()-before)/1e6, store.Space()
	b.Run("build", func(b *testing.B) {
		for b.Loop() {
			build(b, new(hashdag.Memory), items)
		}
		b.ReportMetric(each, "B/point")
	})
	b.Run("prove", func(b *testing.B) {
		var proof []byte
		total := 0
		for b.Loop() {
			var err error
			proof, err = space.Prove(proof[:0], root.Ref, func(r *hashdag.Reader, root hashdag.Ref) {
				nearest.Search(r, []hashdag.Ref{root}, anywhere(random), func(nearest.Hit) bool { return false })
			})
			must(b, err)
			total += len(proof)
		}
		b.ReportMetric(float64(total)/float64(b.N), "B/proof")
	})
}
