package shortestbuild

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const kindTestEdge hashdag.Kind = 95

var never = weigh(1<<60, 0)

func weigh(length, tie int64) shortest.Weight { return shortest.Weight{Length: length, Tie: tie} }

type stored struct {
	space *hashdag.Space
	root  hashdag.Link
	size  int
}

func store(tb testing.TB, plan *Plan) stored {
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	links := make([]hashdag.Link, plan.edges)
	for i := range links {
		links[i] = w.Add(kindTestEdge, hashdag.AppendInt(nil, i))
	}
	root := plan.Write(w, func(i int) hashdag.Link { return links[i] })
	if err := w.Close(); err != nil {
		tb.Fatal(err)
	}
	return stored{memory.Space(), root, memory.Size()}
}

type outcome struct {
	ways   []way
	weight shortest.Weight
	found  bool
}

func (o *outcome) walk(from, to int32) func(*hashdag.Reader, hashdag.Ref) {
	return func(r *hashdag.Reader, root hashdag.Ref) {
		h := shortest.Open(r, root)
		path, found := shortest.Find(h.Arcs, []shortest.End{{Vertex: h.Vertex(int(from))}}, []shortest.End{{Vertex: h.Vertex(int(to))}})
		o.weight, o.found = path.Weight, found
		for _, hop := range path.Hops {
			h.Unpack(hop, func(edge hashdag.Ref, reversed bool) {
				f := hashdag.Fields(r.Open(edge, kindTestEdge).Payload)
				o.ways = append(o.ways, way(2*f.Int()))
				if reversed {
					o.ways[len(o.ways)-1]++
				}
			})
		}
	}
}

// plain searches the edges as they are.
func plain(edges []Edge, from, to int32) (o outcome) {
	at := func(v shortest.Vertex) (arcs []shortest.Arc, ways []way) {
		for i, e := range edges {
			if int(e.From) == v.ID {
				arcs, ways = append(arcs, shortest.Arc{To: shortest.Vertex{ID: int(e.To)}, Open: e.Open, Weight: e.Weight}), append(ways, way(2*i))
			}
			if int(e.To) == v.ID {
				arcs, ways = append(arcs, shortest.Arc{To: shortest.Vertex{ID: int(e.From)}, Open: e.Open.Reversed(), Weight: e.Weight}), append(ways, way(2*i+1))
			}
		}
		return arcs, ways
	}
	end := func(v int32) []shortest.End { return []shortest.End{{Vertex: shortest.Vertex{ID: int(v)}}} }
	path, found := shortest.Find(func(_ []shortest.Arc, v shortest.Vertex) []shortest.Arc { arcs, _ := at(v); return arcs }, end(from), end(to))
	o.weight, o.found = path.Weight, found
	for _, hop := range path.Hops {
		_, ways := at(hop.Owner)
		o.ways = append(o.ways, ways[hop.Index])
		if hop.Reversed {
			o.ways[len(o.ways)-1] ^= 1
		}
	}
	return o
}

// dijkstra is the textbook search, without a heap.
func dijkstra(vertices int, edges []Edge, from int32) []shortest.Weight {
	weights, done := slices.Repeat([]shortest.Weight{never}, vertices), make([]bool, vertices)
	for weights[from] = (shortest.Weight{}); from >= 0; {
		done[from] = true
		for _, e := range edges {
			next := weights[from].Plus(e.Weight)
			if e.From == from && e.Open&shortest.Forward != 0 && next.Less(weights[e.To]) {
				weights[e.To] = next
			}
			if e.To == from && e.Open&shortest.Backward != 0 && next.Less(weights[e.From]) {
				weights[e.From] = next
			}
		}
		from = -1
		for v, w := range weights {
			if !done[v] && w != never && (from < 0 || w.Less(weights[from])) {
				from = int32(v)
			}
		}
	}
	return weights
}

// travel returns the weight of ways, or never unless they lead from one vertex to the other.
func travel(edges []Edge, ways []way, from, to int32) (total shortest.Weight) {
	for _, w := range ways {
		e := edges[w/2]
		if w&1 == 1 {
			e = Edge{e.To, e.From, e.Open.Reversed(), e.Weight}
		}
		if e.From != from || e.Open&shortest.Forward == 0 {
			return never
		}
		from, total = e.To, total.Plus(e.Weight)
	}
	if from != to {
		return never
	}
	return total
}

func grid(rng *rand.Rand, side int32, length func() int64) (edges []Edge) {
	for v := range side * side {
		for _, to := range [2]int32{v + 1, v + side} {
			if to < side*side && (to != v+1 || to%side != 0) {
				edges = append(edges, Edge{v, to, shortest.Forward | shortest.Backward, weigh(length(), 1+rng.Int64N(1<<24))})
			}
		}
	}
	return edges
}

func holdAgainstDijkstra(t *testing.T, rng *rand.Rand, vertices int, edges []Edge, effort Effort, distinctTies bool) *Plan {
	t.Helper()
	plan, err := Contract(t.Context(), vertices, edges, effort)
	if err != nil {
		t.Fatal(err)
	}
	s := store(t, plan)
	err = s.space.Read(func(r *hashdag.Reader) {
		if hasty := shortest.Open(r, s.root.Ref).Hasty(); hasty != (plan.Core() > 0 && effort < Quick) {
			t.Errorf("hasty is %v with effort %d and a core of %d", hasty, effort, plan.Core())
		}
		// The first release's JavaScript verifier would search a core with any flag as hubs.
		if flags := r.Open(s.root.Ref, format.KindHierarchy).Payload[0]; plan.Core() > 0 && flags != 0 {
			t.Errorf("a core has the flags %d", flags)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for range 3 {
		from := rng.Int32N(int32(vertices))
		weights := dijkstra(vertices, edges, from)
		for range 6 {
			to := rng.Int32N(int32(vertices))
			var proved, got outcome
			proof, err := s.space.Prove(nil, s.root.Ref, proved.walk(from, to))
			err = errors.Join(err, hashdag.Verify(s.root.Label, proof, nil, got.walk(from, to)))
			if err != nil {
				t.Fatal(err)
			}
			direct := plain(edges, from, to)
			for _, o := range []outcome{got, direct} {
				if want := weights[to]; o.found != (want != never) || o.found && (o.weight != want || travel(edges, o.ways, from, to) != want) {
					t.Fatalf("%d to %d in %v: got %v, want weight %v", from, to, edges, o, want)
				}
			}
			if distinctTies && !slices.Equal(got.ways, direct.ways) {
				t.Fatalf("%d to %d: the hierarchy goes %v, the plain search %v", from, to, got.ways, direct.ways)
			}
		}
	}
	return plan
}

func TestSmallMultigraphs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 1500 {
		vertices, longest, ties := 1+rng.Int32N(24), []int64{1, 3, 1000}[trial%3], []int64{1, 1 << 24}[trial%2]
		edges := make([]Edge, rng.Int32N(3*vertices))
		for i := range edges {
			edges[i] = Edge{rng.Int32N(vertices), rng.Int32N(vertices), shortest.Directions(min(3, 1+rng.IntN(5))), weigh(rng.Int64N(longest), 1+rng.Int64N(ties))}
		}
		holdAgainstDijkstra(t, rng, int(vertices), edges, []Effort{Quick, Effort(rng.IntN(2000))}[rng.IntN(2)], ties > 1)
	}
}

func TestGridsWithAndWithoutACore(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const side = 24
	for _, effort := range []Effort{0, 30e3, 200e3, Quick} {
		for _, spread := range []int64{1, 1000} {
			edges := grid(rng, side, func() int64 { return 1000 + rng.Int64N(spread) })
			for i := range edges {
				edges[i].Open = shortest.Directions(min(3, 1+rng.IntN(12)))
			}
			if core := holdAgainstDijkstra(t, rng, side*side, edges, effort, true).Core(); (core == 0) != (effort == Quick) {
				t.Errorf("effort %d left a core of %d", effort, core)
			}
		}
	}
}

func TestDenseVerticesStayInTheCore(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	const vertices = maxArcs + 10
	var edges []Edge
	for a := range int32(vertices) {
		for b := range a {
			edges = append(edges, Edge{a, b, shortest.Forward | shortest.Backward, weigh(rng.Int64N(100), 1+rng.Int64N(1<<24))})
		}
	}
	if core := holdAgainstDijkstra(t, rng, vertices, edges, Quick, true).Core(); core != vertices {
		t.Errorf("the core has %d of %d vertices", core, vertices)
	}
}

// The plan is fixed, so a change here means that stored hierarchies can no longer be read.
func TestTheFormatIsPinned(t *testing.T) {
	edges := []Edge{{0, 1, shortest.Forward, weigh(300, 1)}, {2, 1, shortest.Backward, weigh(20, 2)}, {2, 3, shortest.Forward | shortest.Backward, weigh(1, 3)}, {4, 3, shortest.Forward, weigh(0, 4)}}
	c := newContraction(5, edges)
	for _, v := range []int32{1, 2, 0, 4, 3} {
		c.simulate(v)
		c.contract(v)
	}
	c.label(3)
	const want = "47d9b7085bc3f22fd7cbb9bd014cfc21edd963acbbe2c5589f1c9018518e0f38"
	if got := fmt.Sprintf("%x", store(t, &c.Plan).root.Label); got != want {
		t.Errorf("got %s", got)
	}
}

func TestContractStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Contract(ctx, 2, []Edge{{0, 1, shortest.Forward, weigh(1, 1)}}, Quick); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkContractGrid(b *testing.B) {
	for _, side := range []int32{100, 708} {
		rng := rand.New(rand.NewPCG(7, 8))
		edges := grid(rng, side, func() int64 { return 80_000 + rng.Int64N(40_000) })
		b.Run(fmt.Sprint(len(edges), " edges"), func(b *testing.B) {
			for b.Loop() {
				plan, err := Contract(b.Context(), int(side*side), edges, Quick)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(plan.Core()), "core")
				b.ReportMetric(float64(store(b, plan).size)/1e6, "MB")
			}
		})
	}
}
