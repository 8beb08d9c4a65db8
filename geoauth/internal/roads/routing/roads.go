// Package routing proves the best route through a road network, the point of a road that is nearest
// to a place, and whether a line follows the roads. docs/proof-routes.md and docs/proof-profiles.md
// specify the walks. Package routingbuild, which only a source runs, gives a network its hierarchy.
package routing

import (
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Roads are a network as a driver sees it. They last as long as their Reader.
// Their weights are millimetres, or with a profile milliseconds.
type Roads struct {
	r         *hashdag.Reader
	network   *network.Network
	profile   *profile.Profile    // or nil
	hierarchy *shortest.Hierarchy // once opened
}

// On returns the roads of a network. Their answers are the same with a
// hierarchy and without; only the proofs differ.
func On(r *hashdag.Reader, n *network.Network) *Roads { return &Roads{r: r, network: n} }

// For returns the same roads as one of the network's profiles sees them. If p is nil, that is none.
func (rs *Roads) For(p *profile.Profile) *Roads {
	return &Roads{r: rs.r, network: rs.network, profile: p}
}

// terms are those on which a track may be travelled.
type terms struct {
	open   shortest.Directions // none if it is closed
	weight int                 // of all of it
}

func (rs *Roads) terms(t *track) terms {
	if rs.profile == nil {
		return terms{shortest.DirectionsOf(t.Forward, t.Backward), t.Millimeters}
	}
	j := rs.profile.Junction(t.From)
	i := j.Find(t.id, false)
	if i < 0 {
		return terms{}
	}
	return terms{j[i].Open, j[i].Milliseconds}
}

// closed reports whether a profile keeps off the track.
func (rs *Roads) closed(t *track) bool { return rs.profile != nil && rs.terms(t).open == 0 }

// weigh returns the weight of a track between two distances along it. Each of them is
// rounded, and not their difference, so that the parts of a track add up to the whole.
func (rs *Roads) weigh(t *track, a, b int) int {
	whole := float64(rs.terms(t).weight)
	upTo := func(along int) int { return round(float64(whole*float64(along)) / float64(t.Millimeters)) }
	return upTo(max(a, b)) - upTo(min(a, b))
}

// stateAfter returns the state of a drive that has come along an open track to its To, or else its From.
func (rs *Roads) stateAfter(t *track, atTo bool) profile.State {
	if rs.profile == nil {
		return profile.Free
	}
	j := rs.profile.Junction(t.junction(atTo))
	return j.After(j.Find(t.id, atTo))
}

// statesBefore returns the states in which a drive may enter an open track at its To, or else its From.
func (rs *Roads) statesBefore(t *track, atTo bool) []profile.State {
	if rs.profile == nil {
		return []profile.State{profile.Free}
	}
	j := rs.profile.Junction(t.junction(atTo))
	return j.Before(j.Find(t.id, atTo))
}

// vertex returns a junction in a state. The first call opens the hierarchy, if there is one.
func (rs *Roads) vertex(junction int, state profile.State) shortest.Vertex {
	root := rs.network.Hierarchy
	if rs.profile != nil {
		root = rs.profile.Hierarchy
	}
	if root == 0 {
		return profile.PlainVertex(junction, state)
	}
	if rs.hierarchy == nil {
		rs.hierarchy = shortest.Open(rs.r, root)
	}
	if rs.profile != nil {
		return rs.hierarchy.Vertex(rs.profile.Number(junction, state))
	}
	return rs.hierarchy.Vertex(junction)
}

// graph returns what [Roads.vertex] has given vertices of.
func (rs *Roads) graph() shortest.Graph {
	switch {
	case rs.hierarchy != nil:
		return rs.hierarchy.Arcs
	case rs.profile != nil:
		return rs.profile.PlainArcs
	}
	return rs.plainArcs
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

// unpack yields the segments of a path's hops, in order.
func (rs *Roads) unpack(hops []shortest.Hop, yield func(s network.Segment, reversed bool)) {
	take := func(segment hashdag.Ref, reversed bool) { yield(network.OpenSegment(rs.r, segment), reversed) }
	for _, hop := range hops {
		switch {
		case rs.hierarchy != nil:
			rs.hierarchy.Unpack(hop, take)
		case rs.profile != nil:
			a := rs.profile.PlainArc(hop)
			take(rs.network.Segment(a.Segment), a.Reversed != hop.Reversed)
		default:
			a := rs.network.Junction(hop.Owner.ID).Arcs[hop.Index]
			take(rs.network.Segment(a.Segment), a.Reversed != hop.Reversed)
		}
	}
}
