package forest

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A road is a property of the size that a road network's has.
type road struct{ millimetres, segments, kinds int }

var roads = &pathacc.Scheme[road]{
	Join: func(a, b road) road {
		return road{a.millimetres + b.millimetres, a.segments + b.segments, a.kinds | b.kinds}
	},
	Append: func(dst []byte, p road) []byte {
		return hashdag.AppendInt(hashdag.AppendInt(hashdag.AppendInt(dst, p.millimetres), p.segments), p.kinds)
	},
	Read: func(f hashdag.Fields) (road, hashdag.Fields) {
		p := road{f.Int(), f.Int(), f.Int()}
		return p, f
	},
}

func roadVertex(i int) Vertex[road] {
	return Vertex[road]{ID: uint64(i), Property: road{i % 2 * 80000, i % 2, i % 2 << (i % 13)}}
}

type treeShape struct {
	name   string
	parent func(i, n int, random *rand.Rand) int
}

func (s treeShape) parents(n int, random *rand.Rand) []int32 {
	parents := slices.Repeat([]int32{-1}, n)
	for i := 1; i < n; i++ {
		parents[i] = int32(s.parent(i, n, random))
	}
	return parents
}

// streets is a random spanning tree of a square grid.
var streets = treeShape{"streets", func(i, n int, random *rand.Rand) int {
	if side := int(math.Sqrt(float64(n))); i >= side && (i%side == 0 || random.IntN(2) == 0) {
		return i - side
	}
	return i - 1
}}

var shapes = []treeShape{
	streets,
	{"path", func(i, _ int, _ *rand.Rand) int { return i - 1 }},
	{"star", func(int, int, *rand.Rand) int { return 0 }},
	{"caterpillar", func(i, _ int, _ *rand.Rand) int { return (i - 1) &^ 1 }},
	{"binary", func(i, _ int, _ *rand.Rand) int { return (i - 1) / 2 }},
	{"random", func(i, _ int, random *rand.Rand) int { return random.IntN(i) }},
	{"apart", func(int, int, *rand.Rand) int { return -1 }},
}

// deepest returns the most nodes on the way to any vertex.
func deepest[P any](f *Forest[P], dashed dashedPath) int {
	return height(f.r, dashed, func(leaf dashedPath) int {
		return 1 + height(f.r, f.openSolid(f.r, leaf), func(leaf pathacc.Path[P]) int {
			return 1 + deepest(f, openFork(f.r, leaf).dashed)
		})
	})
}

func height[P any](r *hashdag.Reader, p pathacc.Path[P], leaf func(pathacc.Path[P]) int) int {
	switch p.Len() {
	case 0:
		return 0
	case 1:
		return leaf(p)
	}
	left, right := p.Halves(r)
	return 1 + max(height(r, left, leaf), height(r, right, leaf))
}

// move cuts a random vertex from its parent, and links it to a random other
// vertex if that is in another tree, or else the other to its old parent.
func move(t testing.TB, f *Forest[road], random *rand.Rand) {
	u, v := uint64(random.IntN(f.Len())), uint64(random.IntN(f.Len()))
	parent, ok, err := f.Parent(u)
	if must(t, err); ok {
		must(t, f.Cut(u, parent.ID))
	}
	if f.Link(u, v) != nil && ok {
		must(t, f.Link(v, parent.ID))
	}
}

func TestCostsAreLogarithmicOnEveryShape(t *testing.T) {
	for _, shape := range shapes {
		for _, levels := range []int{7, 11, 15} {
			random := rand.New(rand.NewPCG(1, 9))
			var store hashdag.Memory
			n := 1 << levels
			root := build(t, &store, roads, shape.parents(n, random), roadVertex)
			if each := store.Size() / n; each > 170 {
				t.Errorf("%s: %d bytes a vertex", shape.name, each)
			}
			depth, proof, written := 0, 0, 0
			for round := range 60 {
				u, v := uint64(random.IntN(n)), uint64(random.IntN(n+n/8))
				proof = max(proof, verify(t, store.Space(), roads, root, func(f *Forest[road]) {
					p, _ := f.Path(u, v)
					p.Property()
				}))
				before := store.Size()
				root = edit(t, &store, roads, root, func(f *Forest[road]) {
					if round%3 == 0 {
						must(t, f.Reroot(u))
					} else {
						move(t, f, random)
					}
					if levels < 15 || round%20 == 19 {
						depth = max(depth, deepest(f, f.trees))
					}
				})
				written = max(written, store.Size()-before)
			}
			if depth > 3*levels+4 || proof > 200*levels || written > 500*levels {
				t.Errorf("%s of 2^%d: depth %d, a proof of %d bytes, an update of %d", shape.name, levels, depth, proof, written)
			}
		}
	}
}

// Growing a tree at one end is the worst order for a structure that is only amortized.
func TestDepthIsBoundedAfterEveryLink(t *testing.T) {
	for _, shape := range shapes[:len(shapes)-1] {
		var store hashdag.Memory
		edit(t, &store, roads, build(t, &store, roads, nil, roadVertex), func(f *Forest[road]) {
			for i, parent := range shape.parents(600, rand.New(rand.NewPCG(1, 10))) {
				if must(t, f.NewTree(roadVertex(i))); parent >= 0 {
					must(t, f.Link(uint64(i), uint64(parent)))
				}
				if depth := deepest(f, f.trees); float64(depth) > 3+4*math.Log2(float64(i+1)) {
					t.Fatalf("%s: depth %d among %d", shape.name, depth, i+1)
				}
			}
		})
	}
}

// discard is a Sink that only counts, with ids above those of any store here.
type discard struct{ size int }

func (d *discard) Create() (uint32, io.WriteCloser, error) { return 1 << 20, d, nil }
func (d *discard) Close() error                            { return nil }
func (d *discard) Write(b []byte) (int, error) {
	d.size += len(b)
	return len(b), nil
}

func BenchmarkBuild(b *testing.B) {
	parents := streets.parents(2e6, rand.New(rand.NewPCG(1, 11)))
	var sink discard
	for b.Loop() {
		_, err := Build(hashdag.NewWriter(&sink), roads, parents, roadVertex)
		must(b, err)
	}
	b.ReportMetric(float64(sink.size)/float64(b.N*len(parents)), "B/vertex")
}

func BenchmarkStreets(b *testing.B) {
	for _, n := range []int{10_000, 150_000, 1_000_000} {
		random := rand.New(rand.NewPCG(1, 12))
		var store hashdag.Memory
		parents := streets.parents(n, random)
		root, space := build(b, &store, roads, parents, roadVertex), store.Space()
		query := func(f *Forest[road]) {
			p, err := f.Path(uint64(random.IntN(n)), uint64(random.IntN(n)))
			must(b, err)
			p.Property()
		}
		edit(b, &store, roads, root, query) // indexes the segment
		b.Run(fmt.Sprint("prove/", n), func(b *testing.B) {
			var proof []byte
			var sizes []int
			for b.Loop() {
				var err error
				proof, err = space.Prove(proof[:0], root.Ref, func(r *hashdag.Reader, root hashdag.Ref) { query(Open(r, roads, root)) })
				must(b, err)
				sizes = append(sizes, len(proof))
			}
			slices.Sort(sizes)
			b.ReportMetric(float64(sizes[len(sizes)/2]), "median-B/proof")
		})
		update := func(name string, space *hashdag.Space, root hashdag.Link, change func(*Forest[road]) error) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				var sink discard
				w := hashdag.NewWriter(&sink)
				for b.Loop() {
					must(b, space.Read(func(r *hashdag.Reader) {
						f := Open(r, roads, root.Ref)
						must(b, change(f))
						f.Save(w)
					}))
					must(b, w.Close())
				}
				b.ReportMetric(float64(sink.size)/float64(b.N), "B/written")
			})
		}
		update("cut", space, root, func(f *Forest[road]) error {
			u := 1 + random.IntN(n-1)
			return f.Cut(uint64(u), uint64(parents[u]))
		})
		// The hardest link: two halves, at any two vertices, so that one is re-rooted.
		half := streets.parents(n/2, random)
		halves := slices.Concat(half, half)
		for i := n/2 + 1; i < n; i++ {
			halves[i] += int32(n / 2)
		}
		var other hashdag.Memory
		root = edit(b, &other, roads, build(b, &other, roads, halves, roadVertex), func(f *Forest[road]) { must(b, f.Reroot(0)) })
		update("link", other.Space(), root, func(f *Forest[road]) error {
			return f.Link(uint64(random.IntN(n/2)), uint64(n/2+random.IntN(n/2)))
		})
	}
}
