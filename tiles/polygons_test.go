package tiles_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/geoauth/gisd/geoauth/feature"
)

// polygons returns the features of a tile, which must all be valid polygons.
func (s *site) polygons(a address) (drawn []orb.MultiPolygon) {
	s.Helper()
	for _, f := range s.read(a) {
		polygons, ok := f.Geometry.(orb.MultiPolygon)
		if !ok {
			polygons = orb.MultiPolygon{f.Geometry.(orb.Polygon)}
		}
		if err := checkValid(polygons); err != nil {
			s.Fatalf("%s, feature %v: %v", a, f.ID, err)
		}
		drawn = append(drawn, polygons)
	}
	return drawn
}

func TestClippedPolygonsAreValid(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 4 {
		var features []feature.Feature
		for id := range 3 {
			features = append(features, newFeature(id, "null", orb.Polygon{scribble(r, 170, 5), scribble(r, 170, 5)}))
		}
		s := newSite(t, upTo(3), features...)
		for _, a := range allTiles(3) {
			s.polygons(a)
		}
	}
}

func TestARingIsSplitAtTheClipEdge(t *testing.T) {
	horseshoe := orb.Polygon{{{-20, 10}, {20, 10}, {20, 20}, {-10, 20}, {-10, 30}, {20, 30}, {20, 40}, {-20, 40}, {-20, 10}}}
	s := newSite(t, upTo(1), newFeature(1, "null", horseshoe))
	if drawn := s.polygons(address{1, 1, 0}); len(drawn[0]) != 2 {
		t.Errorf("its two ends are drawn as %v", drawn)
	}
}

func TestNeighboursAgreeAtEveryZoom(t *testing.T) {
	const top, size = 5, 20
	r := rand.New(rand.NewPCG(9, 10))
	var features []feature.Feature
	for id, stripe := range stripes(r, size) {
		features = append(features, newFeature(id, "null", stripe))
	}
	s := newSite(t, upTo(top), features...)
	for z := range top + 1 {
		a := addressOf(z, orb.Point{8, 8})
		drawn := s.polygons(a)
		for _, polygon := range slices.Concat(drawn...) {
			for _, vertex := range polygon[0] {
				p := orb.Point{vertex[0] + r.Float64() - 0.5, vertex[1] + r.Float64() - 0.5}
				inland := orb.Bound{Min: a.units(orb.Point{0, size}), Max: a.units(orb.Point{size, 0})}.Pad(-2)
				if !inland.Contains(p) || min(p[0], p[1]) < 0 || max(p[0], p[1]) > 4096 {
					continue
				}
				if over := slices.DeleteFunc(slices.Clone(drawn), func(f orb.MultiPolygon) bool { return !covers(f, p) }); len(over) != 1 {
					t.Fatalf("%s: %d features cover %v", a, len(over), p)
				}
			}
		}
	}
}

func TestOnlyTheTopZoomKeepsEveryVertex(t *testing.T) {
	var zigzag orb.LineString // by one unit of zoom 1
	for i := range 20 {
		zigzag = append(zigzag, orb.Point{10 + float64(i), float64(i%2) * 180 / 4096})
	}
	polygon := orb.Polygon{slices.Concat(orb.Ring(zigzag), orb.Ring{{20, 20}, zigzag[0]})}
	for top, simplified := range map[int]bool{1: false, 2: true} {
		s := newSite(t, upTo(top), newFeature(1, "null", zigzag), newFeature(2, "null", polygon))
		drawn := s.read(address{1, 1, 0})
		for _, f := range drawn {
			strays := func(p orb.Point) bool { return planar.DistanceFrom(f.Geometry, address{1, 1, 0}.units(p)) > 0.72 }
			if len(drawn) != 2 || slices.ContainsFunc(zigzag, strays) != simplified {
				t.Errorf("under the top zoom %d, zoom 1 has %v", top, f.Geometry)
			}
		}
	}
}

func TestTanglesAreDrawnOneByOne(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	anywhere := func() orb.Point { return orb.Point{340*r.Float64() - 170, 1.9 * r.Float64()} }
	var features []feature.Feature
	for id := range 300 {
		first := anywhere()
		features = append(features, newFeature(id, "null", orb.Polygon{{first, anywhere(), anywhere(), first}}))
	}
	drawn := newSite(t, upTo(0), features...).polygons(address{})
	if len(drawn) != 300 || slices.ContainsFunc(drawn, func(f orb.MultiPolygon) bool { return len(f[0][0]) > 6 }) {
		t.Errorf("%d triangles are drawn, or some have the vertices of others", len(drawn))
	}

	// One that is too tangled by itself loses detail, and the publisher is told.
	var knot orb.Ring
	for range 400 {
		knot = append(knot, anywhere())
	}
	s := newSite(t, upTo(0), newFeature(1, "null", orb.Polygon{append(knot, knot[0])}))
	if len(s.read(address{})) != 1 || !slices.ContainsFunc(s.notices, has("simplified or left out")) {
		t.Errorf("the notices are %q", s.notices)
	}
}

func TestALineAlongTheAntimeridianIsOnBothSides(t *testing.T) {
	for _, side := range []float64{180, -180} {
		s := newSite(t, upTo(3))
		s.edit(nil, newFeature(1, "null", orb.LineString{{side * 0.9, 10}, {side, 10}, {side, 20}, {side, 30}}))
		s.catchUp()
		for z := range 4 {
			for _, p := range []orb.Point{{180, 25}, {-180, 25}} {
				a := addressOf(z, p)
				if drawn := s.read(a); len(drawn) != 1 || math.Round(planar.DistanceFrom(drawn[0].Geometry, a.units(p))) != 0 {
					t.Errorf("%s lacks the line along %v°", a, side)
				}
			}
		}
		s.edit([]string{"1"})
		s.catchUp()
		if len(s.read(addressOf(3, orb.Point{-side, 25}))) != 0 {
			t.Errorf("the line along %v° outlives its feature", side)
		}
	}
}
