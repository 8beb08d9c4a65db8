package network

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/spqr"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The block-cut forest (Theorem 5) joins each block to each of its junctions.

func blockID(block int) uint64 { return 2*uint64(block) + 1 }

var lengthOnly = &pathacc.Scheme[struct{}]{
	Join:   func(_, _ struct{}) struct{} { return struct{}{} },
	Append: func(dst []byte, _ struct{}) []byte { return dst },
	Read:   func(f hashdag.Fields) (struct{}, hashdag.Fields) { return struct{}{}, f },
}

type blockVertex = forest.Vertex[struct{}]

func newBlock(id uint64, bridge bool) blockVertex {
	return blockVertex{ID: id, Data: []byte{byte(flags(bridge))}}
}

func isBridge(block blockVertex) bool { return block.Data[0] == 1 }

func blockJunction(junction int, at feature.Point) blockVertex {
	return blockVertex{ID: junctionID(junction), Data: appendPoint(make([]byte, 0, 17), at)}
}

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

func (p *plan[P]) build(w *hashdag.Writer, scheme *pathacc.Scheme[P], junction func(int) forest.Vertex[P]) (hashdag.Link, error) {
	g := spqr.NewGraph(p.junctions+len(p.others), len(p.edges), func(i int) (u, v int32) { return p.edges[i][0], p.edges[i][1] })
	parents, seen := make([]int32, g.Len()), make([]bool, g.Len())
	var stack []int32
	for root := range int32(g.Len()) {
		if !seen[root] {
			parents[root], seen[root], stack = -1, true, append(stack, root)
		}
		for len(stack) > 0 {
			u := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, half := range g.Halves(u) {
				if v := g.Other(half); !seen[v] {
					parents[v], seen[v], stack = u, true, append(stack, v)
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

func (b *builder) writeBlockForests(w *hashdag.Writer) {
	blocks, trees := plan[struct{}]{junctions: len(b.Points)}, plan[holding]{junctions: len(b.Points)}
	home := make([]int32, len(b.Points)) // the largest node of this block that has the junction
	room := make([]int32, len(b.Points)) // its size
	b.adjacency.Blocks(func(block *spqr.Block) {
		at := blocks.add(newBlock(blockID(b.blocks), block.Bridge()))
		b.blocks++
		firstPair := int32(trees.junctions + len(trees.others))
		for _, pair := range block.Pairs {
			trees.add(newPair(int(pair.A), int(pair.B), bond{pair.Edges, len(block.Nodes) == 0}))
		}
		for _, v := range block.Vertices {
			home[v], room[v] = firstPair, 0
		}
		for _, node := range block.Nodes {
			component := trees.add(newComponent(componentID(b.components), node.Rigid, node.Vertices))
			b.components++
			for _, pair := range node.Pairs {
				trees.link(component, firstPair+pair)
			}
			for _, v := range node.Vertices {
				if size := int32(len(node.Vertices)); size > room[v] {
					home[v], room[v] = component, size
				}
			}
		}
		for _, v := range block.Vertices {
			blocks.link(at, v)
			trees.link(home[v], v)
		}
	})
	b.parts[blockForest], b.errs[blockForest] = blocks.build(w, lengthOnly, func(j int) blockVertex { return blockJunction(j, b.Points[j]) })
	b.parts[spqrForest], b.errs[spqrForest] = trees.build(w, holdings, spqrJunction)
}
