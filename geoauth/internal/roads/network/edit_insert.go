package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// This file keeps the block-cut forest and the SPQR forest as segments are added
// and split, after Di Battista and Tamassia ("On-line maintenance of triconnected
// components with SPQR-trees", 1996). A change to an S-node rewrites its cycle.

func (e *editor) newBlockID() uint64 {
	e.blocks++
	return blockID(e.blocks - 1)
}

func (e *editor) newComponentID() uint64 {
	e.components++
	return componentID(e.components - 1)
}

func cycleOf(component spqrVertex) (cycle []int32) {
	for f := hashdag.Fields(component.Data); len(f) > 0; {
		cycle = append(cycle, int32(f.Int()))
	}
	return cycle
}

// insertAmongBlocks enters a segment between two junctions, before they have its arcs.
func (e *editor) insertAmongBlocks(u, v int) {
	path, ok := pathIn(e.r, e.cuts, u, v)
	if !ok {
		star(e.r, e.cuts, newBlock(e.newBlockID(), true), junctionID(u), junctionID(v))
		star(e.r, e.trees, newPair(u, v, bond{1, true}), junctionID(u), junctionID(v))
		return
	}
	var cycle []int32
	var blocks []uint64
	for i, at := range verticesOf(path) {
		if i%2 == 0 {
			cycle = append(cycle, int32(at.ID/2))
		} else {
			blocks = append(blocks, at.ID)
		}
	}
	e.check(e.cuts.Update(newBlock(merge(e.r, e.cuts, blocks), false)))
	if len(blocks) == 1 {
		e.addBond(u, v, 1)
		return
	}
	// The segment closes a cycle, of which each old block is one edge.
	ring := newComponent(e.newComponentID(), false, cycle)
	e.check(e.trees.NewTree(ring))
	for i := range blocks {
		e.hang(int(cycle[i]), int(cycle[i+1]), ring.ID)
	}
	for _, junction := range cycle {
		e.check(e.trees.Link(junctionID(int(junction)), ring.ID))
	}
}

// hang takes the block of a and b from those junctions, and makes it an edge of a cycle.
func (e *editor) hang(a, b int, ring uint64) {
	e.addBond(a, b, 0)
	data, _ := e.bond(a, b)
	if data == (bond{1, true}) {
		dissolve(e.r, e.trees, pairID(a, b))
		return
	}
	path, _ := pathIn(e.r, e.trees, a, b)
	e.check(e.trees.Cut(junctionID(a), path.At(1).ID))
	e.check(e.trees.Cut(junctionID(b), path.At(path.Len()-2).ID))
	e.check(e.trees.Update(newPair(a, b, bond{data.segments, false})))
	e.check(e.trees.Link(pairID(a, b), ring))
}

// bond returns the data of a pair, if the junctions are one.
func (e *editor) bond(a, b int) (bond, bool) {
	pair, err := e.trees.Vertex(pairID(a, b))
	if err != nil {
		return bond{}, false
	}
	return bondOf(pair), true
}

// addBond adds a segment between two junctions of one block or, if segments is 0,
// the pair for a virtual edge.
func (e *editor) addBond(a, b, segments int) {
	if data, ok := e.bond(a, b); ok {
		e.check(e.trees.Update(newPair(a, b, bond{data.segments + segments, data.lone})))
		return
	}
	path, _ := pathIn(e.r, e.trees, a, b)
	from, to := overlap(path, a, b)
	var node spqrVertex
	if from < to {
		node = path.At(from)
	} else {
		node = e.stiffen(path.Slice(to-1, from+1), a, b)
	}
	switch {
	case slices.ContainsFunc(e.arcs(a), func(arc Arc) bool { return arc.Other == b }):
		star(e.r, e.trees, newPair(a, b, bond{segments: 1 + segments}), node.ID)
	case !node.Property.rigid:
		star(e.r, e.trees, newPair(a, b, bond{segments: segments}))
		e.breakCycle(node, []int32{int32(a), int32(b)}, node.ID)
	case segments == 0:
		star(e.r, e.trees, newPair(a, b, bond{}), node.ID)
	}
}

// stiffen makes one R-node of the path from the last component that has a to the
// first that has b.
func (e *editor) stiffen(path forest.Path[holding], a, b int) spqrVertex {
	all := verticesOf(path)
	var rigid []uint64
	for i, v := range all {
		if i > 0 {
			e.check(e.trees.Cut(all[i-1].ID, v.ID))
		}
		if v.Property.rigid {
			rigid = append(rigid, v.ID)
		}
	}
	if len(rigid) == 0 {
		rigid = append(rigid, e.newComponentID())
		star(e.r, e.trees, newComponent(rigid[0], true, nil))
	}
	hub := newComponent(merge(e.r, e.trees, rigid), true, nil)
	poles := func(i, end int) []int32 {
		if i < 0 || i == len(all) {
			return []int32{int32(end)}
		}
		return all[i].Property.junctions[:]
	}
	for i, v := range all {
		switch {
		case v.Property.rigid:
		case i%2 == 0:
			e.breakCycle(v, slices.Concat(poles(i-1, a), poles(i+1, b)), hub.ID)
		case bondOf(v).segments > 1 || len(neighbours(e.r, e.trees, v.ID, 1)) > 0:
			e.check(e.trees.Link(v.ID, hub.ID))
		default:
			e.check(e.trees.DestroyTree(v.ID))
		}
	}
	return hub
}

// breakCycle divides an S-node at some junctions. Each stretch of several edges
// becomes an S-node, joined to the pair of its ends, which is made and joined to
// hub if it is missing. What lies on no such stretch goes to hub.
func (e *editor) breakCycle(node spqrVertex, at []int32, hub uint64) {
	cycle := cycleOf(node)
	start := slices.Index(cycle, at[0])
	cycle = slices.Concat(cycle[start:], cycle[:start+1])
	var stretches [][]int32
	for from, i := 0, 1; i < len(cycle); i++ {
		if slices.Contains(at, cycle[i]) {
			if i-from > 1 {
				stretches = append(stretches, cycle[from:i+1])
			}
			from = i
		}
	}
	// The longest keeps the node, and so its neighbours need not move.
	slices.SortStableFunc(stretches, func(a, b []int32) int { return len(b) - len(a) })
	ids, home := make([]uint64, len(stretches)), map[int32]uint64{}
	for i, stretch := range stretches {
		if ids[i] = node.ID; i == 0 {
			e.check(e.trees.Update(newComponent(node.ID, false, stretch)))
		} else {
			ids[i] = e.newComponentID()
			star(e.r, e.trees, newComponent(ids[i], false, stretch))
		}
		for _, junction := range stretch[1 : len(stretch)-1] {
			home[junction] = ids[i]
		}
	}
	for _, v := range neighbours(e.r, e.trees, node.ID, math.MaxInt) {
		held := v.Property.junctions[:v.Property.count]
		if to := cmp.Or(home[held[0]], home[held[len(held)-1]], hub); to != node.ID {
			e.check(e.trees.Cut(v.ID, node.ID))
			e.check(e.trees.Link(v.ID, to))
		}
	}
	for i, stretch := range stretches {
		a, b := int(stretch[0]), int(stretch[len(stretch)-1])
		if _, ok := e.bond(a, b); !ok {
			star(e.r, e.trees, newPair(a, b, bond{}), hub)
		}
		e.check(e.trees.Link(ids[i], pairID(a, b)))
	}
	if len(stretches) == 0 {
		e.check(e.trees.DestroyTree(node.ID))
	}
}

// subdivide puts a new junction in the middle of a segment between a and b. If
// that is a loop or a bridge it returns false, and leaves the segment out instead.
func (e *editor) subdivide(a, b, middle int) bool {
	if a == b {
		return false
	}
	blocks, _ := pathIn(e.r, e.cuts, a, b)
	block := blocks.At(1)
	if isBridge(block) {
		dissolve(e.r, e.cuts, block.ID)
		dissolve(e.r, e.trees, pairID(a, b))
		return false
	}
	e.check(e.cuts.Link(junctionID(middle), block.ID))

	around := []uint64{junctionID(middle), pairID(a, b)} // the triangle that replaces the segment
	switch data, isPair := e.bond(a, b); {
	case data.lone:
		dissolve(e.r, e.trees, pairID(a, b))
		if around = append(around, junctionID(a), junctionID(b)); data.segments == 2 {
			around = slices.Delete(around, 1, 2)
		} else {
			star(e.r, e.trees, newPair(a, b, bond{segments: data.segments - 1}))
		}
	case isPair:
		e.check(e.trees.Update(newPair(a, b, bond{segments: data.segments - 1})))
	default:
		path, _ := pathIn(e.r, e.trees, a, b)
		from, _ := overlap(path, a, b)
		node := path.At(from)
		if !node.Property.rigid {
			e.lengthen(node, a, b, middle)
			return true
		}
		star(e.r, e.trees, newPair(a, b, bond{}), node.ID)
	}
	star(e.r, e.trees, newComponent(e.newComponentID(), false, []int32{int32(a), int32(middle), int32(b)}), around...)
	return true
}

// lengthen puts a junction between two neighbours in an S-node.
func (e *editor) lengthen(node spqrVertex, a, b, middle int) {
	cycle := cycleOf(node)
	i := slices.Index(cycle, int32(a))
	if cycle[(i+1)%len(cycle)] == int32(b) {
		i++
	}
	e.check(e.trees.Update(newComponent(node.ID, false, slices.Insert(cycle, i, int32(middle)))))
	e.check(e.trees.Link(junctionID(middle), node.ID))
}
