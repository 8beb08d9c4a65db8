package locatebuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
)

type point = feature.Point

// An edge runs left to right and is alive on [a.X, b.X). Crossing it enters or
// leaves each polygon of owners.
type edge struct {
	a, b   point
	owners set
	slot   int32 // where the sweep holds it, or 0
}

func (e *edge) side(p point) int { return exact.Orient(e.a, e.b, p) }

// A rim is a part of an outline that no live edge passes through: a vertical
// edge, or a vertex with both its edges on the left.
type rim struct {
	x, low, high float64
	feature      int32
}

// input is the outlines of all polygons, in the order of the sweep.
type input struct {
	edges []edge
	rims  []rim
}

func readShapes(shapes []feature.Shape, sets *sets) (in input) {
	size := 0
	for _, shape := range shapes {
		for _, part := range shape.Parts {
			if part.Kind >= feature.Shell {
				size += len(part.Points) - 1
			}
		}
	}
	in.edges = make([]edge, 0, size)
	for f, shape := range shapes {
		var polygon set
		for _, part := range shape.Parts {
			if part.Kind == feature.Shell {
				polygon = sets.newPolygon(int32(f))
			}
			if part.Kind >= feature.Shell {
				in.addRing(part.Points, polygon, int32(f))
			}
		}
	}
	slices.SortFunc(in.rims, func(p, q rim) int {
		return cmp.Or(cmp.Compare(p.x, q.x), cmp.Compare(p.low, q.low), cmp.Compare(p.high, q.high), cmp.Compare(p.feature, q.feature))
	})
	in.sortEdges()
	in.mergeEdges(sets)
	return in
}

func (in *input) addRing(ring []point, polygon set, f int32) {
	// before is the last vertex that differs from the current one.
	last := len(ring) - 1
	for last >= 0 && ring[last] == ring[0] {
		last--
	}
	if last < 0 {
		in.rims = append(in.rims, rim{ring[0].X, ring[0].Y, ring[0].Y, f})
		return
	}
	before := ring[last]
	for i, q := range ring[1:] {
		switch p := ring[i]; {
		case p == q:
			continue
		case p.X == q.X:
			in.rims = append(in.rims, rim{p.X, min(p.Y, q.Y), max(p.Y, q.Y), f})
		case p.X < q.X:
			in.edges = append(in.edges, edge{a: p, b: q, owners: polygon})
		default:
			in.edges = append(in.edges, edge{a: q, b: p, owners: polygon})
			if before.X < p.X {
				in.rims = append(in.rims, rim{p.X, p.Y, p.Y, f})
			}
		}
		before = ring[i]
	}
}

// sortEdges orders edges by their left ends, and edges from one vertex upwards.
func (in *input) sortEdges() {
	slices.SortFunc(in.edges, func(e, f edge) int {
		switch {
		case e.a.X < f.a.X:
			return -1
		case e.a.X > f.a.X:
			return 1
		case e.a.Y != f.a.Y:
			return cmp.Compare(e.a.Y, f.a.Y)
		case e.b == f.b:
			return cmp.Compare(e.owners, f.owners)
		}
		return cmp.Or(f.side(e.b), cmp.Compare(e.b.X, f.b.X))
	})
}

// mergeEdges makes one edge of those with the same ends. A polygon that has it
// an even number of times gets a second copy, so that every edge has each of
// its owners on one side: if only in a gap of no height.
func (in *input) mergeEdges(sets *sets) {
	merged := in.edges[:0]
	var all, even []set
	for rest := in.edges; len(rest) > 0; {
		e := rest[0]
		all, even = all[:0], even[:0]
		for len(rest) > 0 && rest[0].a == e.a && rest[0].b == e.b {
			switch owner := rest[0].owners; {
			case len(all) == 0 || all[len(all)-1] != owner:
				all = append(all, owner)
			case len(even) > 0 && even[len(even)-1] == owner:
				even = even[:len(even)-1]
			default:
				even = append(even, owner)
			}
			rest = rest[1:]
		}
		for _, owners := range [2][]set{all, even} {
			e.owners = sets.of(owners)
			if e.owners != empty {
				merged = append(merged, e)
			}
		}
	}
	in.edges = merged
}
