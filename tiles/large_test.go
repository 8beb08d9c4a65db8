package tiles_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

// catchUpWithin redraws with little memory.
func (s *site) catchUpWithin(memory int64) {
	s.Memory = memory
	s.catchUp()
	s.Memory = 0
}

func (s *site) sameTiles(want *site, addresses []address) {
	s.Helper()
	for _, a := range addresses {
		if !bytes.Equal(s.ask(a.String()).Tile, want.ask(a.String()).Tile) {
			s.Fatalf("%s has %d features, want %d", a, len(s.read(a)), len(want.read(a)))
		}
	}
}

func TestALayerThatDoesNotFitIsRedrawn(t *testing.T) {
	const top = 3
	r := rand.New(rand.NewPCG(21, 22))
	features := make([]feature.Feature, 3000)
	for id := range features {
		features[id] = newFeature(id, "null", somewhere(r))
	}
	s := newSite(t, upTo(top), features...)
	// Small edits are redrawn through the layer's indexes, and the last from a copy of it.
	for round, n := range []int{1, 1, 1, 2, 3, 1000} {
		var put []feature.Feature
		for _, id := range r.Perm(len(features))[:n] {
			var g orb.Geometry = somewhere(r)
			if n < 10 {
				g = []orb.Geometry{orb.LineString{{180, 10}, {180, 20}}, orb.Polygon{star(r, somewhere(r), 5)}, g}[round%3]
			}
			features[id] = newFeature(id, fmt.Sprintf(`{"round%d":1}`, round), g)
			put = append(put, features[id])
		}
		s.edit(nil, put...)
		s.catchUpWithin(2 << 20)
		s.sameTiles(newSite(t, upTo(top), features...), allTiles(top)[5:]) // zooms 0 and 1 may not fit
		if about := s.ask("tiles.json").JSON(); !bytes.Contains(about, fmt.Appendf(nil, `"round%d"`, round)) || !bytes.Contains(about, []byte(`"current":true`)) {
			t.Fatalf("round %d: the TileJSON is %s", round, about)
		}
	}
}

func TestCrowdedTilesAreAmended(t *testing.T) {
	r := rand.New(rand.NewPCG(23, 24))
	byKey := map[string]feature.Feature{}
	var features []feature.Feature
	for i := range 56_000 {
		id := []any{i, fmt.Sprint("p", i), -i, float64(i) + 0.5}[i%4]
		f := newFeature(id, fmt.Sprintf(`{"text":"%0200d"}`, i), orb.Point{340*r.Float64() - 170, 140*r.Float64() - 70})
		features = append(features, f)
		byKey[f.Key()] = f
	}
	s := newSite(t, source.Options{MaxZoom: new(1), Index: "none"}, features...)
	shown := func() (keys []string) {
		for _, f := range s.read(address{}) {
			id := f.ID
			if id == nil {
				id = f.Properties["id"]
			}
			keys = append(keys, feature.Feature{ID: must(json.Marshal(id))}.Key())
		}
		return keys
	}
	check := func(what string, want []string) {
		t.Helper()
		s.catchUpWithin(48 << 20)
		if got := shown(); !slices.Equal(got, want) {
			t.Fatalf("after %s, the world shows %d features, want %d", what, len(got), len(want))
		}
	}
	first := shown()

	s.edit(first[:8])
	check("deleting some that it showed", first[8:])

	moved := byKey[first[8]]
	moved.Geometry = newFeature(0, "null", orb.Point{0, 0}).Geometry
	moved.Properties = []byte(`{"text":"moved"}`)
	s.edit(nil, moved)
	check("moving one", first[8:])
	if f := s.read(address{})[0]; f.Geometry != (orb.Point{2048, 2048}) || f.Properties["text"] != "moved" {
		t.Errorf("it is drawn as %v", f)
	}

	s.edit(nil, byKey[first[0]])
	check("putting one back", append(first[:1:1], first[8:]...))

	// Once it has lost a twentieth, others take their place.
	gone := first[8 : 8+len(first)/20]
	s.edit(gone)
	s.catchUpWithin(48 << 20)
	features = slices.DeleteFunc(features, func(f feature.Feature) bool { return slices.Contains(first[1:8+len(gone)], f.Key()) })
	s.sameTiles(newSite(t, source.Options{MaxZoom: new(1), Index: "none"}, features...), allTiles(1))
}

func TestTilesThatAnEditLeavesAloneAreNotWritten(t *testing.T) {
	features := scattered(0)
	s := newSite(t, upTo(6), features...)
	size := func() int64 {
		snap := must(s.Store.Current())
		defer snap.Release()
		return snap.LayerSize("it")
	}
	s.edit(nil, features[0])
	before := size()
	s.catchUp()
	s.shows(true, 3)
	if grown := size() - before; grown > 1000 {
		t.Errorf("the store grew by %d bytes", grown)
	}
}

func TestProgressDoesNotChangeTheTiles(t *testing.T) {
	var wiggle orb.LineString
	for i := range 100 {
		wiggle = append(wiggle, orb.Point{float64(i), 0.07 * float64(i%2)})
	}
	line := []feature.Feature{newFeature(1, "null", wiggle)}
	quiet, s := newSite(t, upTo(0), line...), newSite(t, upTo(0))
	s.Progress = func(string) {}
	must(s.Publish(t.Context(), "it", line, upTo(0)))
	s.sameTiles(quiet, allTiles(0))
}
