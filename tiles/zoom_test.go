package tiles_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
)

func has(text string) func(string) bool {
	return func(notice string) bool { return strings.Contains(notice, text) }
}

// scattered returns features all over the world, whose deep zooms are not cheap: points, or lines that go north.
func scattered(degrees float64) (features []feature.Feature) {
	r := rand.New(rand.NewPCG(13, 14))
	for id := range 400 {
		p := orb.Point{360*r.Float64() - 180, 120*r.Float64() - 60}
		var g orb.Geometry = orb.LineString{p, {p[0], p[1] + degrees}}
		if degrees == 0 {
			g = p
		}
		features = append(features, newFeature(id, "null", g))
	}
	return features
}

func TestTheTopZoomFollowsTheMedianEdge(t *testing.T) {
	for _, c := range []struct {
		degrees  float64
		top      int
		accuracy float64
	}{{0, 11, 3.42}, {0.002, 11, 3.42}, {0.004, 10, 6.84}, {0.02, 8, 27.35}} {
		s := newSite(t, source.Options{}, scattered(c.degrees)...)
		var about geoauth.MetadataResult
		must(0, json.Unmarshal(s.ask("metadata").Result, &about))
		if s.topZoom() != c.top || about.Accuracy != c.accuracy || len(s.notices) > 0 {
			t.Errorf("edges of %v° get zoom %d and %v m, with the notices %q", c.degrees, s.topZoom(), about.Accuracy, s.notices)
		}
	}
}

func TestEditsThatCallForADeeperZoomGetIt(t *testing.T) {
	s := newSite(t, source.Options{}, scattered(0.02)...)
	s.edit(nil, scattered(0)...)
	s.catchUp()
	if s.topZoom() != 11 {
		t.Errorf("the top zoom is %d", s.topZoom())
	}
}

// A heavyTile is one of a layer whose every tile is full.
type heavyTile struct{ content []byte }

func (heavyTile) Bounds() feature.Box       { return feature.Box{} }
func (h heavyTile) Quarter(int) source.Tile { return h }
func (h heavyTile) Draw() source.Drawing    { return source.Drawing{Content: h.content} }

func TestALargeLayerStopsSoonerWithANotice(t *testing.T) {
	s := newSite(t, upTo(0))
	s.Tiler = func([]feature.Feature) (source.Tile, []byte, error) {
		return heavyTile{make([]byte, 400_000)}, []byte("{}"), nil
	}
	receipt := must(s.Publish(t.Context(), "it", []feature.Feature{newFeature(1, "null", orb.Point{})}, source.Options{}))
	const want = "stop at zoom 3, where a vertex may be 875 m from its place; queries are exact, and --max-zoom 11 would make that 3.42 m"
	if *receipt.MaxZoom != 3 || len(receipt.Notices) != 1 || !has(want)(receipt.Notices[0]) {
		t.Errorf("the top zoom is %d, with the notices %q", *receipt.MaxZoom, receipt.Notices)
	}
}

// A zoom that was taken for the top, and was too crowded to be, must not stay as it was drawn.
func TestAChosenZoomIsDrawnLikeOneThatWasAskedFor(t *testing.T) {
	r := rand.New(rand.NewPCG(15, 16))
	var features []feature.Feature
	for id := range 40 {
		text := fmt.Sprintf(`{"text":"%015000d"}`, id)
		features = append(features, newFeature(id, text, orb.Polygon{star(r, orb.Point{0.002 + float64(id)/3000, 0.005}, 0.00002)}))
	}
	chosen := newSite(t, source.Options{}, features...)
	asked := newSite(t, upTo(chosen.topZoom()), features...)
	if chosen.topZoom() <= 14 {
		t.Errorf("the top zoom is %d", chosen.topZoom())
	}
	for z := range chosen.topZoom() + 1 {
		if a := addressOf(z, orb.Point{0.005, 0.005}).String(); !bytes.Equal(chosen.ask(a).Tile, asked.ask(a).Tile) {
			t.Errorf("%s differs", a)
		}
	}
}

func TestTheFirstReleasesTilesAreAllRedrawn(t *testing.T) {
	const fixture = "../cmd/gisd/testdata/format1/"
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(fixture+"store")))
	old := &source.Source{Store: must(store.Open(dir)), Key: must(source.ParseKey(string(must(os.ReadFile(fixture + "source.key")))))}
	defer old.Store.Close()
	var features []feature.Feature
	old.Tiler = func(all []feature.Feature) (source.Tile, []byte, error) {
		features = all
		return tiles.Render(all)
	}
	far := newFeature("far", "null", orb.Point{-170, -70})
	must(old.Edit(t.Context(), "shapes", []feature.Feature{far}, nil, source.Options{}))
	must(0, old.CatchUp(t.Context()))
	must(old.Publish(t.Context(), "it", features, upTo(2)))
	snap := must(old.Store.Current())
	defer snap.Release()
	content := func(layer string, a address) []byte {
		q := must(geoauth.ParseQuery("/collections/"+layer+"/"+a.String(), nil))
		tile := must(geoauth.Verify(must(snap.Answer(nil, q, nil)).Body, q, geoauth.Trust{Keys: []geoauth.PublicKey{old.Key.Public()}})).Tile
		_, after, _ := bytes.Cut(tile, []byte(layer))
		return after
	}
	for _, a := range allTiles(2) {
		if !bytes.Equal(content("shapes", a), content("it", a)) {
			t.Errorf("%s is not as a fresh drawing has it", a)
		}
	}
}
