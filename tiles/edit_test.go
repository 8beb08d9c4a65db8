package tiles_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
)

func (s *site) edit(remove []string, put ...feature.Feature) {
	must(s.Edit(s.Context(), "it", put, remove, source.Options{}))
}

func (s *site) catchUp() { must(0, s.CatchUp(s.Context())) }

func (s *site) shows(current bool, version int) {
	s.Helper()
	if got := string(s.ask("tiles/0/0/0.mvt").Result); got != fmt.Sprintf(`{"current":%t,"version":%d}`, current, version) {
		s.Fatalf("the result is %s", got)
	}
}

func TestRedrawnTilesEqualAFreshPublish(t *testing.T) {
	const top = 4
	r, features := rand.New(rand.NewPCG(5, 6)), map[string]feature.Feature{}
	s := newSite(t, upTo(top))
	for round := range 12 {
		for range 1 + r.IntN(3) {
			id := fmt.Sprint(r.IntN(12))
			if _, ok := features[id]; ok && r.IntN(2) == 0 {
				delete(features, id)
				s.edit([]string{id})
			} else {
				features[id] = newFeature(id, fmt.Sprintf(`{"round":%d}`, round), anyGeometry(r))
				s.edit(nil, features[id])
			}
		}
		if round == 6 { // more boxes than one edit notes
			var many []feature.Feature
			for id := 100; id < 400; id++ {
				many = append(many, newFeature(id, "null", somewhere(r)))
				features[fmt.Sprint(id)] = many[len(many)-1]
			}
			s.edit(nil, many...)
		}
		s.Source = &source.Source{Store: must(store.Open(s.dir)), Key: s.Key, Tiler: tiles.Render} // a restart
		t.Cleanup(s.Store.Close)
		s.catchUp()
		fresh := newSite(t, upTo(top), slices.Collect(maps.Values(features))...)
		for _, a := range allTiles(top) {
			if !bytes.Equal(s.ask(a.String()).Tile, fresh.ask(a.String()).Tile) {
				t.Fatalf("round %d: %s is %v, want %v", round, a, s.read(a), fresh.read(a))
			}
		}
	}
}

// watch has the site's Tiler call before when it starts, and counts the tiles that it draws.
func (s *site) watch(before func()) *atomic.Int64 {
	drawn := new(atomic.Int64)
	s.Tiler = func(features []feature.Feature) (source.Tile, []byte, error) {
		before()
		world, fields, err := tiles.Render(features)
		return counted{world, drawn}, fields, err
	}
	return drawn
}

type counted struct {
	source.Tile
	drawn *atomic.Int64
}

func (c counted) Quarter(i int) source.Tile { return counted{c.Tile.Quarter(i), c.drawn} }

func (c counted) Draw() source.Drawing {
	c.drawn.Add(1)
	return c.Tile.Draw()
}

func TestTilesSayWhichVersionTheyShow(t *testing.T) {
	point := func(id int) feature.Feature { return newFeature(id, "null", orb.Point{30 * float64(id), 30}) }
	s := newSite(t, upTo(8), newFeature(0, "null", orb.LineString{{-170, -60}, {170, -50}}))
	s.shows(true, 1)
	drawn := s.watch(func() {})
	s.edit(nil, point(1))
	s.edit(nil, point(2))
	s.shows(false, 1)
	if len(s.read(address{})) != 1 || drawn.Load() != 0 {
		t.Error("an edit drew tiles")
	}
	s.catchUp()
	s.catchUp()
	s.shows(true, 4)
	if len(s.read(address{})) != 3 || drawn.Load() > 2*9 {
		t.Errorf("%d tiles were drawn for two points", drawn.Load())
	}

	// An edit that comes while tiles are drawn stays noted.
	s.edit(nil, point(3))
	s.watch(func() { s.edit(nil, point(4)) })
	s.catchUp()
	s.shows(false, 5)
	s.watch(func() {})
	s.catchUp()
	s.shows(true, 8)
	if len(s.read(addressOf(8, orb.Point{120, 30}))) != 1 {
		t.Error("the later edit is not drawn")
	}

	// A layer that is replaced meanwhile gets none of the old one's tiles.
	s.edit(nil, point(5))
	s.watch(func() {
		s.Tiler = tiles.Render
		must(s.Publish(t.Context(), "it", nil, upTo(8)))
		s.edit(nil, point(1))
	})
	s.catchUp()
	s.shows(false, 10)
	if len(s.read(address{})) != 0 {
		t.Error("old tiles were put into the new layer")
	}
}

func TestALayerThatOutgrowsItsZoomGetsAnother(t *testing.T) {
	s := newSite(t, source.Options{})
	s.edit(nil, newFeature(1, "null", orb.Bound{Min: orb.Point{-170, -80}, Max: orb.Point{170, 80}}.ToPolygon()))
	s.catchUp()
	s.shows(true, 3)
	if s.topZoom() >= 14 || len(s.read(addressOf(s.topZoom(), orb.Point{}))) != 1 {
		t.Errorf("the top zoom is %d", s.topZoom())
	}
}
