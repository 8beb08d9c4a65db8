package tiles_test

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// checkValid reports how polygons with whole coordinates break the rules of MVT 2.1 or of OGC Simple Features, or nil.
func checkValid(polygons orb.MultiPolygon) error {
	for i, polygon := range polygons {
		if err := checkPolygon(polygon); err != nil {
			return err
		}
		for _, other := range polygons[:i] {
			for _, ring := range polygon {
				for _, theirs := range other {
					if _, err := touches(ring, theirs); err != nil {
						return err
					}
				}
			}
			if enters(polygon[0], other) || enters(other[0], polygon) {
				return fmt.Errorf("the polygons %v and %v overlap", polygon, other)
			}
		}
	}
	return nil
}

func checkPolygon(polygon orb.Polygon) error {
	// Rings and the points where they touch form a graph. A cycle in it cuts the inside in two.
	parent := map[any]any{}
	root := func(node any) any {
		for parent[node] != nil {
			node = parent[node]
		}
		return node
	}
	for i, ring := range polygon {
		if err := checkRing(ring, i == 0); err != nil {
			return err
		}
		var points []orb.Point
		for j, other := range polygon {
			if j == i {
				continue
			}
			common, err := touches(ring, other)
			if err != nil {
				return err
			}
			for _, p := range common {
				if !slices.Contains(points, p) {
					points = append(points, p)
				}
			}
			for k := 1; i > 0 && k < len(ring); k++ {
				if planar.RingContains(other, middle(ring[k-1], ring[k])) != (j == 0) && !slices.Contains(common, middle(ring[k-1], ring[k])) {
					return fmt.Errorf("the hole %v is on the wrong side of %v", ring, other)
				}
			}
		}
		for _, p := range points {
			if root(p) == root(i) {
				return fmt.Errorf("the inside is cut in two at %v", p)
			}
			parent[root(p)] = root(i)
		}
	}
	return nil
}

func checkRing(ring orb.Ring, shell bool) error {
	if len(ring) < 4 || ring[0] != ring[len(ring)-1] {
		return fmt.Errorf("%v is no ring", ring)
	}
	area := 0.0
	for i := 1; i < len(ring); i++ {
		area += cross(orb.Point{}, ring[i-1], ring[i])
		for j := 1; j < i; j++ {
			common, crosses := meet(ring[i-1], ring[i], ring[j-1], ring[j])
			adjacent := j == i-1 || j == 1 && i == len(ring)-1
			if crosses || ring[i] == ring[j] || len(common) > 0 && !adjacent {
				return fmt.Errorf("a ring meets itself between %v and %v", ring[i-1], ring[i])
			}
		}
	}
	if area == 0 || (area > 0) != shell {
		return fmt.Errorf("%v is wound the wrong way", ring)
	}
	return nil
}

// touches returns the points that two rings have in common. They must not cross, or share more than points.
func touches(a, b orb.Ring) (points []orb.Point, err error) {
	if !a.Bound().Intersects(b.Bound()) {
		return nil, nil
	}
	for i := 1; i < len(a); i++ {
		for j := 1; j < len(b); j++ {
			common, crosses := meet(a[i-1], a[i], b[j-1], b[j])
			if crosses {
				return nil, fmt.Errorf("two rings cross or run together between %v and %v", a[i-1], a[i])
			}
			points = append(points, common...)
		}
	}
	return points, nil
}

// meet returns the ends that lie on both of two segments, and whether these cross or overlap.
func meet(a, b, c, d orb.Point) (common []orb.Point, crosses bool) {
	on := func(from, to, p orb.Point) bool {
		return cross(from, to, p) == 0 && from.Bound().Extend(to).Contains(p)
	}
	for _, p := range [...]orb.Point{a, b, c, d} {
		if on(a, b, p) && on(c, d, p) && !slices.Contains(common, p) {
			common = append(common, p)
		}
	}
	return common, len(common) > 1 || cross(a, b, c)*cross(a, b, d) < 0 && cross(c, d, a)*cross(c, d, b) < 0
}

// enters reports whether the middle of one of a ring's edges is inside a polygon, and not on its border.
func enters(ring orb.Ring, polygon orb.Polygon) bool {
	for i := 1; i < len(ring); i++ {
		if p := middle(ring[i-1], ring[i]); planar.PolygonContains(polygon, p) && planar.DistanceFrom(polygon, p) > 0 {
			return true
		}
	}
	return false
}

func middle(a, b orb.Point) orb.Point { return orb.Point{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2} }

func cross(o, a, b orb.Point) float64 { return (a[0]-o[0])*(b[1]-o[1]) - (a[1]-o[1])*(b[0]-o[0]) }
