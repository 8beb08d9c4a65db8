package networkbuild

import (
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/spqr"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A plan is a forest to be built, whose first vertices are the junctions.
type plan[P any] struct {
	junctions int
	others    []forest.Vertex[P]
	edges     [][2]int32
}

func (p *plan[P]) add(v forest.Vertex[P]) int32 {
	p.others = append(p.others, v)
	return int32(p.junctions + len(p.others) - 1)
}

func (p *plan[P]) link(u, v int32) { p.edges = append(p.edges, [2]int32{u, v}) }

// build roots each tree at its first vertex, and writes the forest.
func (p *plan[P]) build(w *hashdag.Writer, scheme *pathacc.Scheme[P], junction func(int) forest.Vertex[P]) (hashdag.Link, error) {
	g := spqr.NewGraph(p.junctions+len(p.others), len(p.edges), func(i int) (u, v int32) { return p.edges[i][0], p.edges[i][1] })
	parents := make([]int32, g.Len())
	seen := make([]bool, g.Len())
	var stack []int32
	reach := func(v, parent int32) {
		parents[v] = parent
		seen[v] = true
		stack = append(stack, v)
	}
	for root := range int32(g.Len()) {
		if !seen[root] {
			reach(root, noParent)
		}
		for len(stack) > 0 {
			u := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, half := range g.Halves(u) {
				if v := g.Other(half); !seen[v] {
					reach(v, u)
				}
			}
		}
	}
	return forest.Build(w, scheme, parents, func(i int) forest.Vertex[P] {
		if i < p.junctions {
			return junction(i)
		}
		return p.others[i-p.junctions]
	})
}

// writeBlockForests writes the block-cut forest (Theorem 5) and the SPQR forest (Theorem 6).
func (b *builder) writeBlockForests(w *hashdag.Writer) {
	blocks := plan[struct{}]{junctions: len(b.Points)}
	trees := plan[network.Holding]{junctions: len(b.Points)}
	home := make([]int32, len(b.Points)) // the largest node of this block that has the junction
	homeSize := make([]int32, len(b.Points))
	b.adjacency.Blocks(func(block *spqr.Block) {
		at := blocks.add(network.NewBlock(network.BlockID(b.next.Block), block.Bridge()))
		b.next.Block++
		firstPair := int32(trees.junctions + len(trees.others))
		for _, pair := range block.Pairs {
			trees.add(network.NewPair(int(pair.A), int(pair.B), pairIn(block, pair)))
		}
		for _, v := range block.Vertices {
			home[v] = firstPair
			homeSize[v] = 0
		}
		for _, node := range block.Nodes {
			component := trees.add(newComponent(network.ComponentID(b.next.Component), node.Rigid, node.Vertices))
			b.next.Component++
			for _, pair := range node.Pairs {
				trees.link(component, firstPair+pair)
			}
			for _, v := range node.Vertices {
				if size := int32(len(node.Vertices)); size > homeSize[v] {
					home[v] = component
					homeSize[v] = size
				}
			}
		}
		for _, v := range block.Vertices {
			blocks.link(at, v)
			trees.link(home[v], v)
		}
	})
	b.parts[network.BlockForest], b.errs[network.BlockForest] = blocks.build(w, network.BlockScheme, func(j int) network.BlockVertex { return network.BlockJunction(j, b.Points[j]) })
	b.parts[network.SPQRForest], b.errs[network.SPQRForest] = trees.build(w, network.SPQRScheme, network.SPQRJunction)
}
