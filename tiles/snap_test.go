package tiles_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/geoauth/gisd/tiles/internal/snap"
)

// rounded rounds features, and fails unless each comes out valid.
func rounded(t *testing.T, features []orb.MultiPolygon, simplify bool) (drawn []orb.MultiPolygon) {
	t.Helper()
	var m snap.Map
	m.Reset()
	for _, f := range features {
		m.Begin()
		for _, polygon := range f {
			for i, ring := range polygon {
				var positions []snap.Point
				for _, p := range ring {
					positions = append(positions, snap.Fine(p[0], p[1]))
				}
				m.Add(positions, i > 0)
			}
		}
	}
	if !m.Round() {
		t.Fatalf("gave up on %v", features)
	}
	if simplify {
		m.Simplify()
	}
	for i := range features {
		var polygons orb.MultiPolygon
		for _, points := range m.Rings(i) {
			var ring orb.Ring
			for _, p := range append(slices.Clone(points), points[0]) {
				ring = append(ring, orb.Point{float64(p.X), float64(p.Y)})
			}
			if ring.Orientation() == orb.CCW {
				polygons = append(polygons, nil)
			}
			polygons[len(polygons)-1] = append(polygons[len(polygons)-1], ring)
		}
		if err := checkValid(polygons); err != nil {
			t.Fatalf("%v is drawn as %v: %v", features[i], polygons, err)
		}
		drawn = append(drawn, polygons)
	}
	return drawn
}

func coversOddly(f orb.MultiPolygon, p orb.Point) bool {
	return slices.ContainsFunc(f, func(polygon orb.Polygon) bool {
		odd := false
		for _, ring := range polygon {
			odd = odd != planar.RingContains(ring, p)
		}
		return odd
	})
}

// scribble returns a ring that crosses and retraces itself, with its vertices on a lattice.
func scribble(r *rand.Rand, size, step float64) (ring orb.Ring) {
	coordinate := func() float64 { return step * math.Round(size*(r.Float64()-0.5)/step) }
	for range 1 + r.IntN(9) {
		p := orb.Point{coordinate(), coordinate()}
		if len(ring) > 0 && r.IntN(4) == 0 {
			axis := r.IntN(2)
			p[axis] = ring[r.IntN(len(ring))][axis]
		}
		ring = append(ring, p)
	}
	return append(ring, ring[0])
}

func TestAnyRingsBecomeValidPolygonsOfTheSameArea(t *testing.T) {
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 1))
		size := []float64{3, 8, 40, 8000}[r.IntN(4)]
		step := []float64{0.01, 0.5, 1, size / 4}[r.IntN(4)] // halves are on the sides and corners of pixels
		features := make([]orb.MultiPolygon, 1+r.IntN(2))
		for i := range features {
			for range 1 + r.IntN(2) {
				var polygon orb.Polygon
				for range 1 + r.IntN(3) {
					polygon = append(polygon, scribble(r, size, step))
				}
				features[i] = append(features[i], polygon)
			}
		}
		simplify := seed%2 == 0
		slack := 0.72
		if simplify {
			slack++
		}
		for i, drawn := range rounded(t, features, simplify) {
			for range 20 {
				p := orb.Point{size * (r.Float64() - 0.5), size * (r.Float64() - 0.5)}
				if coversOddly(drawn, p) != coversOddly(features[i], p) && planar.DistanceFrom(features[i], p) > slack {
					t.Fatalf("seed %d: %v is drawn as %v, which differs at %v", seed, features[i], drawn, p)
				}
			}
		}
	}
}

// stripes cuts a square from 0 to size into stripes, along wavy borders that come very close to each other.
func stripes(r *rand.Rand, size float64) (features []orb.MultiPolygon) {
	const count, steps = 7, 40
	var borders [count + 1]orb.Ring
	for i := range steps + 1 {
		for j := range borders {
			y := size * float64(j) / count
			if j > 0 && j < count {
				y += size / count * 0.49 * math.Sin(float64(i*j)/9+r.Float64())
			}
			borders[j] = append(borders[j], orb.Point{size * float64(i) / steps, y})
		}
	}
	for j := range count {
		back := borders[j+1].Clone()
		back.Reverse()
		ring := slices.Concat(borders[j], back)
		start := r.IntN(len(ring))
		ring = slices.Concat(ring[start:], ring[:start+1])
		if r.IntN(2) == 0 {
			ring.Reverse()
		}
		features = append(features, orb.MultiPolygon{{ring}})
	}
	return features
}

func TestNeighboursNeitherOverlapNorPart(t *testing.T) {
	vertices := map[bool]int{}
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 2))
		size := float64(6 + r.IntN(100))
		features := stripes(r, size)
		for _, simplify := range []bool{false, true} {
			drawn := rounded(t, features, simplify)
			for _, polygon := range slices.Concat(drawn...) {
				vertices[simplify] += len(polygon[0])
			}
			for range 300 {
				p := orb.Point{1 + (size-2)*r.Float64(), 1 + (size-2)*r.Float64()}
				over := slices.DeleteFunc(slices.Clone(drawn), func(f orb.MultiPolygon) bool { return !coversOddly(f, p) })
				if len(over) != 1 {
					t.Fatalf("seed %d: %v is covered by %v", seed, p, over)
				}
			}
		}
	}
	if vertices[true] > vertices[false]/2 {
		t.Errorf("simplifying keeps %d of %d vertices", vertices[true], vertices[false])
	}
}

func TestABorderIsNotMovedOverAnother(t *testing.T) {
	// The chord of the notch would pass through the tip of the triangle.
	notched := orb.MultiPolygon{{{{0, 0}, {10, -1}, {20, 0}, {20, -9}, {0, -9}, {0, 0}}}}
	triangle := orb.MultiPolygon{{{{10, 0}, {15, 9}, {5, 9}, {10, 0}}}}
	if alone := rounded(t, []orb.MultiPolygon{notched}, true); len(alone[0][0][0]) != 5 {
		t.Errorf("alone, it is drawn as %v", alone)
	}
	if both := rounded(t, []orb.MultiPolygon{notched, triangle}, true); len(both[0][0][0]) != 6 {
		t.Errorf("beside the triangle, it is drawn as %v", both)
	}
}

func TestAVertexOnANeighboursEdgeIsShared(t *testing.T) {
	drawn := rounded(t, []orb.MultiPolygon{
		{{{{0, 0}, {100, 25}, {100, 0}, {0, 0}}}},
		{{{{0, 0}, {49, 12.25}, {49, 50}, {0, 0}}}},
	}, true)
	if !slices.Contains(drawn[0][0][0], orb.Point{49, 12}) {
		t.Errorf("they are drawn as %v", drawn)
	}
}

func TestLinesMoveByTheToleranceAtMost(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	before, after := 0, 0
	for range 300 {
		line := []snap.Point{{}}
		for i := range r.IntN(40) {
			line = append(line, snap.Point{X: line[i].X + r.Int32N(5) - 2, Y: line[i].Y + r.Int32N(3) - 1})
		}
		simple := snap.SimplifyLine(slices.Clone(line), 2)
		path := orb.LineString{{}}
		for _, p := range simple {
			path = append(path, orb.Point{float64(p.X), float64(p.Y)})
		}
		strays := func(p snap.Point) bool {
			return planar.DistanceFrom(path, orb.Point{float64(p.X), float64(p.Y)}) > 2.0001
		}
		if simple[0] != line[0] || simple[len(simple)-1] != line[len(line)-1] || slices.ContainsFunc(line, strays) {
			t.Fatalf("%v becomes %v", line, simple)
		}
		before += len(line)
		after += len(simple)
	}
	if after > before/3 {
		t.Errorf("%d of %d vertices are kept", after, before)
	}
}
