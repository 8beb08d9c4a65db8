package source

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
)

func version(s *Source) uint64 { return must(signed(s, s.Key)).Version }

// generate returns n features, and the ids of those that are to be removed. Ids are shuffled.
func generate(n int, geometry func(i int) (text string, remove bool)) (features []feature.Feature, ids []string) {
	for i, id := range rand.New(rand.NewPCG(1, 1)).Perm(n) {
		text, remove := geometry(i)
		features = append(features, feature.Feature{ID: fmt.Append(nil, id), Properties: []byte("null"), Geometry: []byte(text)})
		if remove {
			ids = append(ids, fmt.Sprint(id))
		}
	}
	return features, ids
}

// gridPoint is point i of a grid with 80 to a row.
func gridPoint(i int) string {
	return fmt.Sprintf(`{"coordinates":[%d,%d],"type":"Point"}`, i%80, i/80)
}

func square(half int) string {
	return fmt.Sprintf(`{"coordinates":[[[-%[1]g,-%[1]g],[%[1]g,-%[1]g],[%[1]g,%[1]g],[-%[1]g,%[1]g],[-%[1]g,-%[1]g]]],"type":"Polygon"}`, float64(half+1)/16)
}

func TestRemovedFeaturesLeaveProofsOnceCaughtUp(t *testing.T) {
	check := func(name string, features []feature.Feature, remove []string, requests ...string) {
		s, ctx := newSource(t), t.Context()
		must(s.Publish(ctx, "a", features, Options{}))
		edited := must(s.Edit(ctx, "a", nil, remove, Options{})).Digest.Version
		var before []int
		for _, request := range requests {
			before = append(before, ask(s, request).ProofSize)
		}
		must(0, s.CatchUp(ctx))
		for i, request := range requests {
			if after := ask(s, request).ProofSize; after > 10_000 || before[i] < 2*after {
				t.Errorf("%s: %s has a proof of %d bytes, after %d", name, request, after, before[i])
			}
		}
		must(0, s.CatchUp(ctx))
		if version(s) != edited+1 {
			t.Errorf("%s: catching up made %d versions", name, version(s)-edited)
		}
		must(s.Edit(ctx, "a", features[:1], nil, Options{IfVersion: edited}))
	}
	features, remove := generate(4000, func(i int) (string, bool) { return gridPoint(i), i%80 < 20 && i/80 < 20 })
	check("a block", features, remove, "items?bbox=0,0,19,19", "nearest?point=0,0")
	features, remove = generate(4000, func(i int) (string, bool) { return gridPoint(i), i%80/4 == 9 })
	check("a thin strip", features, remove, "items?bbox=36,0,39,50")
	remove = nil
	for id := range 300 {
		remove = append(remove, fmt.Sprint(id))
	}
	check("the first ids", features, remove, "items?limit=1")
	features, remove = generate(500, func(i int) (string, bool) { return square(i), i < 200 })
	check("nested polygons", features, remove, "ray?from=0,0&toward=1,2", "crossings?from=0,0&to=12,1")
	features, remove = generate(500, func(i int) (string, bool) {
		if i < 200 {
			return square(i), true
		}
		return gridPoint(i + 2000), false
	})
	check("stacked polygons", features, remove, "locate?point=0,0")
	features, remove = generate(4, func(i int) (string, bool) {
		teeth := "[0,0]"
		for k := 1; k < 3000 && i == 0; k++ {
			teeth += fmt.Sprintf(",[%g,%d]", float64(k)/64, k%2*9)
		}
		return `{"coordinates":[` + teeth + `,[60,9]],"type":"LineString"}`, i == 0
	})
	check("one zigzag", features, remove, "ray?from=0,8&toward=1,8")
}

func TestScatteredRemovalsPurgeNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	features, remove := generate(4000, func(i int) (string, bool) { return gridPoint(i), rng.IntN(10) == 0 })
	s, ctx := newSource(t), t.Context()
	must(s.Publish(ctx, "a", features, Options{}))
	edited := must(s.Edit(ctx, "a", nil, remove, Options{})).Digest.Version
	must(0, s.CatchUp(ctx))
	if version(s) != edited {
		t.Errorf("%d scattered removals were purged", len(remove))
	}
}

func TestALayerRestsBetweenPurges(t *testing.T) {
	features, remove := generate(1000, func(i int) (string, bool) { return gridPoint(i), i < 400 })
	s, ctx := newSource(t), t.Context()
	must(s.Publish(ctx, "a", features, Options{}))
	must(s.Edit(ctx, "a", nil, remove[:200], Options{}))
	must(0, s.CatchUp(ctx))
	s.layers.update("a", func(state *layerState) { state.rest(restCredit + time.Hour) })
	edited := must(s.Edit(ctx, "a", nil, remove[200:], Options{})).Digest.Version
	must(0, s.CatchUp(ctx))
	if version(s) != edited {
		t.Error("a resting layer was purged")
	}
	woken := time.Now()
	s.layers.update("a", func(state *layerState) { state.rested = woken })
	must(0, s.CatchUp(ctx))
	if state := s.layers.of("a"); version(s) != edited+1 || state.rested.Sub(woken) < 100_000*restPerByte {
		t.Errorf("version %d after %d, and a rest of %s", version(s), edited, state.rested.Sub(woken))
	}
}

func TestAPurgeDoesNotUndoPublishingAgain(t *testing.T) {
	features, remove := generate(1000, func(i int) (string, bool) { return gridPoint(i), i < 200 })
	s, ctx := newSource(t), t.Context()
	must(s.Publish(ctx, "a", features, Options{}))
	must(s.Edit(ctx, "a", nil, remove, Options{}))
	must(0, s.eachLayer(s.survey)(ctx))
	job := must(s.beginMerge(ctx, "a", false))
	must(s.Publish(ctx, "a", features, Options{}))
	must(s.Edit(ctx, "a", nil, remove[:1], Options{}))
	if err := job.run(ctx); !errors.Is(err, layerbuild.ErrOvertaken) {
		t.Errorf("got %v", err)
	}
	if got := len(ask(s, "items?limit=1000").Features); got != len(features)-1 {
		t.Errorf("%d features are left", got)
	}
}

// A blankTile covers the world, and draws the same bytes everywhere.
type blankTile struct{}

func (blankTile) Bounds() feature.Box { return feature.Box{W: -180, S: -90, E: 180, N: 90} }
func (blankTile) Quarter(int) Tile    { return blankTile{} }
func (blankTile) Draw() Drawing       { return Drawing{Content: []byte{0x1a, 1, 't'}} }

func TestAPurgeFreesTheOldSegmentsAndKeepsTheTiles(t *testing.T) {
	features, remove := generate(1000, func(i int) (string, bool) { return gridPoint(i), i < 200 })
	dir, ctx, zoom := t.TempDir(), t.Context(), 1
	s := &Source{Store: must(store.Open(dir)), Key: must(GenerateKey("maps.example"))}
	defer s.Store.Close()
	s.Tiler = func([]feature.Feature) (Tile, []byte, error) { return blankTile{}, []byte("{}"), nil }
	size := func() (bytes int64) {
		for _, entry := range must(os.ReadDir(filepath.Join(dir, "objects"))) {
			bytes += must(entry.Info()).Size()
		}
		return bytes
	}
	must(s.Publish(ctx, "a", features, Options{MaxZoom: &zoom}))
	published := size()
	must(s.Edit(ctx, "a", nil, remove, Options{}))
	must(0, s.CatchUp(ctx))
	if size() >= published {
		t.Errorf("the store has grown from %d bytes to %d", published, size())
	}
	if tile := ask(s, "tiles/1/1/0.mvt"); tile.Missing != "" {
		t.Errorf("the %s is missing", tile.Missing)
	}
}
