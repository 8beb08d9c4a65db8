package networkbuild

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/forest"
)

// This file keeps the block-cut forest and the SPQR forest as segments are added
// and split, after Di Battista and Tamassia ("On-line maintenance of triconnected
// components with SPQR-trees", 1996). A change to an S-node rewrites its cycle.

func (e *editor) newBlockID() uint64 {
	e.Next.Block++
	return network.BlockID(e.Next.Block - 1)
}

func (e *editor) newComponentID() uint64 {
	e.Next.Component++
	return network.ComponentID(e.Next.Component - 1)
}

// insertAmongBlocks enters a segment between two junctions, before they have its arcs.
func (e *editor) insertAmongBlocks(u, v int) {
	path, ok := network.PathIn(e.r, e.blockForest, u, v)
	if !ok {
		addVertex(e.r, e.blockForest, network.NewBlock(e.newBlockID(), true), network.JunctionID(u), network.JunctionID(v))
		addVertex(e.r, e.spqrForest, network.NewPair(u, v, network.Pair{Segments: 1, WholeBlock: true}), network.JunctionID(u), network.JunctionID(v))
		return
	}
	var cycle []int32
	var blocks []uint64
	for _, at := range verticesOf(path) {
		if network.IsJunction(at.ID) {
			cycle = append(cycle, int32(network.JunctionOf(at.ID)))
		} else {
			blocks = append(blocks, at.ID)
		}
	}
	merged := merge(e.r, e.blockForest, blocks)
	e.check(e.blockForest.Update(network.NewBlock(merged, false)))
	if len(blocks) == 1 {
		e.addToPair(u, v, 1)
		return
	}
	// The segment closes a cycle, of which each old block is one edge.
	sNode := newSNode(e.newComponentID(), cycle)
	e.check(e.spqrForest.NewTree(sNode))
	for i := range blocks {
		e.attachToCycle(int(cycle[i]), int(cycle[i+1]), sNode.ID)
	}
	for _, junction := range cycle {
		e.check(e.spqrForest.Link(network.JunctionID(int(junction)), sNode.ID))
	}
}

// attachToCycle takes the block of a and b from those junctions, and makes it an edge of a cycle.
func (e *editor) attachToCycle(a, b int, sNode uint64) {
	e.addToPair(a, b, 0)
	data, _ := e.findPair(a, b)
	if data == (network.Pair{Segments: 1, WholeBlock: true}) {
		removeVertex(e.r, e.spqrForest, network.PairID(a, b))
		return
	}
	path, _ := network.PathIn(e.r, e.spqrForest, a, b)
	afterA := path.At(1)
	e.check(e.spqrForest.Cut(network.JunctionID(a), afterA.ID))
	beforeB := path.At(path.Len() - 2)
	e.check(e.spqrForest.Cut(network.JunctionID(b), beforeB.ID))
	e.check(e.spqrForest.Update(network.NewPair(a, b, network.Pair{Segments: data.Segments})))
	e.check(e.spqrForest.Link(network.PairID(a, b), sNode))
}

// findPair returns the data of a pair, if the junctions are one.
func (e *editor) findPair(a, b int) (network.Pair, bool) {
	pair, err := e.spqrForest.Vertex(network.PairID(a, b))
	if err != nil {
		return network.Pair{}, false
	}
	return network.PairOf(pair), true
}

// addToPair adds a segment between two junctions of one block or, if segments is 0,
// the pair for a virtual edge.
func (e *editor) addToPair(a, b, segments int) {
	if data, ok := e.findPair(a, b); ok {
		data.Segments += segments
		e.check(e.spqrForest.Update(network.NewPair(a, b, data)))
		return
	}
	path, _ := network.PathIn(e.r, e.spqrForest, a, b)
	from, to := network.Overlap(path, a, b)
	var node network.SPQRVertex
	if from < to {
		node = path.At(from)
	} else {
		node = e.mergeIntoRNode(path.Slice(to-1, from+1), a, b)
	}
	switch {
	case slices.ContainsFunc(e.arcs(a), func(arc network.Arc) bool { return arc.Other == b }):
		addVertex(e.r, e.spqrForest, network.NewPair(a, b, network.Pair{Segments: 1 + segments}), node.ID)
	case !node.Property.Rigid:
		addVertex(e.r, e.spqrForest, network.NewPair(a, b, network.Pair{Segments: segments}))
		e.splitSNode(node, []int32{int32(a), int32(b)}, node.ID)
	case segments == 0:
		addVertex(e.r, e.spqrForest, network.NewPair(a, b, network.Pair{}), node.ID)
	}
}

// mergeIntoRNode makes one R-node of the path from the last component that has a to the
// first that has b.
func (e *editor) mergeIntoRNode(path forest.Path[network.Holding], a, b int) network.SPQRVertex {
	all := verticesOf(path)
	var rigid []uint64
	for i, v := range all {
		if i > 0 {
			e.check(e.spqrForest.Cut(all[i-1].ID, v.ID))
		}
		if v.Property.Rigid {
			rigid = append(rigid, v.ID)
		}
	}
	if len(rigid) == 0 {
		rigid = append(rigid, e.newComponentID())
		addVertex(e.r, e.spqrForest, newRNode(rigid[0]))
	}
	rNode := newRNode(merge(e.r, e.spqrForest, rigid))
	// Components and pairs alternate. The poles of a component are the junctions of the
	// pairs beside it, or a or b at the ends.
	poles := func(i, end int) []int32 {
		if i < 0 || i == len(all) {
			return []int32{int32(end)}
		}
		return all[i].Property.Junctions()
	}
	for i, v := range all {
		switch {
		case v.Property.Rigid: // merged already
		case v.Property.HoldsAll(): // an S-node
			e.splitSNode(v, slices.Concat(poles(i-1, a), poles(i+1, b)), rNode.ID)
		case network.PairOf(v).Segments > 1 || len(neighbours(e.r, e.spqrForest, v.ID, 1)) > 0: // a pair that still splits the block
			e.check(e.spqrForest.Link(v.ID, rNode.ID))
		default:
			e.check(e.spqrForest.DestroyTree(v.ID))
		}
	}
	return rNode
}

// splitSNode divides an S-node at some junctions. Each chain of several edges
// becomes an S-node, joined to the pair of its ends, which is made and joined to
// rest if it is missing. What lies on no such chain goes to rest.
func (e *editor) splitSNode(node network.SPQRVertex, at []int32, rest uint64) {
	cycle := cycleOf(node)
	start := slices.Index(cycle, at[0])
	cycle = slices.Concat(cycle[start:], cycle[:start+1])
	var chains [][]int32
	from := 0
	for i := 1; i < len(cycle); i++ {
		if slices.Contains(at, cycle[i]) {
			if i-from > 1 {
				chains = append(chains, cycle[from:i+1])
			}
			from = i
		}
	}
	// The longest keeps the node, and so its neighbours need not move.
	slices.SortStableFunc(chains, func(a, b []int32) int { return len(b) - len(a) })
	ids := make([]uint64, len(chains))
	home := map[int32]uint64{} // the S-node of each junction inside a chain
	for i, chain := range chains {
		if i == 0 {
			ids[i] = node.ID
			e.check(e.spqrForest.Update(newSNode(node.ID, chain)))
		} else {
			ids[i] = e.newComponentID()
			addVertex(e.r, e.spqrForest, newSNode(ids[i], chain))
		}
		for _, junction := range chain[1 : len(chain)-1] {
			home[junction] = ids[i]
		}
	}
	for _, v := range neighbours(e.r, e.spqrForest, node.ID, math.MaxInt) {
		held := v.Property.Junctions()
		to := cmp.Or(home[held[0]], home[held[len(held)-1]], rest)
		if to != node.ID {
			e.check(e.spqrForest.Cut(v.ID, node.ID))
			e.check(e.spqrForest.Link(v.ID, to))
		}
	}
	for i, chain := range chains {
		a, b := int(chain[0]), int(chain[len(chain)-1])
		if _, ok := e.findPair(a, b); !ok {
			addVertex(e.r, e.spqrForest, network.NewPair(a, b, network.Pair{}), rest)
		}
		e.check(e.spqrForest.Link(ids[i], network.PairID(a, b)))
	}
	if len(chains) == 0 {
		e.check(e.spqrForest.DestroyTree(node.ID))
	}
}

// subdivide puts a new junction in the middle of a segment between a and b. If
// that is a loop or a bridge it returns false, and leaves the segment out instead.
func (e *editor) subdivide(a, b, middle int) bool {
	if a == b {
		return false
	}
	blocks, _ := network.PathIn(e.r, e.blockForest, a, b)
	block := blocks.At(network.FirstBlock)
	if network.IsBridge(block) {
		removeVertex(e.r, e.blockForest, block.ID)
		removeVertex(e.r, e.spqrForest, network.PairID(a, b))
		return false
	}
	e.check(e.blockForest.Link(network.JunctionID(middle), block.ID))

	// A triangle replaces the segment. These will be its neighbours.
	around := []uint64{network.JunctionID(middle), network.PairID(a, b)}
	data, isPair := e.findPair(a, b)
	switch {
	case data.WholeBlock:
		removeVertex(e.r, e.spqrForest, network.PairID(a, b))
		if data.Segments == 2 { // the other is a plain side of the triangle
			around = []uint64{network.JunctionID(middle), network.JunctionID(a), network.JunctionID(b)}
		} else {
			around = append(around, network.JunctionID(a), network.JunctionID(b))
			addVertex(e.r, e.spqrForest, network.NewPair(a, b, network.Pair{Segments: data.Segments - 1}))
		}
	case isPair:
		e.check(e.spqrForest.Update(network.NewPair(a, b, network.Pair{Segments: data.Segments - 1})))
	default:
		path, _ := network.PathIn(e.r, e.spqrForest, a, b)
		from, _ := network.Overlap(path, a, b)
		node := path.At(from)
		if !node.Property.Rigid {
			e.extendSNode(node, a, b, middle)
			return true
		}
		addVertex(e.r, e.spqrForest, network.NewPair(a, b, network.Pair{}), node.ID)
	}
	triangle := newSNode(e.newComponentID(), []int32{int32(a), int32(middle), int32(b)})
	addVertex(e.r, e.spqrForest, triangle, around...)
	return true
}

// extendSNode puts a junction between two neighbours in an S-node.
func (e *editor) extendSNode(node network.SPQRVertex, a, b, middle int) {
	cycle := cycleOf(node)
	i := slices.Index(cycle, int32(a))
	if cycle[(i+1)%len(cycle)] == int32(b) {
		i++
	}
	e.check(e.spqrForest.Update(newSNode(node.ID, slices.Insert(cycle, i, int32(middle)))))
	e.check(e.spqrForest.Link(network.JunctionID(middle), node.ID))
}
