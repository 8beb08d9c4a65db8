package dictbuild

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const kindValue = 200

func must(t testing.TB, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

func write(t testing.TB, store *hashdag.Memory, f func(*hashdag.Reader, *hashdag.Writer) hashdag.Link) (root hashdag.Link) {
	w := hashdag.NewWriter(store)
	must(t, store.Space().Read(func(r *hashdag.Reader) { root = f(r, w) }))
	must(t, w.Close())
	return root
}

func build(t testing.TB, store *hashdag.Memory, sorted []Entry) hashdag.Link {
	return write(t, store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return Build(w, sorted) })
}

func update(t testing.TB, store *hashdag.Memory, root hashdag.Link, puts []Entry, deletes [][]byte) hashdag.Link {
	return write(t, store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link { return Update(r, w, root.Ref, puts, deletes) })
}

func someNode(t testing.TB, store *hashdag.Memory) hashdag.Link {
	return write(t, store, func(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
		return w.Add(kindValue, hashdag.AppendInt(nil, store.Size()))
	})
}

// key returns keys in increasing order, the first of them empty.
func key(i int) []byte {
	if i == 0 {
		return nil
	}
	return strconv.AppendInt(nil, int64(i), 10)
}

// oddKeys returns n entries with a missing key on each side of every one.
func oddKeys(n int, link hashdag.Link) []Entry {
	entries := make([]Entry, n)
	for i := range entries {
		entries[i] = Entry{Key: key(2*i + 1), Link: link}
	}
	return entries
}

func verify(t *testing.T, space *hashdag.Space, root hashdag.Link, walk func(*hashdag.Reader, hashdag.Ref)) int {
	proof, err := space.Prove(nil, root.Ref, walk)
	must(t, err)
	must(t, hashdag.Verify(root.Label, proof, nil, walk))
	return len(proof)
}

// check holds a verified Get and Scan at one key against the sorted entries.
func check(t *testing.T, space *hashdag.Space, root hashdag.Link, sorted []Entry, from []byte, limit int) {
	var want []string
	for _, e := range sorted {
		if dict.Compare(e.Key, from) >= 0 && len(want) < limit {
			want = append(want, fmt.Sprintf("%q %q %x", e.Key, e.Value, e.Link.Label[:4]))
		}
	}
	exists := slices.ContainsFunc(sorted, func(e Entry) bool { return string(e.Key) == string(from) })
	verify(t, space, root, func(r *hashdag.Reader, root hashdag.Ref) {
		show := func(key, value []byte, ref hashdag.Ref) string {
			var link hashdag.Link
			if ref != 0 {
				link = r.Link(ref)
			}
			return fmt.Sprintf("%q %q %x", key, value, link.Label[:4])
		}
		if value, link, ok := dict.Get(r, root, from); ok != exists || ok && show(from, value, link) != want[0] {
			t.Fatalf("Get(%q) = %q, %v", from, value, ok)
		}
		var got []string
		dict.Scan(r, root, from, func(key, value []byte, link hashdag.Ref) bool {
			got = append(got, show(key, value, link))
			return len(got) < limit
		})
		if !slices.Equal(got, want) {
			t.Fatalf("Scan(%q) = %v, want %v", from, got, want)
		}
	})
}

func TestEveryKeyOfEverySmallDictionary(t *testing.T) {
	for n := range 50 {
		var store hashdag.Memory
		entries := oddKeys(n, someNode(t, &store))
		root := build(t, &store, entries)
		for i := range 2*n + 2 {
			check(t, store.Space(), root, entries, key(i), 1+i%12)
		}
	}
}

func TestRandomUpdatesKeepEveryVersion(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		var store hashdag.Memory
		root, want, keys := build(t, &store, nil), map[string]Entry{}, 5+40*int(seed)
		versions := map[hashdag.Link][]Entry{}
		for range 30 {
			var puts []Entry
			var deletes [][]byte
			for i, n := random.IntN(keys), random.IntN(1<<random.IntN(11)); n > 0; n-- {
				deletes = append(deletes, key((i+n)%keys))
				delete(want, string(key((i+n)%keys)))
			}
			links := []hashdag.Link{{}, someNode(t, &store)}
			for range random.IntN(1 << random.IntN(9)) {
				e := Entry{key(random.IntN(keys)), key(random.IntN(3)), links[random.IntN(2)]}
				puts, want[string(e.Key)] = append(puts, e), e
			}
			root = update(t, &store, root, puts, deletes)
			versions[root] = slices.SortedFunc(maps.Values(want), func(a, b Entry) int { return dict.Compare(a.Key, b.Key) })
		}
		for root, sorted := range versions {
			check(t, store.Space(), root, sorted, nil, keys)
			for i := 0; i < keys; i += 1 + keys/10 {
				check(t, store.Space(), root, sorted, key(i), 3)
			}
		}
	}
}

func TestCostsAreLogarithmic(t *testing.T) {
	for _, levels := range []int{8, 12, 16} {
		var store hashdag.Memory
		n, link := 1<<levels, someNode(t, &store)
		root := build(t, &store, oddKeys(n, link))
		if each := store.Size() / n; each > 25 {
			t.Errorf("%d bytes an entry", each)
		}
		for i := range 200 {
			before := store.Size()
			root = update(t, &store, root, []Entry{{Key: key(2*n + i), Link: link}}, [][]byte{key(2*i + 1)})
			written, from, left := store.Size()-before, key(i*n/100), 0
			get := verify(t, store.Space(), root, func(r *hashdag.Reader, root hashdag.Ref) { dict.Get(r, root, from) })
			scan := verify(t, store.Space(), root, func(r *hashdag.Reader, root hashdag.Ref) {
				left = 40
				dict.Scan(r, root, from, func(_, _ []byte, _ hashdag.Ref) bool { left--; return left > 0 })
			})
			if written > 250*levels || get > 400+70*levels || scan > 400+120*levels+40*50 {
				t.Fatalf("among 2^%d: two changes wrote %d bytes; proofs of %d for one key and %d for 40", levels, written, get, scan)
			}
		}
	}
}

func TestMirrorCannotHideAnEntry(t *testing.T) {
	var store hashdag.Memory
	root := build(t, &store, oddKeys(100, hashdag.Link{}))
	get := func(i int) func(*hashdag.Reader, hashdag.Ref) {
		return func(r *hashdag.Reader, root hashdag.Ref) { dict.Get(r, root, key(i)) }
	}
	scan := func(from, to int) func(*hashdag.Reader, hashdag.Ref) {
		return func(r *hashdag.Reader, root hashdag.Ref) {
			dict.Scan(r, root, key(from), func(k, _ []byte, _ hashdag.Ref) bool { return dict.Compare(k, key(to)) < 0 })
		}
	}
	without := update(t, &store, root, nil, [][]byte{key(51)})
	for name, c := range map[string]struct {
		root          hashdag.Link
		proved, asked func(*hashdag.Reader, hashdag.Ref)
		want          error
	}{
		"a dictionary without it":  {without, get(51), get(51), hashdag.ErrMismatch},
		"the absence of another":   {root, get(150), get(51), hashdag.ErrIncomplete},
		"a scan that ends early":   {root, scan(0, 20), scan(0, 51), hashdag.ErrIncomplete},
		"a scan that begins later": {root, scan(80, 120), scan(51, 120), hashdag.ErrIncomplete},
	} {
		proof, err := store.Space().Prove(nil, c.root.Ref, c.proved)
		must(t, err)
		if err := hashdag.Verify(root.Label, proof, nil, c.asked); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestBuildRefusesKeysOutOfOrder(t *testing.T) {
	defer func() {
		if got := fmt.Sprint(recover()); got != `dict: key "9" does not come after "10"` {
			t.Errorf("got %s", got)
		}
	}()
	Build(hashdag.NewWriter(new(hashdag.Memory)), []Entry{{Key: key(10)}, {Key: key(9)}})
}
