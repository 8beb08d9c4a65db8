package pathacc

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// verify runs a query as a mirror and as a user, and returns the proof.
func verify[P any](t testing.TB, space *hashdag.Space, s *Scheme[P], root hashdag.Link, query func(*hashdag.Reader, Path[P])) []byte {
	walk := func(r *hashdag.Reader, root hashdag.Ref) { query(r, s.Open(r, root)) }
	proof, err := space.Prove(nil, root.Ref, walk)
	must(t, err)
	must(t, hashdag.Verify(root.Label, proof, nil, walk))
	return proof
}

func TestEveryQueryOfEverySmallPath(t *testing.T) {
	for n := range 20 {
		var store hashdag.Memory
		letters := alphabet(n, func(i int) int { return 1 + n%3*(i*i%7) })
		root := buildText(t, &store, letters)
		if n%2 == 1 {
			root = write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
				return text.Open(r, root.Ref).Reverse().Save(r, w)
			})
			letters = reversed(letters)
		}
		for from := range n + 1 {
			for to := from; to <= n; to++ {
				verify(t, store.Space(), text, root, func(r *hashdag.Reader, p Path[string]) {
					checkQueries(t, r, p, spell(letters), from, to)
				})
			}
		}
	}
}

func checkQueries(t *testing.T, r *hashdag.Reader, p Path[string], all string, from, to int) {
	want := all[from:to]
	if got := p.Range(r, from, to); got != want {
		t.Fatalf("%s: Range(%d, %d) = %s", all, from, to, got)
	}
	first, end := p.Subpath(r, func(s string) bool { return strings.ContainsAny(s, want) })
	if all[first:end] != want {
		t.Fatalf("%s: Subpath(%s) = %d, %d", all, want, first, end)
	}
	if want == "" {
		return
	}
	i, leaf := p.Locate(r, func(_, right Path[string]) bool { return strings.Contains(right.Property(), want[:1]) })
	if i != from || leaf.Property() != want[:1] || p.At(r, from).ID() != leaf.ID() {
		t.Fatalf("%s: Locate(%s) = %d, %s", all, want[:1], i, leaf.Property())
	}
	got := ""
	finished := p.Walk(r, from, nil, func(i int, leaf Path[string]) bool {
		got += leaf.Property()
		return i+1 < to
	})
	if got != want || finished {
		t.Fatalf("%s: Walk from %d to %d = %s, %v", all, from, to, got, finished)
	}
	got, ends := "", want[:1]+want[len(want)-1:]
	finished = p.Walk(r, from+1, func(s string) bool { return strings.ContainsAny(s, ends) }, func(i int, _ Path[string]) bool {
		got += all[i : i+1]
		return true
	})
	if got != want[max(1, len(want)-1):] || !finished {
		t.Fatalf("%s: Walk after %d for %s = %s, %v", all, from, ends, got, finished)
	}
}

// A span is the least and greatest of some numbers.
type span struct{ lo, hi int }

// countingSpans returns a scheme that counts the properties it reads and writes:
// two for each branch.
func countingSpans(read, written *int) *Scheme[span] {
	return &Scheme[span]{
		Join: func(a, b span) span { return span{min(a.lo, b.lo), max(a.hi, b.hi)} },
		Append: func(dst []byte, s span) []byte {
			*written++
			return hashdag.AppendInt(hashdag.AppendInt(dst, s.lo), s.hi)
		},
		Read: func(f hashdag.Fields) (span, hashdag.Fields) {
			*read++
			s := span{f.Int(), f.Int()}
			return s, f
		},
	}
}

func numbers(w *hashdag.Writer, n int, weight func(int) int) []Leaf[span] {
	leaves, link := make([]Leaf[span], n), w.Add(kindLetter, nil)
	for i := range leaves {
		leaves[i] = Leaf[span]{link, span{i, i}, weight(i)}
	}
	return leaves
}

func TestOperationsOpenAndWriteLogarithmicallyFewNodes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, weight := range map[string]func(int) int{
		"equal":  func(int) int { return 1 },
		"uneven": func(int) int { return 1 << random.IntN(6) },
	} {
		for _, levels := range []int{6, 11, 16} {
			var read, written int
			var store hashdag.Memory
			s, n := countingSpans(&read, &written), 1<<levels-3
			root := write(t, &store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return s.Build(w, numbers(w, n, weight)) })
			if written/2 != n-1 {
				t.Errorf("%s: %d branches for %d leaves", name, written/2, n)
			}
			write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
				p := s.Open(r, root.Ref)
				for range 200 {
					to := 1 + random.IntN(n)
					from := random.IntN(to)
					within := func(op string, limit int, f func()) {
						read, written = 0, 0
						if f(); max(read, written)/2 > limit {
							t.Fatalf("%s of 2^%d: %s read %d branches and wrote %d", name, levels, op, read/2, written/2)
						}
					}
					within("At", 2*levels, func() { p.At(r, from) })
					within("Range", 3*levels, func() { p.Range(r, from, to) })
					within("Subpath", 4*levels, func() { p.Subpath(r, func(s span) bool { return s.hi >= from && s.lo < to }) })
					within("Walk", 3*levels+30, func() { p.Walk(r, from, nil, func(i int, _ Path[span]) bool { return i < from+30 }) })
					within("Split and Concat", 7*levels, func() {
						before, after := p.Split(r, from)
						after.Concat(r, before).Save(r, w)
					})
				}
				return root
			})
		}
	}
}

func TestQueriesDoNotAllocate(t *testing.T) {
	var store hashdag.Memory
	s := countingSpans(new(int), new(int))
	root := write(t, &store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
		return s.Build(w, numbers(w, 1000, func(i int) int { return i }))
	})
	must(t, store.Space().Read(func(r *hashdag.Reader) {
		allocations := testing.AllocsPerRun(10, func() {
			p := s.Open(r, root.Ref).Reverse()
			p.At(r, 5)
			p.Range(r, 5, 900)
			p.Locate(r, func(left, _ Path[span]) bool { return left.Property().lo > 77 })
			p.Subpath(r, func(s span) bool { return s.lo < 77 })
			p.Walk(r, 5, nil, func(i int, _ Path[span]) bool { return i < 50 })
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	}))
}

func TestLyingMirrorsAreCaught(t *testing.T) {
	var store hashdag.Memory
	s := countingSpans(new(int), new(int))
	build := func(lie func([]Leaf[span])) hashdag.Link {
		return write(t, &store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
			leaves := numbers(w, 64, func(int) int { return 1 })
			lie(leaves)
			return s.Build(w, leaves)
		})
	}
	ask := func(from, to int) func(*hashdag.Reader, hashdag.Ref) {
		return func(r *hashdag.Reader, root hashdag.Ref) { s.Open(r, root).Range(r, from, to) }
	}
	root := build(func([]Leaf[span]) {})
	backwards := write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
		return s.Open(r, root.Ref).Reverse().Save(r, w)
	})
	for name, c := range map[string]struct {
		root     hashdag.Link
		from, to int
		want     error
	}{
		// Their parent's property, and every leaf's label, stay the same.
		"siblings trade properties": {build(func(l []Leaf[span]) { l[4], l[5] = l[5], l[4] }), 5, 41, hashdag.ErrMismatch},
		"another weight":            {build(func(l []Leaf[span]) { l[63].Weight = 2 }), 5, 41, hashdag.ErrMismatch},
		"read backwards":            {backwards, 5, 41, hashdag.ErrMismatch},
		"another subpath":           {root, 5, 50, hashdag.ErrIncomplete},
	} {
		proof, err := store.Space().Prove(nil, c.root.Ref, ask(c.from, c.to))
		must(t, err)
		if err := hashdag.Verify(root.Label, proof, nil, ask(5, 41)); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func BenchmarkBuildMillion(b *testing.B) {
	s := countingSpans(new(int), new(int))
	for b.Loop() {
		w := hashdag.NewWriter(new(hashdag.Memory))
		s.Build(w, numbers(w, 1e6, func(int) int { return 1 }))
		must(b, w.Close())
	}
}
