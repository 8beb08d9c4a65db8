package pyramidbuild_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/mvt"
	"github.com/paulmach/orb/geojson"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid/pyramidbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
	"github.com/geoauth/gisd/tiles"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A drawn is a written pyramid.
type drawn struct {
	*pyramidbuild.Plan
	root   hashdag.Link
	space  *hashdag.Space
	fields string
}

func draw(t *testing.T, tiler pyramidbuild.Tiler, features []feature.Feature, top int, memory int64) drawn {
	t.Helper()
	o := pyramidbuild.Options{Tiler: tiler, Budget: budget.Budget{Memory: memory, Dir: t.TempDir()}}
	d := drawn{Plan: must(pyramidbuild.Draw(t.Context(), spool.Of(features), top, o))}
	defer d.Close()
	sink := new(hashdag.Memory)
	w := hashdag.NewWriter(sink)
	d.root = must(d.Write(w))
	must(0, w.Close())
	d.space = sink.Space()
	must(0, d.space.Read(func(r *hashdag.Reader) { d.fields = string(pyramid.Open(r, d.root.Ref).Fields()) }))
	return d
}

func (d drawn) content(z, x, y int) (content []byte) {
	must(0, d.space.Read(func(r *hashdag.Reader) { content = pyramid.Open(r, d.root.Ref).Take(z, x, y) }))
	return content
}

func decode(content []byte) []*geojson.Feature {
	layer := append([]byte("\x78\x02\x0a\x01a"), content...) // version 2, and a name
	tile := append(hashdag.AppendInt([]byte{0x1a}, len(layer)), layer...)
	return must(mvt.Unmarshal(tile))[0].Features
}

func newFeature(id any, properties string, g orb.Geometry) feature.Feature {
	geometry, _, err := feature.AppendCanonical(nil, must(geojson.NewGeometry(g).MarshalJSON()))
	return feature.Feature{ID: fmt.Appendf(nil, "%#v", id), Properties: []byte(properties), Geometry: must(geometry, err)}
}

func circle(at orb.Point, radius float64, vertices int) (ring orb.Ring) {
	for i := range vertices {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(vertices))
		ring = append(ring, orb.Point{min(max(at[0]+radius*cos, -180), 180), min(max(at[1]+radius*sin, -90), 90)})
	}
	return append(ring, ring[0])
}

// medley returns features of all kinds, many of them on the sides of tiles and of the world.
func medley(seed uint64, n int) (features []feature.Feature) {
	r := rand.New(rand.NewPCG(seed, 1))
	for i := range n {
		at := orb.Point{360*r.Float64() - 180, 160*r.Float64() - 80}
		if r.IntN(8) == 0 {
			at[0] = 45 * float64(r.IntN(9)-4)
		}
		size := math.Exp2(8*r.Float64() - 5)
		ring := circle(at, size, 3+r.IntN(8))
		geometries := []orb.Geometry{
			at, orb.MultiPoint(ring), orb.LineString(ring), orb.LineString{at, {at[0], at[1] + size}},
			orb.Polygon{ring, circle(at, size/3, 4)}, orb.Collection{at, orb.Polygon{ring}}, orb.MultiPoint{},
		}
		var id any = i
		if i%3 == 0 {
			id = fmt.Sprint("f", i)
		}
		properties := fmt.Sprintf(`{"n":%d}`, i%50)
		if i == n-1 {
			properties = `{"last":true,"n":"text"}`
		}
		features = append(features, newFeature(id, properties, geometries[r.IntN(len(geometries))]))
	}
	return features
}

// plain is the usual Tiler as another program's would be: with only the documented methods, which it holds to their order.
func plain(features []feature.Feature) (pyramidbuild.Tile, []byte, error) {
	world, fields, err := tiles.Render(features)
	return &plainTile{Tile: world}, fields, err
}

type plainTile struct {
	pyramidbuild.Tile
	drawn bool
}

func (p *plainTile) Draw() pyramidbuild.Drawing {
	if p.drawn {
		panic("a tile is drawn twice")
	}
	p.drawn = true
	return p.Tile.Draw()
}

func (p *plainTile) Quarter(i int) pyramidbuild.Tile {
	if !p.drawn {
		panic("a tile is split before it is drawn")
	}
	return &plainTile{Tile: p.Tile.Quarter(i)}
}

func TestTilesThatFitAreAsInMemory(t *testing.T) {
	const top = 4
	for i, tiler := range []pyramidbuild.Tiler{tiles.Render, plain} {
		features := medley(uint64(i), 4000)
		want, got := draw(t, tiler, features, top, 0), draw(t, tiler, features, top, 2<<20)
		if got.fields != want.fields || !strings.Contains(got.fields, `"n":"Mixed"`) || got.Thinned != 0 {
			t.Errorf("the fields are %s, want %s; %d tiles are thinned", got.fields, want.fields, got.Thinned)
		}
		for z := 2; z <= top; z++ {
			for i := range 1 << (2 * z) {
				if x, y := i>>z, i%(1<<z); !bytes.Equal(got.content(z, x, y), want.content(z, x, y)) {
					t.Fatalf("tile %d/%d/%d differs", z, x, y)
				}
			}
		}
		if few, all := len(decode(got.content(0, 0, 0))), len(decode(want.content(0, 0, 0))); few >= all || few < all/10 {
			t.Errorf("the world shows %d features of %d", few, all)
		}
	}
}

// The layer does not fit, but each tile does once it is rounded. Most are sampled, some from the tile above.
func TestASampledPyramidIsAsInMemory(t *testing.T) {
	var features []feature.Feature
	for i := range 6 {
		features = append(features, newFeature(i, "null", orb.Polygon{circle(orb.Point{float64(7*i - 20), 30}, 1, 3000)}))
	}
	if draw(t, tiles.Render, features, 11, 3<<20).root.Label != draw(t, tiles.Render, features, 11, 0).root.Label {
		t.Error("the pyramids differ")
	}
}

func TestTheLabelDoesNotDependOnTheCores(t *testing.T) {
	features := medley(3, 1500)
	want := draw(t, tiles.Render, features, 5, 1<<20).root.Label
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if draw(t, tiles.Render, features, 5, 1<<20).root.Label != want {
		t.Error("the labels differ")
	}
}

// towns returns points of which most are in three towns, and a tenth at one spot.
func towns(n int) (features []feature.Feature) {
	r := rand.New(rand.NewPCG(4, 5))
	for i := range n {
		spread := []float64{0, 4, 0.05, 0.05, 0.05, 0.05, 0.05, 0.2, 0.2, 0.2}[i%10]
		at := orb.Point{10 + float64(i%10%3) + spread*r.NormFloat64(), 50 + spread*r.NormFloat64()}
		features = append(features, feature.Feature{
			ID: fmt.Append(nil, i), Properties: fmt.Appendf(nil, `{"name":"place %d"}`, i),
			Geometry: fmt.Appendf(nil, `{"coordinates":[%.6f,%.6f],"type":"Point"}`, at[0], at[1]),
		})
	}
	return features
}

func TestCrowdedTilesKeepTheSameFeatures(t *testing.T) {
	features := towns(80_000)
	want, got := draw(t, tiles.Render, features, 3, 0), draw(t, tiles.Render, features, 3, 64<<20)
	if got.root.Label != want.root.Label || got.Thinned != want.Thinned || got.Thinned == 0 {
		t.Errorf("the pyramids differ, and have %d and %d thinned tiles", got.Thinned, want.Thinned)
	}
}

func TestASampleFindsTheTopZoom(t *testing.T) {
	for name, features := range map[string][]feature.Feature{"towns": towns(6000), "medley": medley(6, 900)} {
		want, got := draw(t, tiles.Render, features, pyramidbuild.AutoZoom, 0), draw(t, tiles.Render, features, pyramidbuild.AutoZoom, 2<<20)
		if got.Top != want.Top || got.Wanted != want.Wanted {
			t.Errorf("%s: the top zoom is %d for %d, want %d for %d", name, got.Top, got.Wanted, want.Top, want.Wanted)
		}
	}
}

func TestDetailGoesBeforeFeaturesDo(t *testing.T) {
	var features []feature.Feature
	for i := range 40 {
		at := orb.Point{float64(i%8*20 - 70), float64(i/8*20 - 40)}
		features = append(features, newFeature(i, "null", orb.Polygon{circle(at, 0.5, 2000), circle(at, 0.2, 50)}))
	}
	want := draw(t, tiles.Render, features, 1, 0)
	// Only vertices that rounding would merge are dropped at first.
	if got := draw(t, tiles.Render, features, 1, 4<<20); got.root.Label != want.root.Label {
		t.Error("the pyramids differ")
	}
	got := draw(t, tiles.Render, features, 1, 600<<10)
	if coarse := got.content(0, 0, 0); len(decode(coarse)) != len(features) || len(coarse) >= len(want.content(0, 0, 0)) {
		t.Errorf("the world shows %d features in %d bytes", len(decode(coarse)), len(coarse))
	}
}

func TestWhatCannotBeDrawnIsRefused(t *testing.T) {
	continent := []feature.Feature{newFeature("land", "null", orb.Polygon{circle(orb.Point{}, 60, 5000)})}
	try := func(ctx context.Context, top int, memory int64) error {
		o := pyramidbuild.Options{Tiler: tiles.Render, Budget: budget.Budget{Memory: memory, Dir: t.TempDir()}}
		plan, err := pyramidbuild.Draw(ctx, spool.Of(continent), top, o)
		if err == nil {
			plan.Close()
		}
		return err
	}
	var tooLarge *budget.Error
	if err := try(t.Context(), 2, 1<<20); !errors.As(err, &tooLarge) || !strings.Contains(err.Error(), `"land"`) {
		t.Fatalf("a feature beyond the budget: %v", err)
	}
	if err := try(t.Context(), 2, tooLarge.Need); err != nil {
		t.Errorf("with the memory that it was said to need: %v", err)
	}
	if err := try(t.Context(), 22, tooLarge.Need); !errors.Is(err, pyramidbuild.ErrTooLarge) {
		t.Errorf("a zoom that is too high: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := try(ctx, 2, tooLarge.Need); !errors.Is(err, context.Canceled) {
		t.Errorf("once it is cancelled: %v", err)
	}
}
