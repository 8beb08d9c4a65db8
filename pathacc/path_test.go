package pathacc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

const kindLetter = 200

// text is the least forgiving property: it shows every leaf and their order.
var text = &Scheme[string]{
	Join: func(a, b string) string { return a + b },
	Reverse: func(s string) string {
		b := []byte(s)
		slices.Reverse(b)
		return string(b)
	},
	Append: func(dst []byte, s string) []byte { return append(hashdag.AppendInt(dst, len(s)), s...) },
	Read: func(f hashdag.Fields) (string, hashdag.Fields) {
		s := string(f.Bytes(f.Int()))
		return s, f
	},
}

// A letter is a leaf of the reference, which is a slice.
type letter struct {
	text   string
	weight int
}

func (l letter) Save(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	return w.Add(kindLetter, []byte(l.text))
}

func spell(letters []letter) string {
	var b strings.Builder
	for _, l := range letters {
		b.WriteString(l.text)
	}
	return b.String()
}

func alphabet(n int, weight func(i int) int) []letter {
	letters := make([]letter, n)
	for i := range letters {
		letters[i] = letter{string([]byte{byte('A' + i)}), weight(i)}
	}
	return letters
}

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

func buildText(t testing.TB, store *hashdag.Memory, letters []letter) hashdag.Link {
	return write(t, store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
		var leaves []Leaf[string]
		for _, l := range letters {
			leaves = append(leaves, Leaf[string]{l.Save(r, w), l.text, l.weight})
		}
		return text.Build(w, leaves)
	})
}

// check holds p against the reference, and against the rules of a globally
// biased 2-3 tree as the package comment states them.
func check(t *testing.T, r *hashdag.Reader, p Path[string], want []letter) {
	t.Helper()
	if p.Len() != len(want) || p.Property() != spell(want) {
		t.Fatalf("got %q, want %q", p.Property(), spell(want))
	}
	var visit func(q Path[string], start, depth int, parentRank uint8, inPair bool)
	visit = func(q Path[string], start, depth int, parentRank uint8, inPair bool) {
		if q.Property() != spell(want[start:start+q.Len()]) {
			t.Fatalf("%v: a part at %d spells %q", want, start, q.Property())
		}
		pair := q.rank == parentRank
		if depth > 0 && (q.rank > parentRank || pair && (inPair || q.Len() == 1)) {
			t.Fatalf("%v: rank %d under rank %d", want, q.rank, parentRank)
		}
		for _, i := range []int{start - 1, start + q.Len()} {
			if q.rank+1 < parentRank && i >= 0 && i < len(want) && want[i].weight < 1<<(parentRank-1) {
				t.Fatalf("%v: leaf %d is too light to stand beside a minor node", want, i)
			}
		}
		if q.Len() == 1 {
			if bound := 2*math.Log2(float64(p.Weight())/float64(q.Weight())) + 4; q.Weight() != want[start].weight || float64(depth) > bound {
				t.Fatalf("%v: leaf %d has weight %d at depth %d", want, start, q.Weight(), depth)
			}
			if q.Draft() == nil && string(r.Open(q.Ref(), kindLetter).Payload) != want[start].text {
				t.Fatalf("%v: leaf %d is another node", want, start)
			}
			return
		}
		left, right := q.Halves(r)
		if left.rank == q.rank && right.rank == q.rank {
			t.Fatalf("%v: a node has four children", want)
		}
		visit(left, start, depth+1, q.rank, pair)
		visit(right, start+left.Len(), depth+1, q.rank, pair)
	}
	if p.Len() > 0 {
		visit(p, 0, 0, 0, false)
	}
}

func reversed(letters []letter) []letter {
	letters = slices.Clone(letters)
	slices.Reverse(letters)
	return letters
}

func TestEveryUpdateOfEverySmallPath(t *testing.T) {
	weights := []int{1, 2, 5, 40}
	for n := range 7 {
		for choice := range 1 << (2 * n) {
			letters := alphabet(n, func(i int) int { return weights[choice>>(2*i)&3] })
			var store hashdag.Memory
			root := buildText(t, &store, letters)
			must(t, store.Space().Read(func(r *hashdag.Reader) {
				p := text.Open(r, root.Ref)
				check(t, r, p, letters)
				for i := range n + 1 {
					before, after := p.Split(r, i)
					check(t, r, before, letters[:i])
					check(t, r, after, letters[i:])
					check(t, r, after.Concat(r, before.Reverse()), slices.Concat(letters[i:], reversed(letters[:i])))
				}
			}))
		}
	}
}

func TestRandomUpdatesKeepEveryVersion(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 1))
		spread := []int{1, 3, 8, 30}[seed%4]
		weight := func(int) int { return 1 + random.IntN(1<<random.IntN(spread)) }
		var store hashdag.Memory
		letters := alphabet(random.IntN(150), weight)
		root := buildText(t, &store, letters)
		versions := map[hashdag.Ref][]letter{root.Ref: letters}
		for range 15 {
			root = write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
				p := text.Open(r, root.Ref)
				for range 12 {
					p, letters = randomUpdate(r, random, p, letters, alphabet(random.IntN(4), weight))
					check(t, r, p, letters)
				}
				return p.Save(r, w)
			})
			versions[root.Ref] = letters
		}
		must(t, store.Space().Read(func(r *hashdag.Reader) {
			for root, letters := range versions {
				check(t, r, text.Open(r, root), letters)
			}
		}))
	}
}

func randomUpdate(r *hashdag.Reader, random *rand.Rand, p Path[string], letters, added []letter) (Path[string], []letter) {
	if i := random.IntN(len(letters) + 1); i == len(letters) || random.IntN(2) == 0 {
		before, after := p.Split(r, i)
		return after.Reverse().Concat(r, before), slices.Concat(reversed(letters[i:]), letters[:i])
	}
	var q Path[string]
	for _, l := range added {
		q = q.Concat(r, text.Drafted(l, l.text, l.weight))
	}
	i := random.IntN(len(letters))
	return p.Replace(r, i, q), slices.Concat(letters[:i], added, letters[i+1:])
}
