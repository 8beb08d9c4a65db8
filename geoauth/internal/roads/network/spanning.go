package network

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The spanning forest (Theorem 4) has a vertex for each junction, and one for
// each of its segments, between that segment's ends.

// In all three forests a junction has the same even id.
func junctionID(junction int) uint64 { return 2 * uint64(junction) }

func segmentID(segment uint64) uint64 { return 2*segment + 1 }

// A tally is the property of a path in the spanning forest.
type tally struct{ millimeters, kinds int }

var tallies = &pathacc.Scheme[tally]{
	Join: func(a, b tally) tally { return tally{a.millimeters + b.millimeters, a.kinds | b.kinds} },
	Append: func(dst []byte, t tally) []byte {
		return hashdag.AppendInt(hashdag.AppendInt(dst, t.millimeters), t.kinds)
	},
	Read: func(f hashdag.Fields) (tally, hashdag.Fields) {
		t := tally{f.Int(), f.Int()}
		return t, f
	},
}

func (k *kinds) vertex(e Edge, properties []byte) forest.Vertex[tally] {
	bit, other := k.of(properties)
	return forest.Vertex[tally]{ID: segmentID(e.ID), Data: other, Property: tally{e.Millimeters, bit}, Link: e.Link}
}

// writeSpanningForest grows each tree breadth first from the middle of its
// component, which keeps its paths short.
func (b *builder) writeSpanningForest(w *hashdag.Writer) {
	n := len(b.Points)
	parents, seen := make([]int32, n, 2*n), make([]uint8, n)
	var edges, queue []int32 // edges[i] is the edge of vertex n+i
	grow := func(root int32, pass uint8) {
		queue, seen[root], parents[root] = append(queue[:0], root), pass, -1
		for i := 0; i < len(queue); i++ {
			for _, half := range b.adjacency.Halves(queue[i]) {
				v := b.adjacency.Other(half)
				if seen[v] == pass {
					continue
				}
				if queue, seen[v] = append(queue, v), pass; pass == 2 {
					parents[v] = int32(len(parents))
					parents, edges = append(parents, queue[i]), append(edges, half.Edge())
				}
			}
		}
	}
	for v := range int32(n) {
		if seen[v] == 0 {
			grow(v, 1)
			grow(b.middle(queue), 2)
			b.report.Components, b.report.Largest = b.report.Components+1, max(b.report.Largest, len(queue))
		}
	}
	b.parts[spanningForest], b.errs[spanningForest] = forest.Build(w, tallies, parents, func(i int) forest.Vertex[tally] {
		if i < n {
			return forest.Vertex[tally]{ID: junctionID(i)}
		}
		return b.kinds.vertex(b.Edges[edges[i-n]], b.features[b.extras[edges[i-n]].feature].Properties)
	})
}

// middle returns the junction nearest to the mean of them all.
func (b *builder) middle(junctions []int32) int32 {
	var sum feature.Point
	for _, j := range junctions {
		sum.X, sum.Y = sum.X+b.Points[j].X, sum.Y+b.Points[j].Y
	}
	away := func(j int32) float64 {
		x, y := b.Points[j].X-sum.X/float64(len(junctions)), b.Points[j].Y-sum.Y/float64(len(junctions))
		return float64(x*x) + float64(y*y)
	}
	return slices.MinFunc(junctions, func(i, j int32) int { return flags(away(i) > away(j)) - flags(away(i) < away(j)) })
}
