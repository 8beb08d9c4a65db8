package snap

import (
	"cmp"
	"slices"
	"sort"
)

// An edge is a part of a border, from the lesser point to the greater. An upright one counts as leaning a little to
// the right, so that every edge has a side above it and one beneath.
type edge struct {
	a, b Point
	rise int32 // how many more polygons cover the side above
}

// Rings returns a feature as valid polygons: each shell, whose area is positive, and then its holes, whose areas are
// negative. No ring repeats a point, not even its first. The result lasts until the next call.
func (m *Map) Rings(feature int) [][]Point {
	rings := m.rings[m.features[feature]:]
	if feature+1 < len(m.features) {
		rings = m.rings[m.features[feature]:m.features[feature+1]]
	}
	if len(rings) == 1 && m.trace(rings[0]) {
		if len(m.path) < 3 {
			return nil
		}
		if area(m.path) < 0 {
			slices.Reverse(m.path)
		}
		return [][]Point{m.path}
	}
	var edges []edge
	polygon := 0 // its first edge
	for i, r := range rings {
		m.trace(r)
		for j, p := range m.path {
			q := m.path[(j+1)%len(m.path)]
			if order := p.compare(q); order < 0 {
				edges = append(edges, edge{p, q, 1})
			} else if order > 0 {
				edges = append(edges, edge{q, p, 1})
			}
		}
		if i+1 == len(rings) || !rings[i+1].hole {
			polygon += len(border(edges[polygon:], isOdd))
			edges = edges[:polygon]
		}
	}
	if slices.ContainsFunc(rings[1:], func(r ring) bool { return !r.hole }) {
		edges = border(edges, isPositive) // the union of its polygons
	}
	return assemble(edges)
}

func isOdd(n int32) bool      { return n&1 != 0 }
func isPositive(n int32) bool { return n > 0 }

// trace sets m.path to the points that a ring has kept, and reports whether they all differ.
func (m *Map) trace(r ring) (simple bool) {
	m.stamp++
	m.path = m.path[:0]
	simple = true
	for _, number := range r.walk {
		if v := &m.vertices[number]; !v.dropped {
			simple = simple && v.stamp != m.stamp
			v.stamp = m.stamp
			m.path = append(m.path, v.Point)
		}
	}
	return simple
}

// border keeps, in place, the edges that part a covered place from one that is not, given the sum of the rises
// beneath each place. They are left in the order of a sweep, with the rise 1 or -1.
func border(edges []edge, covered func(int32) bool) []edge {
	slices.SortFunc(edges, func(e, f edge) int {
		if e.a != f.a {
			return e.a.compare(f.a)
		}
		return cmp.Compare(0, cross(e.a, e.b, f.b))
	})
	merged := edges[:0]
	for _, e := range edges {
		if last := len(merged) - 1; last >= 0 && merged[last].a == e.a && merged[last].b == e.b {
			merged[last].rise += e.rise
		} else {
			merged = append(merged, e)
		}
	}
	above := make([]int32, len(merged))
	kept := merged[:0]
	for i, under := range beneath(merged) {
		e := merged[i]
		var below int32
		if under >= 0 {
			below = above[under]
		}
		above[i] = below + e.rise
		if covered(above[i]) && !covered(below) {
			kept = append(kept, edge{e.a, e.b, 1})
		} else if covered(below) && !covered(above[i]) {
			kept = append(kept, edge{e.a, e.b, -1})
		}
	}
	return kept
}

// beneath returns, for each edge, the one that is next beneath its start, or -1. That is always an earlier one.
// The edges must be in the order of a sweep: by their starts, and from the lowest up.
func beneath(edges []edge) []int32 {
	under := make([]int32, len(edges))
	var active []int32 // the edges that the sweep line cuts, from the lowest up
	for i, e := range edges {
		active = slices.DeleteFunc(active, func(j int32) bool { return edges[j].b.compare(e.a) <= 0 })
		place := sort.Search(len(active), func(k int) bool {
			other := edges[active[k]]
			return cross(other.a, other.b, e.a) < 0
		})
		under[i] = -1
		if place > 0 {
			under[i] = active[place-1]
		}
		active = slices.Insert(active, place, int32(i))
	}
	return under
}
