package network

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Graph is a whole network in memory.
type Graph struct {
	Points []feature.Point // by junction id; edits leave ids that no edge uses
	Edges  []Edge          // by id
}

// An Edge is a [Segment] with its id and its node.
type Edge struct {
	ID                uint64
	Link              hashdag.Link
	Millimeters       int
	From, To, Tie     int32
	Forward, Backward bool
}

func edgeOf(id uint64, link hashdag.Link, s *Segment) Edge {
	return Edge{id, link, s.Millimeters, int32(s.From), int32(s.To), int32(s.Tie), s.Forward, s.Backward}
}

// Graph reads the whole network.
func (n *Network) Graph() *Graph {
	g := &Graph{Points: make([]feature.Point, n.junctions)}
	n.scanJunctions(0, func(id int, j Junction) bool {
		g.Points[id] = j.Point
		return true
	})
	n.Near(feature.Box{W: math.Inf(-1), S: math.Inf(-1), E: math.Inf(1), N: math.Inf(1)}, func(id uint64, ref hashdag.Ref) bool {
		s := OpenSegment(n.r, ref)
		g.Edges = append(g.Edges, edgeOf(id, n.r.Link(ref), &s))
		return true
	})
	return g
}
