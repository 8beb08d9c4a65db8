package networkbuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/spqr"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// newComponent returns the vertex of an R-node, or of an S-node with its cycle.
func newComponent(id uint64, rigid bool, cycle []int32) network.SPQRVertex {
	if rigid {
		return newRNode(id)
	}
	return newSNode(id, cycle)
}

func newRNode(id uint64) network.SPQRVertex { return network.NewComponent(id, true, nil) }

// newSNode gives an S-node its cycle as data, which only edits read. A cycle has one
// form: from its least junction, towards the lesser of that one's neighbours.
func newSNode(id uint64, cycle []int32) network.SPQRVertex {
	n := len(cycle)
	at := slices.Index(cycle, slices.Min(cycle))
	step := 1
	if cycle[(at+n-1)%n] < cycle[(at+1)%n] {
		step = n - 1 // backward, modulo n
	}
	data := make([]byte, 0, 3*n)
	for range n {
		data = hashdag.AppendInt(data, int(cycle[at]))
		at = (at + step) % n
	}
	return network.NewComponent(id, false, data)
}

// cycleOf returns the junctions of an S-node, in order.
func cycleOf(sNode network.SPQRVertex) (cycle []int32) {
	for f := hashdag.Fields(sNode.Data); len(f) > 0; {
		cycle = append(cycle, int32(f.Int()))
	}
	return cycle
}

// pairIn returns the data of one of a block's pairs.
func pairIn(block *spqr.Block, pair spqr.Pair) network.Pair {
	return network.Pair{Segments: pair.Edges, WholeBlock: len(block.Nodes) == 0}
}
