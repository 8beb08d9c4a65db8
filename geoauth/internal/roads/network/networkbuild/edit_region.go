package networkbuild

import (
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/spqr"
)

// A region is the touched blocks as they were. It numbers their junctions from 0.
type region struct {
	junctions []int   // increasing
	numbers   []int32 // 1 + each number, from the first junction on

	cuts               patch[struct{}]
	trees              patch[network.Holding]
	blocks, components []group
}

// A group is an old block or component.
type group struct {
	id       uint64
	members  []int32
	attached []int32 // of a component: the members that are its neighbours
}

func (e *editor) readRegion(touched touchedBlocks) *region {
	old := new(region)
	for _, id := range slices.Sorted(maps.Keys(touched)) {
		block, err := e.blockForest.Vertex(id)
		e.check(err)
		members := e.readTree(old, touched[id])
		for _, junction := range members {
			old.cuts.link(network.JunctionID(int(junction)), id)
			old.junctions = append(old.junctions, int(junction))
		}
		old.cuts.vertices = append(old.cuts.vertices, block)
		old.blocks = append(old.blocks, group{id: id, members: members})
	}
	slices.Sort(old.junctions)
	old.junctions = slices.Compact(old.junctions)
	old.numbers = make([]int32, old.junctions[len(old.junctions)-1]-old.junctions[0]+1)
	for i, junction := range old.junctions {
		old.numbers[junction-old.junctions[0]] = int32(i + 1)
	}
	for _, g := range slices.Concat(old.blocks, old.components) {
		for _, list := range [2][]int32{g.members, g.attached} {
			for i, junction := range list {
				list[i] = old.number(int(junction))
			}
		}
	}
	return old
}

// number returns the number of a junction, or -1 if it is not in the region.
func (old *region) number(junction int) int32 {
	if i := junction - old.junctions[0]; i >= 0 && i < len(old.numbers) {
		return old.numbers[i] - 1
	}
	return -1
}

func isJunction(v network.SPQRVertex) bool { return network.IsJunction(v.ID) }

// readTree adds to the region the SPQR tree of the block that has two junctions,
// and returns all that it has.
func (e *editor) readTree(old *region, two [2]int) (members []int32) {
	var above []network.SPQRVertex // the way down to the vertex last seen
	components := map[uint64]int{} // indexes in old.components
	note := func(v network.SPQRVertex) {
		above = append(above, v)
		old.trees.vertices = append(old.trees.vertices, v)
		if v.Property.HoldsAll() {
			components[v.ID] = len(old.components)
			old.components = append(old.components, group{id: v.ID})
		}
	}
	// link notes an edge, of which only v can be a junction. A component's members
	// are the junctions that its neighbours hold.
	link := func(u, v network.SPQRVertex) {
		old.trees.link(u.ID, v.ID)
		if isJunction(v) {
			members = append(members, int32(network.JunctionOf(v.ID)))
		}
		component, neighbour := u, v
		if v.Property.HoldsAll() {
			component, neighbour = v, u
		}
		if !component.Property.HoldsAll() {
			return // u is a pair that is a whole block
		}
		c := &old.components[components[component.ID]]
		c.members = append(c.members, neighbour.Property.Junctions()...)
		if isJunction(neighbour) {
			c.attached = append(c.attached, neighbour.Property.Junctions()...)
		}
	}
	// Climb from the neighbour of one junction to the top of the block's tree.
	path, _ := network.PathIn(e.r, e.spqrForest, two[0], two[1])
	top := path.At(1)
	for {
		parent, ok, err := e.spqrForest.Parent(top.ID)
		e.check(err)
		if ok && !isJunction(parent) {
			top = parent
			continue
		}
		note(top)
		if ok {
			link(top, parent)
		}
		break
	}
	e.check(e.spqrForest.Descendants(top.ID, func(v network.SPQRVertex, parent uint64) bool {
		for above[len(above)-1].ID != parent {
			above = above[:len(above)-1]
		}
		u := above[len(above)-1]
		if !isJunction(v) {
			note(v)
		}
		link(u, v)
		return !isJunction(v)
	}))
	return members
}

// graphOf returns what is now left of the region. A segment lies in it if its
// ends are joined through touched blocks, since blocks form a tree.
func (e *editor) graphOf(old *region) *spqr.Graph {
	// A union-find of the junctions, with path halving.
	leader := make([]int32, len(old.junctions))
	for v := range leader {
		leader[v] = int32(v)
	}
	leaderOf := func(v int32) int32 {
		for ; leader[v] != v; v = leader[v] {
			leader[v] = leader[leader[v]]
		}
		return v
	}
	for _, block := range old.blocks {
		for _, v := range block.members {
			leader[leaderOf(v)] = leaderOf(block.members[0])
		}
	}
	var edges [][2]int32
	const stride = 32 // junctions that cost less to read past than to seek past
	for u := int32(0); int(u) < len(old.junctions); {
		scanJunctions(e.r, e.Network, old.junctions[u], func(id int, j network.Junction) bool {
			if id < old.junctions[u] {
				return true
			}
			if changed := e.changed[id]; changed != nil {
				j = *changed
			}
			for _, a := range j.Arcs {
				if v := old.number(a.Other); v > u && leaderOf(u) == leaderOf(v) {
					edges = append(edges, [2]int32{u, v})
				}
			}
			u++
			return int(u) < len(old.junctions) && old.junctions[u] < id+stride
		})
	}
	return spqr.NewGraph(len(old.junctions), len(edges), func(i int) (u, v int32) { return edges[i][0], edges[i][1] })
}
