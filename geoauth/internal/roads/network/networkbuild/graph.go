package networkbuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Graph is a whole network in memory.
type Graph struct {
	Points []feature.Point // by junction id; edits leave ids that no edge uses
	Edges  []Edge          // by id
}

// An Edge is a [network.Segment] with its id and its node.
type Edge struct {
	ID                uint64
	Link              hashdag.Link
	Millimeters       int
	From, To, Tie     int32
	Forward, Backward bool
}

func edgeOf(id uint64, link hashdag.Link, s *network.Segment) Edge {
	return Edge{id, link, s.Millimeters, int32(s.From), int32(s.To), int32(s.Tie), s.Forward, s.Backward}
}

// ReadGraph reads a whole network.
func ReadGraph(r *hashdag.Reader, n *network.Network) *Graph {
	g := &Graph{Points: make([]feature.Point, n.Next.Junction)}
	scanJunctions(r, n, 0, func(id int, j network.Junction) bool {
		g.Points[id] = j.Point
		return true
	})
	everywhere := feature.Box{W: math.Inf(-1), S: math.Inf(-1), E: math.Inf(1), N: math.Inf(1)}
	n.Near(everywhere, func(id uint64, ref hashdag.Ref) bool {
		s := network.OpenSegment(r, ref)
		g.Edges = append(g.Edges, edgeOf(id, r.Link(ref), &s))
		return true
	})
	return g
}
