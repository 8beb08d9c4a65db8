package networkbuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func writeSnapItem(w *hashdag.Writer, junction int, at feature.Point) nearestbuild.Item {
	var payload [8]byte
	return nearestbuild.Item{Point: at, Link: w.Add(format.KindJunction, hashdag.AppendInt(payload[:0], junction))}
}

// arcsOf returns a segment as seen from its From, and from its To.
func arcsOf(e *Edge) (start, end network.Arc) {
	start = network.Arc{Segment: e.ID, Other: int(e.To), Millimeters: e.Millimeters, Tie: int(e.Tie), Out: e.Forward, In: e.Backward}
	end = start
	end.Other = int(e.From)
	end.Out, end.In = start.In, start.Out
	end.Reversed = true
	return start, end
}

// sortArcs orders arcs by their segments, and those of a loop with its start first.
func sortArcs(arcs []network.Arc) {
	rank := func(a network.Arc) uint64 {
		if a.Reversed {
			return 2*a.Segment + 1
		}
		return 2 * a.Segment
	}
	slices.SortFunc(arcs, func(a, b network.Arc) int { return cmp.Compare(rank(a), rank(b)) })
}

// scanJunctions yields the junctions from a number on, until yield returns false.
// The arcs last until it returns.
func scanJunctions(r *hashdag.Reader, n *network.Network, from int, yield func(id int, j network.Junction) bool) {
	var j network.Junction
	dict.Scan(r, n.Parts[network.JunctionDict], network.AppendKey(nil, from), func(key, value []byte, _ hashdag.Ref) bool {
		j = network.ReadJunction(value, j.Arcs)
		return yield(network.ReadKey(key), j)
	})
}
