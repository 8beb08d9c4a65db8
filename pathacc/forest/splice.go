package forest

import "github.com/geoauth/gisd/pathacc"

// This file keeps the invariant that no dashed edge is heavy, in the manner of
// Sleator and Tarjan ("A data structure for dynamic trees", 1983). A light edge
// may stay solid: that adds no depth, and leaving it saves writes.

// replace puts solid, which may be empty, in place of the route's last solid
// path, and remakes the paths above it.
func (f *Forest[P]) replace(way route[P], solid pathacc.Path[P]) {
	for i := len(way) - 1; i > 0; i-- {
		up := &way[i-1]
		dashed := up.dashed.Replace(f.r, way[i].slot, dashedLeaf(solid))
		leaf := f.solidLeaf(fork{up.vertex, dashed}, up.leaf.Property())
		solid = f.conceal(up.solid.Replace(f.r, up.index, leaf), up.index)
	}
	f.setTrees(f.trees.Replace(f.r, way[0].slot, dashedLeaf(solid)))
}

// evert returns the first solid path of the route's tree, rooted at the route's
// end: it makes the way from there to the old root solid, and reverses it.
func (f *Forest[P]) evert(way route[P]) pathacc.Path[P] {
	if way.depth() == 1 {
		return way[0].solid
	}
	var exposed pathacc.Path[P]
	for i := len(way) - 1; i >= 0; i-- {
		at := &way[i]
		below, above := f.around(at.solid, at.index)
		k := at.fork
		if i+1 < len(way) {
			k.dashed = k.dashed.Replace(f.r, way[i+1].slot, dashedLeaf(below))
		} else {
			k.dashed = k.dashed.Concat(f.r, dashedLeaf(below))
		}
		exposed = exposed.Concat(f.r, f.solidLeaf(k, at.leaf.Property())).Concat(f.r, above)
	}
	return f.conceal(exposed.Reverse(), 0)
}

// around returns the leaves before and after leaf i.
func (f *Forest[P]) around(solid pathacc.Path[P], i int) (below, above pathacc.Path[P]) {
	below, above = solid.Split(f.r, i)
	_, above = above.Split(f.r, 1)
	return below, above
}

// conceal makes solid every heavy edge that hangs from leaf from or a later one.
// Each leaves less than half of the weight below it, so there are O(log n).
func (f *Forest[P]) conceal(solid pathacc.Path[P], from int) pathacc.Path[P] {
	i, slot := f.lastHeavy(solid, from, 0)
	if i < 0 {
		return solid
	}
	leaf := solid.At(f.r, i)
	k := openFork(f.r, leaf)
	heavy := f.openSolid(f.r, k.dashed.At(f.r, slot))
	below, above := f.around(solid, i)
	k.dashed = k.dashed.Replace(f.r, slot, dashedLeaf(f.conceal(below, from)))
	return heavy.Concat(f.r, f.solidLeaf(k, leaf.Property())).Concat(f.r, above)
}

// lastHeavy returns the last leaf of part, from index from on, with a heavy dashed
// child, and that child's slot; or -1. below is the weight that precedes part.
// Such a leaf outweighs all below it, which rules out all but O(log n) parts.
func (f *Forest[P]) lastHeavy(part pathacc.Path[P], from, below int) (i, slot int) {
	if part.Len() <= max(from, 0) || part.Weight() <= below+2 {
		return -1, 0
	}
	if part.Len() == 1 {
		slot = f.heavier(openFork(f.r, part).dashed, (below+part.Weight())/2)
		if slot < 0 {
			return -1, 0
		}
		return 0, slot
	}
	left, right := part.Halves(f.r)
	i, slot = f.lastHeavy(right, from-left.Len(), below+left.Weight())
	if i >= 0 {
		return left.Len() + i, slot
	}
	return f.lastHeavy(left, from, below)
}

// heavier returns the slot of the leaf that weighs more than limit, or -1.
// limit must be at least half of the path's weight.
func (f *Forest[P]) heavier(dashed dashedPath, limit int) (slot int) {
	for dashed.Weight() > limit {
		if dashed.Len() == 1 {
			return slot
		}
		left, right := dashed.Halves(f.r)
		if right.Weight() > left.Weight() {
			dashed = right
			slot += left.Len()
		} else {
			dashed = left
		}
	}
	return -1
}
