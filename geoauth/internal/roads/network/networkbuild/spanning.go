package networkbuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// vertex returns a segment's vertex in the spanning forest, given its road's properties.
func (k *kinds) vertex(e Edge, properties []byte) forest.Vertex[network.Totals] {
	bit, other := k.bitOf(properties)
	return forest.Vertex[network.Totals]{
		ID:       network.SegmentID(e.ID),
		Data:     other,
		Property: network.Totals{Millimeters: e.Millimeters, Kinds: bit},
		Link:     e.Link,
	}
}

// Each component is searched twice, and a junction notes the last search that saw it.
const (
	unseen    = iota
	measuring // finds the component's junctions, and so its middle
	growing   // makes its tree
)

// noParent is the parent of a root, for [forest.Build].
const noParent = -1

// writeSpanningForest grows each tree breadth first from the middle of its
// component, which keeps its paths short.
func (b *builder) writeSpanningForest(w *hashdag.Writer) {
	n := len(b.Points)
	parents := make([]int32, n, 2*n) // of the junctions, and then of the segments in the forest
	var edges []int32                // edges[i] is the edge of vertex n+i
	seen := make([]uint8, n)
	var queue []int32 // after a search, the junctions of its component
	search := func(root int32, pass uint8) {
		queue = append(queue[:0], root)
		seen[root] = pass
		parents[root] = noParent
		for i := 0; i < len(queue); i++ {
			u := queue[i]
			for _, half := range b.adjacency.Halves(u) {
				v := b.adjacency.Other(half)
				if seen[v] == pass {
					continue
				}
				seen[v] = pass
				queue = append(queue, v)
				if pass == growing {
					// v hangs from the segment's new vertex, and that from u.
					parents[v] = int32(len(parents))
					parents = append(parents, u)
					edges = append(edges, half.Edge())
				}
			}
		}
	}
	for v := range int32(n) {
		if seen[v] == unseen {
			search(v, measuring)
			search(b.middle(queue), growing)
			b.report.Components++
			b.report.Largest = max(b.report.Largest, len(queue))
		}
	}
	vertex := func(i int) forest.Vertex[network.Totals] {
		if i < n {
			return forest.Vertex[network.Totals]{ID: network.JunctionID(i)}
		}
		edge := edges[i-n]
		road := b.features[b.extras[edge].feature]
		return b.kinds.vertex(b.Edges[edge], road.Properties)
	}
	b.parts[network.SpanningForest], b.errs[network.SpanningForest] = forest.Build(w, network.SpanningScheme, parents, vertex)
}

// middle returns the junction nearest to the mean of them all.
func (b *builder) middle(junctions []int32) int32 {
	var mean feature.Point
	for _, j := range junctions {
		mean.X += b.Points[j].X
		mean.Y += b.Points[j].Y
	}
	mean.X /= float64(len(junctions))
	mean.Y /= float64(len(junctions))
	away := func(j int32) float64 {
		x, y := b.Points[j].X-mean.X, b.Points[j].Y-mean.Y
		return float64(x*x) + float64(y*y) // not fused, so that all machines choose alike
	}
	return slices.MinFunc(junctions, func(i, j int32) int { return cmp.Compare(away(i), away(j)) })
}
