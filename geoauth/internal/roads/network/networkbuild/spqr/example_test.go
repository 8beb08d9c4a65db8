package spqr

import (
	"fmt"
	"slices"
)

// The graph of the package comment.
func ExampleGraph_Blocks() {
	edges := [][2]int32{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}, {0, 4}, {4, 5}, {5, 1}, {5, 6}}
	g := NewGraph(7, len(edges), func(i int) (u, v int32) { return edges[i][0], edges[i][1] })
	g.Blocks(func(b *Block) {
		fmt.Println("block", slices.Sorted(slices.Values(b.Vertices)), "bridge:", b.Bridge())
		for _, node := range b.Nodes {
			fmt.Println("node", slices.Sorted(slices.Values(node.Vertices)), "rigid:", node.Rigid)
		}
		for _, pair := range b.Pairs {
			fmt.Println("pair", min(pair.A, pair.B), max(pair.A, pair.B), "edges:", pair.Edges)
		}
	})
	// Unordered output:
	// block [5 6] bridge: true
	// pair 5 6 edges: 1
	// block [0 1 2 3 4 5] bridge: false
	// node [0 1 4 5] rigid: false
	// node [0 1 2 3] rigid: true
	// pair 0 1 edges: 1
}
