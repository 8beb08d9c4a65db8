package network

import (
	"cmp"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network/spqr"
)

// After a deletion the blocks that it touched are decomposed afresh. Each new
// block and component takes the id of the old one that it shares most junctions
// with, so that only the difference is written.

// touchedBlocks gives two junctions of each, by its id.
type touchedBlocks map[uint64][2]int

// touch notes the block of a segment that is about to go, and reports whether it
// was a bridge before the edit. A loop has none, and a segment joined from two
// has had its blocks noted.
func (e *editor) touch(touched touchedBlocks, p *piece) (bridge bool) {
	path, _ := pathIn(e.r, e.cuts, p.From, p.To)
	if path.Len() != 3 {
		return false
	}
	block := path.At(1)
	touched[block.ID] = [2]int{p.From, p.To}
	return isBridge(block)
}

// A region is the touched blocks as they were. It numbers their junctions from 0.
type region struct {
	junctions []int   // increasing
	numbers   []int32 // 1 + each number, from the first junction on

	cuts               patch[struct{}]
	trees              patch[holding]
	blocks, components []group
}

// A group is an old block or component.
type group struct {
	id       uint64
	members  []int32
	attached []int32 // of a component: the members that are its neighbours
}

func (e *editor) recompute(touched touchedBlocks) {
	if len(touched) == 0 {
		return
	}
	old := e.readRegion(touched)
	var blocks []*spqr.Block
	var blockMembers, nodeMembers [][]int32
	e.graphOf(old).Blocks(func(b *spqr.Block) {
		blocks, blockMembers = append(blocks, b), append(blockMembers, b.Vertices)
		for _, node := range b.Nodes {
			nodeMembers = append(nodeMembers, node.Vertices)
		}
	})
	// Two blocks share at most one junction, and two components at most two.
	blockHeirs := inherit(len(old.junctions), old.blocks, blockMembers, 2, e.newBlockID)
	nodeHeirs := inherit(len(old.junctions), old.components, nodeMembers, 3, e.newComponentID)

	var cuts patch[struct{}]
	trees := treePatch{region: old, home: make([]uint64, len(old.junctions)), inNode: make([]uint64, len(old.junctions))}
	for i, b := range blocks {
		cuts.vertices = append(cuts.vertices, newBlock(blockHeirs[i].id, b.Bridge()))
		for _, v := range b.Vertices {
			cuts.link(junctionID(old.junctions[v]), blockHeirs[i].id)
		}
		trees.add(b, nodeHeirs[:len(b.Nodes)])
		nodeHeirs = nodeHeirs[len(b.Nodes):]
	}
	old.cuts.replace(e.r, e.cuts, &cuts)
	old.trees.replace(e.r, e.trees, &trees.now)
}

func (e *editor) readRegion(touched touchedBlocks) *region {
	old := new(region)
	for _, id := range slices.Sorted(maps.Keys(touched)) {
		block, err := e.cuts.Vertex(id)
		e.check(err)
		members := e.readTree(old, touched[id])
		for _, junction := range members {
			old.cuts.link(junctionID(int(junction)), id)
			old.junctions = append(old.junctions, int(junction))
		}
		old.cuts.vertices, old.blocks = append(old.cuts.vertices, block), append(old.blocks, group{id: id, members: members})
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

// readTree adds to the region the SPQR tree of the block that has two junctions,
// and returns all that it has.
func (e *editor) readTree(old *region, two [2]int) (members []int32) {
	isJunction := func(v spqrVertex) bool { return v.ID%2 == 0 }
	var above []spqrVertex // the way down to the vertex last seen
	components := map[uint64]int{}
	note := func(v spqrVertex) {
		if above, old.trees.vertices = append(above, v), append(old.trees.vertices, v); v.Property.count == unbound {
			components[v.ID], old.components = len(old.components), append(old.components, group{id: v.ID})
		}
	}
	link := func(u, v spqrVertex) {
		if old.trees.link(u.ID, v.ID); isJunction(v) {
			members = append(members, int32(v.ID/2))
		}
		if v.Property.count == unbound {
			u, v = v, u
		} else if u.Property.count != unbound {
			return // u is a lone pair
		}
		c := &old.components[components[u.ID]]
		for _, junction := range v.Property.junctions[:v.Property.count] {
			if c.members = append(c.members, junction); isJunction(v) {
				c.attached = append(c.attached, junction)
			}
		}
	}
	path, _ := pathIn(e.r, e.trees, two[0], two[1])
	top := path.At(1)
	for {
		parent, ok, err := e.trees.Parent(top.ID)
		if e.check(err); ok && !isJunction(parent) {
			top = parent
			continue
		}
		if note(top); ok {
			link(top, parent)
		}
		break
	}
	e.check(e.trees.Descendants(top.ID, func(v spqrVertex, parent uint64) bool {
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
	leader := make([]int32, len(old.junctions))
	for v := range leader {
		leader[v] = int32(v)
	}
	find := func(v int32) int32 {
		for ; leader[v] != v; v = leader[v] {
			leader[v] = leader[leader[v]]
		}
		return v
	}
	for _, block := range old.blocks {
		for _, v := range block.members {
			leader[find(v)] = find(block.members[0])
		}
	}
	var edges [][2]int32
	const stride = 32 // junctions that cost less to read past than to seek past
	for u := int32(0); int(u) < len(old.junctions); {
		e.scanJunctions(old.junctions[u], func(id int, j Junction) bool {
			if id < old.junctions[u] {
				return true
			} else if changed := e.changed[id]; changed != nil {
				j = *changed
			}
			for _, a := range j.Arcs {
				if v := old.number(a.Other); v > u && find(u) == find(v) {
					edges = append(edges, [2]int32{u, v})
				}
			}
			u++
			return int(u) < len(old.junctions) && old.junctions[u] < id+stride
		})
	}
	return spqr.NewGraph(len(old.junctions), len(edges), func(i int) (u, v int32) { return edges[i][0], edges[i][1] })
}

// inherit gives each new set of junctions the old group that it shares most with,
// if that is at least least, or else a new id. Larger sets choose first.
func inherit(junctions int, old []group, sets [][]int32, least int, newID func() uint64) []group {
	var memberships [][2]int32
	last := make([]int32, junctions)
	for i, g := range old {
		for _, v := range g.members {
			if last[v] != int32(i+1) {
				last[v], memberships = int32(i+1), append(memberships, [2]int32{v, int32(junctions + i)})
			}
		}
	}
	in := spqr.NewGraph(junctions+len(old), len(memberships), func(i int) (u, v int32) { return memberships[i][0], memberships[i][1] })
	order := make([]int, len(sets))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(len(sets[b])-len(sets[a]), a-b) })

	heirs, taken, shared := make([]group, len(sets)), make([]bool, len(old)), make([]int, len(old))
	var met []int
	for _, i := range order {
		best, most := -1, least-1
		for _, v := range sets[i] {
			for _, half := range in.Halves(v) {
				g := int(in.Other(half)) - junctions
				if shared[g], met = shared[g]+1, append(met, g); !taken[g] && shared[g] > most {
					best, most = g, shared[g]
				}
			}
		}
		for _, g := range met {
			shared[g] = 0
		}
		if met = met[:0]; best < 0 {
			heirs[i].id = newID()
		} else {
			heirs[i], taken[best] = old[best], true
		}
	}
	return heirs
}

// A treePatch draws the SPQR trees that a region has now.
type treePatch struct {
	*region
	now          patch[holding]
	home, inNode []uint64 // by junction: where it is attached in this block, and the last node to have it
}

func (t *treePatch) add(b *spqr.Block, heirs []group) {
	pairs := make([]uint64, len(b.Pairs))
	for i, p := range b.Pairs {
		pair := newPair(t.junctions[p.A], t.junctions[p.B], bond{p.Edges, len(b.Nodes) == 0})
		pairs[i], t.now.vertices = pair.ID, append(t.now.vertices, pair)
	}
	var cycle []int32
	for i, node := range b.Nodes {
		id := heirs[i].id
		cycle = cycle[:0]
		for _, v := range node.Vertices {
			cycle, t.inNode[v], t.home[v] = append(cycle, int32(t.junctions[v])), id, cmp.Or(t.home[v], id)
		}
		for _, v := range heirs[i].attached {
			if t.inNode[v] == id {
				t.home[v] = id
			}
		}
		t.now.vertices = append(t.now.vertices, newComponent(id, node.Rigid, cycle))
		for _, pair := range node.Pairs {
			t.now.link(id, pairs[pair])
		}
	}
	for _, v := range b.Vertices {
		if len(b.Nodes) == 0 {
			t.home[v] = pairs[0]
		}
		t.now.link(junctionID(t.junctions[v]), t.home[v])
		t.home[v] = 0
	}
}
