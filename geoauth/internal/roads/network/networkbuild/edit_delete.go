package networkbuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/spqr"
)

// After a deletion the blocks that it touched are decomposed afresh. Each new
// block and component takes the id of the old one that it shares most junctions
// with, so that only the difference is written.

// touchedBlocks gives two junctions of each, by its id.
type touchedBlocks map[uint64][2]int

// touch notes the block of a segment that is about to go, and reports whether it
// was a bridge before the edit. A loop has none, and a segment joined from two
// has had its blocks noted.
func (e *editor) touch(touched touchedBlocks, p *segment) (bridge bool) {
	path, _ := network.PathIn(e.r, e.blockForest, p.From, p.To)
	if path.Len() != network.OneBlockLength {
		return false
	}
	block := path.At(network.FirstBlock)
	touched[block.ID] = [2]int{p.From, p.To}
	return network.IsBridge(block)
}

// recompute decomposes what is left of the touched blocks, and patches both forests.
func (e *editor) recompute(touched touchedBlocks) {
	if len(touched) == 0 {
		return
	}
	old := e.readRegion(touched)
	var blocks []*spqr.Block
	var blockMembers, nodeMembers [][]int32
	e.graphOf(old).Blocks(func(b *spqr.Block) {
		blocks = append(blocks, b)
		blockMembers = append(blockMembers, b.Vertices)
		for _, node := range b.Nodes {
			nodeMembers = append(nodeMembers, node.Vertices)
		}
	})
	// Two blocks share at most one junction, and two components at most two, so
	// one more than that identifies an old one.
	const sameBlock, sameComponent = 2, 3
	blockMatches := matchGroups(len(old.junctions), old.blocks, blockMembers, sameBlock, e.newBlockID)
	nodeMatches := matchGroups(len(old.junctions), old.components, nodeMembers, sameComponent, e.newComponentID)

	var cuts patch[struct{}]
	trees := treePatch{region: old, home: make([]uint64, len(old.junctions)), inNode: make([]uint64, len(old.junctions))}
	for i, b := range blocks {
		cuts.vertices = append(cuts.vertices, network.NewBlock(blockMatches[i].id, b.Bridge()))
		for _, v := range b.Vertices {
			cuts.link(network.JunctionID(old.junctions[v]), blockMatches[i].id)
		}
		trees.add(b, nodeMatches[:len(b.Nodes)])
		nodeMatches = nodeMatches[len(b.Nodes):]
	}
	old.cuts.replace(e.r, e.blockForest, &cuts)
	old.trees.replace(e.r, e.spqrForest, &trees.now)
}

// matchGroups gives each new set of junctions the old group that it shares most with,
// if that is at least least, or else a new id. Larger sets choose first.
func matchGroups(junctions int, old []group, sets [][]int32, least int, newID func() uint64) []group {
	var memberships [][2]int32
	last := make([]int32, junctions) // 1 + the last group that had it, since members repeat
	for i, g := range old {
		for _, v := range g.members {
			if last[v] != int32(i+1) {
				last[v] = int32(i + 1)
				memberships = append(memberships, [2]int32{v, int32(junctions + i)})
			}
		}
	}
	// This graph joins each junction to its old groups, which are numbered after the junctions.
	in := spqr.NewGraph(junctions+len(old), len(memberships), func(i int) (u, v int32) { return memberships[i][0], memberships[i][1] })
	order := make([]int, len(sets))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(len(sets[b])-len(sets[a]), a-b) })

	matches := make([]group, len(sets))
	taken := make([]bool, len(old))
	shared := make([]int, len(old)) // junctions that each group shares with this set
	var met []int                   // the groups that share any
	for _, i := range order {
		best, most := -1, least-1
		for _, v := range sets[i] {
			for _, half := range in.Halves(v) {
				g := int(in.Other(half)) - junctions
				shared[g]++
				met = append(met, g)
				if !taken[g] && shared[g] > most {
					best, most = g, shared[g]
				}
			}
		}
		for _, g := range met {
			shared[g] = 0
		}
		met = met[:0]
		if best < 0 {
			matches[i].id = newID()
		} else {
			matches[i] = old[best]
			taken[best] = true
		}
	}
	return matches
}

// A treePatch draws the SPQR trees that a region has now.
type treePatch struct {
	*region
	now          patch[network.Holding]
	home, inNode []uint64 // by junction: where it is attached in this block, and the last node to have it
}

func (t *treePatch) add(b *spqr.Block, matches []group) {
	pairs := make([]uint64, len(b.Pairs))
	for i, p := range b.Pairs {
		pair := network.NewPair(t.junctions[p.A], t.junctions[p.B], pairIn(b, p))
		pairs[i] = pair.ID
		t.now.vertices = append(t.now.vertices, pair)
	}
	var cycle []int32
	for i, node := range b.Nodes {
		id := matches[i].id
		cycle = cycle[:0]
		for _, v := range node.Vertices {
			cycle = append(cycle, int32(t.junctions[v]))
			t.inNode[v] = id
			if t.home[v] == 0 {
				t.home[v] = id
			}
		}
		// A junction stays attached where it was, if it can, which spares a cut and a link.
		for _, v := range matches[i].attached {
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
		t.now.link(network.JunctionID(t.junctions[v]), t.home[v])
		t.home[v] = 0
	}
}
