package spqr

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

type edge [2]int32

func graphOf(n int, edges []edge) *Graph {
	return NewGraph(n, len(edges), func(i int) (u, v int32) { return edges[i][0], edges[i][1] })
}

// randomEdges is mostly a graph of ears, which has split pairs of every sort.
func randomEdges(random *rand.Rand, limit int) (n int, edges []edge) {
	n = 1 + random.IntN(3)
	for range random.IntN(limit) {
		u, v := random.Int32N(int32(n)), random.Int32N(int32(n))
		switch choice := random.IntN(10); {
		case choice < 3 && len(edges) > 0:
			e := &edges[random.IntN(len(edges))]
			u, v, e[1] = e[1], int32(n), int32(n)
			n++
		case choice < 5 && len(edges) > 0:
			e := edges[random.IntN(len(edges))]
			edges, u, v = append(edges, edge{e[0], int32(n)}), int32(n), e[1]
			n++
		case choice < 7:
			v = int32(n)
			n++
		}
		edges = append(edges, edge{u, v})
	}
	names := random.Perm(n)
	for i, e := range edges {
		edges[i] = edge{int32(names[e[0]]), int32(names[e[1]])}
	}
	random.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return n, edges
}

// connectedWithout reports whether the edges still connect the vertices when two are lost.
func connectedWithout(vertices []int32, edges []edge, x, y int32) bool {
	rest := slices.DeleteFunc(slices.Clone(vertices), func(v int32) bool { return v == x || v == y })
	var reached [256]bool
	reached[rest[0]] = true
	for grew := true; grew; {
		grew = false
		for _, e := range edges {
			if reached[e[0]] != reached[e[1]] && e[0] != x && e[0] != y && e[1] != x && e[1] != y {
				reached[e[0]], reached[e[1]], grew = true, true, true
			}
		}
	}
	return !slices.ContainsFunc(rest, func(v int32) bool { return !reached[v] })
}

func sorted(u, v int32) edge { return edge{min(u, v), max(u, v)} }

// checkTree holds a block to the definition of its SPQR tree, which is unique.
// It takes the block's edges out of left.
func checkTree(b *Block, left map[edge]int) error {
	size, links := 0, 0
	rigid, cycles := make([]int, len(b.Pairs)), make([]int, len(b.Pairs))
	for _, p := range b.Pairs {
		if e := sorted(p.A, p.B); left[e] != p.Edges {
			return fmt.Errorf("pair %v has %d edges", p, left[e])
		}
		delete(left, sorted(p.A, p.B))
	}
	for _, node := range b.Nodes {
		var skeleton []edge
		for _, i := range node.Pairs {
			skeleton = append(skeleton, sorted(b.Pairs[i].A, b.Pairs[i].B))
			if node.Rigid {
				rigid[i]++
			} else {
				cycles[i]++
			}
		}
		for e, count := range left {
			if count == 1 && slices.Contains(node.Vertices, e[0]) && slices.Contains(node.Vertices, e[1]) {
				skeleton = append(skeleton, e)
				delete(left, e)
			}
		}
		n := len(node.Vertices)
		for i, x := range node.Vertices {
			if !node.Rigid && (len(skeleton) != n || !slices.Contains(skeleton, sorted(x, node.Vertices[(i+1)%n]))) {
				return fmt.Errorf("%v is not the cycle %v", skeleton, node.Vertices)
			}
			for _, y := range node.Vertices[:i] {
				if node.Rigid && (n < 4 || !connectedWithout(node.Vertices, skeleton, x, y)) {
					return fmt.Errorf("%d and %d split the rigid %v", x, y, skeleton)
				}
			}
		}
		size, links = size+n-2, links+len(node.Pairs)
	}
	for i, p := range b.Pairs {
		if ways := rigid[i] + cycles[i] + p.Edges; len(b.Nodes) > 0 && ways < 3 && (rigid[i] == 0 || rigid[i]+cycles[i] < 2) {
			return fmt.Errorf("pair %v should not be there", p)
		}
	}
	if size != len(b.Vertices)-2 || links != len(b.Nodes)+len(b.Pairs)-1 {
		return fmt.Errorf("the nodes are not a tree over the block: %+v", b)
	}
	return nil
}

func TestBlocksAndTreesMeetTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rigids := 0
	for round := range 30000 {
		n, edges := randomEdges(random, []int{8, 15, 25, 40, 15, 25, 20, 70}[round%8])
		left := map[edge]int{}
		for _, e := range edges {
			if e[0] != e[1] {
				left[sorted(e[0], e[1])]++
			}
		}
		tree := make([]int32, n) // blocks must join their vertices without a cycle
		for v := range tree {
			tree[v] = int32(v)
		}
		graphOf(n, edges).Blocks(func(b *Block) {
			if err := checkTree(b, left); err != nil {
				t.Fatalf("%v: %v", edges, err)
			}
			for _, v := range b.Vertices[1:] {
				from, to := tree[v], tree[b.Vertices[0]]
				if from == to {
					t.Fatalf("%v: block %v is not maximal", edges, b.Vertices)
				}
				for i := range tree {
					if tree[i] == from {
						tree[i] = to
					}
				}
			}
			if slices.ContainsFunc(b.Nodes, func(n Node) bool { return n.Rigid }) {
				rigids++
			}
		})
		if len(left) > 0 {
			t.Fatalf("%v: no node has %v", edges, left)
		}
	}
	if rigids < 1000 {
		t.Errorf("only %d blocks had a rigid node", rigids)
	}
}

func ladder(rungs int32) (edges []edge) {
	for i := range rungs {
		edges = append(edges, edge{2 * i, 2*i + 1})
		if i > 0 {
			edges = append(edges, edge{2*i - 2, 2 * i}, edge{2*i - 1, 2*i + 1})
		}
	}
	return edges
}

func TestADeepSearchNeedsNoDeepStack(t *testing.T) {
	const rungs = 300_000
	var blocks []*Block
	graphOf(2*rungs, ladder(rungs)).Blocks(func(b *Block) { blocks = append(blocks, b) })
	if len(blocks) != 1 || len(blocks[0].Nodes) != rungs-1 || len(blocks[0].Pairs) != rungs-2 {
		t.Errorf("got %d blocks, the first with %d nodes and %d pairs", len(blocks), len(blocks[0].Nodes), len(blocks[0].Pairs))
	}
}
