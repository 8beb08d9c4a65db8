package tiles_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/planar"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

// covers reads a decoded polygon. The decoder tells shells from holes by their winding alone.
func covers(g orb.Geometry, p orb.Point) bool {
	switch g := g.(type) {
	case orb.Polygon:
		return planar.PolygonContains(g, p)
	case orb.MultiPolygon:
		return planar.MultiPolygonContains(g, p)
	}
	return false
}

func TestTilesShowTheGeometry(t *testing.T) {
	const top, slack = 6, 3
	for seed := range uint64(6) {
		r := rand.New(rand.NewPCG(seed, 1))
		var geometries []orb.Geometry
		var features []feature.Feature
		for id := range 20 {
			geometries = append(geometries, anyGeometry(r))
			features = append(features, newFeature(id, "null", geometries[id]))
		}
		s := newSite(t, upTo(top), features...)
		drawnAt := func(p orb.Point, id int) (address, orb.Geometry) {
			a := addressOf(r.IntN(top+1), p)
			for _, f := range s.read(a) {
				if b := f.Geometry.Bound(); min(b.Min[0], b.Min[1]) < -65 || max(b.Max[0], b.Max[1]) > 4096+65 {
					t.Fatalf("seed %d: %s reaches %v", seed, a, b)
				}
				if polygon, ok := f.Geometry.(orb.Polygon); ok && polygon[0].Orientation() != orb.CCW {
					t.Fatalf("seed %d: %s has a shell of negative area", seed, a)
				}
				if f.ID == float64(id) {
					return a, f.Geometry
				}
			}
			return a, nil
		}
		for trial := range 300 {
			id := trial % len(geometries)
			var p orb.Point
			switch g := geometries[id].(type) {
			case orb.Point:
				p = g
			case orb.MultiPoint:
				p = g[r.IntN(2)]
			case orb.LineString:
				part := r.Float64()
				p = orb.Point{g[2][0] + part*(g[3][0]-g[2][0]), g[2][1] + part*(g[3][1]-g[2][1])}
			case orb.Polygon:
				b := g.Bound().Pad(1)
				p = orb.Point{b.Min[0] + r.Float64()*(b.Max[0]-b.Min[0]), b.Min[1] + r.Float64()*(b.Max[1]-b.Min[1])}
			}
			if math.Abs(p[0]) > 180 || math.Abs(p[1]) > 85 {
				continue
			}
			a, drawn := drawnAt(p, id)
			at := a.units(p)
			polygon, ok := geometries[id].(orb.Polygon)
			if !ok {
				if drawn == nil || planar.DistanceFrom(drawn, at) > slack {
					t.Fatalf("seed %d: %s draws feature %d as %v, away from %v", seed, a, id, drawn, at)
				}
				continue
			}
			want, nearEdge := planar.PolygonContains(polygon, p), drawn != nil && planar.DistanceFrom(drawn, at) < slack
			if covers(drawn, at) != want && !nearEdge {
				t.Fatalf("seed %d: %s draws feature %d as %v; covering %v should be %t", seed, a, id, drawn, at, want)
			}
		}
	}
}

func TestIDsAndPropertiesAreKept(t *testing.T) {
	at := orb.Point{1, 1}
	s := newSite(t, upTo(0),
		newFeature(7, `{"a":"é\"\n","b":-3,"c":0.5,"d":true,"e":null,"f":{"g":[1]},"h":1e300}`, at),
		newFeature("way/1", `{"b":"x"}`, at),
		newFeature(-2, `{"id":false}`, orb.Collection{at, orb.LineString{at, at}, orb.Polygon{{at, at, at, at}}}),
		feature.Feature{ID: []byte("8"), Properties: []byte("null"), Geometry: []byte("null")})
	var got []string
	for _, f := range s.read(address{}) {
		got = append(got, fmt.Sprintf("%s %v %v", f.Geometry.GeoJSONType(), f.ID, f.Properties))
	}
	slices.Sort(got)
	if want := []string{
		"LineString <nil> map[_id:-2 id:false]",
		"Point 7 map[a:é\"\n b:-3 c:0.5 d:true f:{\"g\":[1]} h:1e+300]",
		"Point <nil> map[_id:-2 id:false]",
		"Point <nil> map[b:x id:way/1]",
		"Polygon <nil> map[_id:-2 id:false]",
	}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
	const want = `{"bounds":[1,1,1,1],"maxzoom":0,"minzoom":0,"name":"it","result":{"current":true,"version":1},"tilejson":"3.0.0","vector_layers":[` +
		`{"fields":{"_id":"Number","a":"String","b":"Mixed","c":"Number","d":"Boolean","f":"String","h":"Number","id":"Mixed"},"id":"it"}]}`
	if got := string(s.ask("tiles.json").JSON()); got != want {
		t.Errorf("got %s", got)
	}
}

func TestCrowdedTilesAreThinned(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var features []feature.Feature
	for id := range 3000 {
		features = append(features, newFeature(id, fmt.Sprintf(`{"text":"%0300d"}`, id), orb.Point{float64(id)/100 - 15, r.Float64()}))
	}
	s := newSite(t, upTo(0), features...)
	drawn := s.read(address{})
	west := len(slices.DeleteFunc(slices.Clone(drawn), func(f *geojson.Feature) bool { return f.ID.(float64) >= 1500 }))
	if len(drawn) < 1400 || west < len(drawn)*45/100 || west > len(drawn)*55/100 || len(s.notices) != 1 {
		t.Errorf("%d are drawn, %d of them in the west, with the notices %q", len(drawn), west, s.notices)
	}
	s = newSite(t, source.Options{}, features...)
	if len(s.notices) != 0 {
		t.Errorf("the chosen zoom %d has the notices %q", s.topZoom(), s.notices)
	}

	var cloud orb.MultiPoint
	for range 150_000 {
		cloud = append(cloud, orb.Point{float64(r.IntN(360) - 180), float64(r.IntN(160) - 80)})
	}
	s = newSite(t, upTo(0), newFeature(1, "null", cloud), newFeature(2, `{"a":"`+strings.Repeat("x", 600_000)+`"}`, orb.LineString{{0, 0}, {9, 9}}), newFeature(3, "null", orb.Point{}))
	if drawn := s.read(address{}); len(drawn) != 2 || drawn[0].ID != 1.0 || drawn[1].ID != 3.0 {
		t.Errorf("beside one huge feature, %d are drawn", len(drawn))
	}
}

func (s *site) size() (n int64) {
	_ = filepath.WalkDir(s.dir, func(_ string, entry fs.DirEntry, _ error) error {
		n += must(entry.Info()).Size()
		return nil
	})
	return n
}

func TestSizeFollowsTheOutline(t *testing.T) {
	square := newFeature(1, "null", orb.Bound{Min: orb.Point{-100, -60}, Max: orb.Point{100, 60}}.ToPolygon())
	s := newSite(t, upTo(11), square) // which covers a million tiles
	if s.size() > 2<<20 {
		t.Errorf("the store takes %d bytes", s.size())
	}
	inside, outside := s.read(addressOf(11, orb.Point{7, 7})), s.read(addressOf(11, orb.Point{170, 7}))
	if len(inside) != 1 || planar.Area(inside[0].Geometry) != (4096+128)*(4096+128) || len(outside) != 0 {
		t.Errorf("inside is %v, and outside %v", inside, outside)
	}

	wide, small := newSite(t, source.Options{}, square), newSite(t, source.Options{}, newFeature(1, "null", orb.LineString{{0, 0}, {0.1, 0.1}}))
	if wide.topZoom() >= 11 || wide.size() > 1<<20 || small.topZoom() != 14 {
		t.Errorf("a continent gets zoom %d in %d bytes, and a town %d", wide.topZoom(), wide.size(), small.topZoom())
	}
	if _, err := s.Publish(t.Context(), "it", nil, upTo(23)); err == nil || errors.Is(err, source.ErrTooManyTiles) {
		t.Errorf("zoom 23: %v", err)
	}
}

func TestTheRootDoesNotDependOnTheCores(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var features []feature.Feature
	for id := range 100 {
		features = append(features, newFeature(id, fmt.Sprintf(`{"n":%d}`, id%7), anyGeometry(r)))
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := newSite(t, source.Options{}, features...).ask("tiles.json").Digest.Root
	runtime.GOMAXPROCS(8)
	if many := newSite(t, source.Options{}, features...).ask("tiles.json").Digest.Root; one != many {
		t.Error("the roots differ")
	}
}
