package fcascade

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// backwards orders strings from z to a, and counts the nodes that read a key.
type backwards struct{ reads *int }

func (backwards) Compare(a, b string) int            { return strings.Compare(b, a) }
func (backwards) Append(dst []byte, k string) []byte { return append(append(dst, byte(len(k))), k...) }
func (o backwards) Read(src []byte) (string, []byte) {
	*o.reads++
	return string(src[1 : 1+src[0]]), src[1+src[0]:]
}

func key(i int) string { return fmt.Sprintf("%07d", 5_000_000-i) }

// A graph is the literal catalog graph. Vertex 0 is the source, and children
// have greater numbers than their parents.
type graph struct {
	catalogs, children [][]int
	space              *hashdag.Space
	root               hashdag.Link
	order              backwards
	size               int
}

func (g *graph) build(t *testing.T, block int) *graph {
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	g.order = backwards{new(int)}
	b := NewBuilder[string](w, g.order, block)
	built := make([]*Vertex[string], len(g.catalogs))
	for v, catalog := range slices.Backward(g.catalogs) {
		var entries []Entry[string]
		for i, k := range catalog {
			e := Entry[string]{Key: key(k), Value: fmt.Append(nil, v, i)}
			if k%2 == 0 {
				e.Link = w.Add(32, e.Value)
			}
			entries = append(entries, e)
		}
		var children []*Vertex[string]
		for _, c := range g.children[v] {
			children = append(children, built[c])
		}
		if v > 0 {
			built[v] = b.Vertex(entries, data(v), children...)
		} else {
			g.root = b.Source(entries, data(v), children...)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	g.space, g.size = memory.Space(), memory.Size()
	return g
}

func data(v int) []byte { return []byte(strings.Repeat("d", v%3)) }

// check proves and verifies a search along steps, against a scan of each catalog.
func (g *graph) check(t *testing.T, x int, above bool, steps []Step) []byte {
	walk := func(r *hashdag.Reader, root hashdag.Ref) {
		s, least := AtLeast[string](r, g.order, key(x)), x
		if above {
			s, least = Above[string](r, g.order, key(x)), x+1
		}
		vertices := []int{0}
		for _, step := range steps {
			vertices = append(vertices, g.children[vertices[step.From]][step.Child])
		}
		for n, p := range s.Locate(root, steps) {
			v := vertices[n]
			i := slices.IndexFunc(g.catalogs[v], func(k int) bool { return k >= least })
			if p.Found != (i >= 0) || p.Found && (p.Key != key(g.catalogs[v][i]) || string(p.Value) != fmt.Sprint(v, i) ||
				(p.Link != 0) != (g.catalogs[v][i]%2 == 0) || p.Link != 0 && string(r.Open(p.Link, 32).Payload) != string(p.Value)) {
				t.Fatalf("%v: from %d in vertex %d, found %q", g.catalogs, least, v, p.Value)
			}
			if string(s.Data(&p)) != string(data(v)) || s.Degree(&p) != len(g.children[v]) {
				t.Fatalf("vertex %d has the wrong data or degree", v)
			}
		}
	}
	proof, err := g.space.Prove(nil, g.root.Ref, walk)
	*g.order.reads = 0
	if err = errors.Join(err, hashdag.Verify(g.root.Label, proof, nil, walk)); err != nil {
		t.Fatal(err)
	}
	return proof
}

func TestEverySmallDiamond(t *testing.T) {
	steps := []Step{{0, 0}, {0, 1}, {1, 0}, {2, 0}}
	for sets := range 1 << 13 {
		g := &graph{children: [][]int{{1, 2}, {3}, {3}, {}}, catalogs: make([][]int, 4)}
		for bit, place := range [13][2]int{{0, 1}, {0, 3}, {1, 0}, {1, 2}, {1, 4}, {2, 1}, {2, 2}, {3, 0}, {3, 1}, {3, 2}, {3, 3}, {3, 4}, {3, 5}} {
			if sets>>bit&1 == 1 {
				g.catalogs[place[0]] = append(g.catalogs[place[0]], place[1])
			}
		}
		g.build(t, 3)
		for x := -1; x <= 6; x++ {
			g.check(t, x, sets&1 == x&1, steps)
		}
	}
}

func TestRandomGraphs(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n, degree, keys := 1+rng.IntN(25), 1+rng.IntN(3), 1+rng.IntN(300)
		g := &graph{children: make([][]int, n), catalogs: make([][]int, n)}
		var steps []Step
		for v := range n {
			for range rng.IntN(2) * rng.IntN(120) {
				g.catalogs[v] = append(g.catalogs[v], rng.IntN(keys))
			}
			slices.Sort(g.catalogs[v])
			for i, parent := range rng.Perm(v)[:min(v, 1+rng.IntN(degree))] {
				if i == 0 {
					steps = append(steps, Step{parent, len(g.children[parent])})
				}
				g.children[parent] = append(g.children[parent], v)
			}
		}
		g.build(t, degree+1+rng.IntN(5))
		for range 30 {
			g.check(t, rng.IntN(keys+2)-1, rng.IntN(2) == 0, steps)
		}
	}
}

// ladder returns k rungs of two vertices, each a child of both above it, with n entries in all.
func ladder(n, k int) (*graph, []Step) {
	rng := rand.New(rand.NewPCG(uint64(n), 0))
	g := &graph{children: make([][]int, 2*k+1), catalogs: make([][]int, 2*k+1)}
	for i := range n {
		v := rng.IntN(2*k + 1)
		g.catalogs[v] = append(g.catalogs[v], i)
	}
	for v := range 2*k - 1 {
		next := (v+1)/2*2 + 1
		g.children[v] = []int{next, next + 1}
	}
	steps := make([]Step, k)
	for i := range steps {
		steps[i] = Step{i, rng.IntN(2)}
	}
	return g, steps
}

// Lemmas 8 to 10: a search opens O(log n + k) nodes, where searching each
// catalog would open k log n, and the structure is linear.
func TestBounds(t *testing.T) {
	for _, n := range []int{1000, 10_000, 100_000} {
		for _, k := range []int{2, 16, 128} {
			g, steps := ladder(n, k)
			if g.build(t, 4); g.size > 450*(n+k) {
				t.Errorf("n=%d k=%d: %d bytes", n, k, g.size)
			}
			for x := 0; x < n; x += n / 10 {
				proof := g.check(t, x, false, steps)
				if limit := bits.Len(uint(n)) + 1 + 3*k; *g.order.reads > limit || len(proof) > 70*limit {
					t.Errorf("n=%d k=%d: %d nodes in %d bytes, want at most %d nodes", n, k, *g.order.reads, len(proof), limit)
				}
			}
		}
	}
}

func TestLyingMirror(t *testing.T) {
	g, steps := ladder(2000, 6)
	g.build(t, 4)
	ask := func(x int, steps []Step) func(*hashdag.Reader, hashdag.Ref) {
		return func(r *hashdag.Reader, root hashdag.Ref) {
			s := AtLeast[string](r, g.order, key(x))
			s.Locate(root, steps)
		}
	}
	other, _ := ladder(2000, 6)
	other.catalogs[5] = other.catalogs[5][1:]
	other.build(t, 4)
	turned := slices.Clone(steps)
	turned[5].Child ^= 1
	for name, lie := range map[string]struct {
		g    *graph
		walk func(*hashdag.Reader, hashdag.Ref)
		want error
	}{
		"another key":         {g, ask(1200, steps), hashdag.ErrIncomplete},
		"another query graph": {g, ask(1000, turned), hashdag.ErrIncomplete},
		"a vertex left out":   {g, ask(1000, steps[:5]), hashdag.ErrIncomplete},
		"an entry left out":   {other, ask(1000, steps), hashdag.ErrMismatch},
	} {
		proof, _ := lie.g.space.Prove(nil, lie.g.root.Ref, lie.walk)
		if err := hashdag.Verify(g.root.Label, proof, nil, ask(1000, steps)); !errors.Is(err, lie.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := g.space.Prove(nil, g.root.Ref, ask(0, []Step{{0, 2}})); !errors.Is(err, ErrNoEdge) {
		t.Errorf("a missing edge: %v", err)
	}
}
