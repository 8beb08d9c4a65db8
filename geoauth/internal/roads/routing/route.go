// Package routing proves the shortest route through a road network, and whether a
// line follows its roads. docs/proof-routes.md specifies the walks. Package
// routingbuild, which only a source runs, gives a network its hierarchy.
package routing

import (
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Roads are a network as a driver sees it. They last as long as their Reader.
type Roads struct {
	r         *hashdag.Reader
	network   *network.Network
	hierarchy *shortest.Hierarchy // once opened
}

// On returns the roads of a network. Their answers are the same with a
// hierarchy and without; only the proofs differ.
func On(r *hashdag.Reader, n *network.Network) *Roads { return &Roads{r: r, network: n} }

// Shortest yields the segments of the shortest route between two junctions, in
// order, and returns its length. It reports false if there is no route.
func (rs *Roads) Shortest(from, to int, yield func(s network.Segment, reversed bool)) (millimeters int, ok bool) {
	sources := []shortest.End{rs.end(from, 0)}
	targets := []shortest.End{rs.end(to, 0)}
	hops, weight, ok := rs.search(sources, targets)
	take := func(segment hashdag.Ref, reversed bool) { yield(network.OpenSegment(rs.r, segment), reversed) }
	for _, hop := range hops {
		if rs.hierarchy != nil {
			rs.hierarchy.Unpack(hop, take)
		} else {
			a := rs.network.Junction(hop.Owner.ID).Arcs[hop.Index]
			take(rs.network.Segment(a.Segment), a.Reversed != hop.Reversed)
		}
	}
	return int(weight.Length), ok
}

// end returns a junction as an end of a search, at some distance from the route's own
// end. The first call opens the hierarchy, if there is one.
func (rs *Roads) end(junction, millimeters int) shortest.End {
	end := shortest.End{
		Vertex: shortest.Vertex{ID: junction, Tier: shortest.Core},
		Weight: shortest.Weight{Length: int64(millimeters)},
	}
	if rs.network.Hierarchy != 0 {
		if rs.hierarchy == nil {
			rs.hierarchy = shortest.Open(rs.r, rs.network.Hierarchy)
		}
		end.Vertex = rs.hierarchy.Vertex(junction)
	}
	return end
}

func (rs *Roads) search(sources, targets []shortest.End) ([]shortest.Hop, shortest.Weight, bool) {
	if rs.hierarchy != nil {
		return shortest.Search(rs.hierarchy.Arcs, sources, targets)
	}
	return shortest.Search(rs.plainArcs, sources, targets)
}

// plainArcs is the network without a hierarchy as a [shortest.Graph].
func (rs *Roads) plainArcs(dst []shortest.Arc, v shortest.Vertex) []shortest.Arc {
	for _, a := range rs.network.Junction(v.ID).Arcs {
		dst = append(dst, shortest.Arc{
			To:     shortest.Vertex{ID: a.Other, Tier: shortest.Core},
			Open:   shortest.DirectionsOf(a.Out, a.In),
			Weight: shortest.Weight{Length: int64(a.Millimeters), Tie: int64(a.Tie)},
		})
	}
	return dst
}
