// Package routingbuild gives a road network the contraction hierarchy that package
// routing searches. Only a source runs it.
package routingbuild

import (
	"context"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest/shortestbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// WriteHierarchy is for [networkbuild.Options.Hierarchy]. It takes a few seconds at
// most to contract, and leaves what is left by then to a plain search.
func WriteHierarchy(w *hashdag.Writer, g *networkbuild.Graph) hashdag.Link {
	plan, _ := contract(context.Background(), g, shortestbuild.Quick) // only a context can fail it
	return write(w, plan, g)
}

func contract(ctx context.Context, g *networkbuild.Graph, effort shortestbuild.Effort) (*shortestbuild.Plan, error) {
	edges := make([]shortestbuild.Edge, len(g.Edges))
	for i, e := range g.Edges {
		weight := shortest.Weight{Length: int64(e.Millimeters), Tie: int64(e.Tie)}
		edges[i] = shortestbuild.Edge{From: e.From, To: e.To, Open: shortest.DirectionsOf(e.Forward, e.Backward), Weight: weight}
	}
	return shortestbuild.Contract(ctx, len(g.Points), edges, effort)
}

// write returns the zero Link for a network without junctions, which needs no hierarchy.
func write(w *hashdag.Writer, plan *shortestbuild.Plan, g *networkbuild.Graph) hashdag.Link {
	if len(g.Points) == 0 {
		return hashdag.Link{}
	}
	return plan.Write(w, func(edge int) hashdag.Link { return g.Edges[edge].Link })
}

// Due reports whether a stored network wants a hierarchy from [Prepare]: an edit
// has dropped its own, or it was too large to finish one while being published.
func Due(r *hashdag.Reader, root hashdag.Ref) bool {
	n := network.Open(r, root)
	if n.Hierarchy != 0 {
		return shortest.Open(r, n.Hierarchy).Hasty()
	}
	_, hasRoads := n.Snap(feature.Point{})
	return hasRoads
}

// A Pending is a hierarchy that is computed but not yet stored. It holds no
// positions in a store, so the store may be compacted in the meantime.
type Pending struct {
	plan    *shortestbuild.Plan
	network hashdag.Label
}

// Prepare computes the hierarchy of a stored network. It is the long step, of
// seconds or for a large grid minutes. It writes nothing, and returns soon after
// ctx ends.
func Prepare(ctx context.Context, space *hashdag.Space, root hashdag.Link) (*Pending, error) {
	p := Pending{network: root.Label}
	var g *networkbuild.Graph
	err := space.ReadChecked(root, func(r *hashdag.Reader, root hashdag.Ref) {
		g = networkbuild.ReadGraph(r, network.Open(r, root))
	})
	if err != nil {
		return nil, err
	}
	p.plan, err = contract(ctx, g, shortestbuild.Thorough)
	if err != nil {
		return nil, err
	}
	return &p, nil
}

// Attach writes the hierarchy, and returns the network at root with it, in time
// linear in their size. If that is not the network that was prepared for, it
// writes nothing and reports false.
func (p *Pending) Attach(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref) (hashdag.Link, bool) {
	if r.Link(root).Label != p.network {
		return hashdag.Link{}, false
	}
	n := network.Open(r, root)
	hierarchy := write(w, p.plan, networkbuild.ReadGraph(r, n))
	return networkbuild.WithHierarchy(r, w, n, hierarchy), true
}
