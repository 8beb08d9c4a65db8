package gateway

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/paulmach/orb/encoding/mvt"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func TestPagesOfAFilterAreFull(t *testing.T) {
	s := newSite(t, nil)
	// After the first match comes more text than a page searches: the mirror's first page is short, and its second empty.
	features := masts(19)
	long := fmt.Appendf(nil, `{"name":%q}`, strings.Repeat("a", 1<<20))
	for i := range features {
		features[i].Geometry = []byte("null")
		if i > 0 && i < 17 {
			features[i].Properties = long
		}
	}
	s.publish("masts", source.Options{Index: "none"}, features...)
	var empty atomic.Bool
	u := s.gateway(Config{}, s.mirror(func(_ *http.Request, w *httptest.ResponseRecorder) {
		if bytes.Contains(w.Body.Bytes(), []byte(`"numberReturned":0,"result":{"next"`)) {
			empty.Store(true)
		}
	}))
	u.Handler.(*gateway).patience = time.Hour
	path := "/collections/masts/items?limit=2&filter=" + url.QueryEscape("name LIKE '%s%'")
	var sizes []int
	for _, page := range u.pages(path) {
		sizes = append(sizes, len(page.Features))
	}
	if !slices.Equal(sizes, []int{2, 1}) || !empty.Load() {
		t.Errorf("pages of %v; one of the mirror's was empty: %v", sizes, empty.Load())
	}
}

func TestNumberMatchedIsOfTheSameData(t *testing.T) {
	s := newSite(t, nil)
	s.publish("masts", source.Options{}, masts(30)...)
	m := s.mirror(nil)
	u := s.gateway(Config{}, m)
	const path = "/collections/masts/items?limit=7&bbox=0,0,2.4,1"
	for _, page := range append(u.pages(path), u.pages(path)...) {
		if page.NumberMatched == nil || *page.NumberMatched != 20 {
			t.Errorf("numberMatched is %v, want 20", page.NumberMatched)
		}
	}
	u.expect("/collections/masts/items", 200, `"numberMatched":30`)
	if n := m.count("hits"); n != 1 {
		t.Errorf("the count was asked for %d times", n)
	}

	// This mirror's data moves on between the first page and the count.
	moved := false
	racing := s.mirror(func(*http.Request, *httptest.ResponseRecorder) {
		if !moved {
			s.publish("masts", source.Options{}, masts(10)...)
		}
		moved = true
	})
	if page := s.gateway(Config{}, racing).expect(path, 200); bytes.Contains(page, []byte("numberMatched")) {
		t.Errorf("a count of another version: %s", page)
	}
}

func TestDescriptionsHaveCreditsAndATrueExtent(t *testing.T) {
	s := newSite(t, nil)
	nowhere := feature.Feature{ID: []byte("9"), Properties: []byte("{}"), Geometry: []byte("null")}
	island := shape(1, "MultiPolygon", "[[[[177,-17],[180,-17],[180,-16],[177,-17]]],[[[-180,-17],[-178,-17],[-180,-16],[-180,-17]]]]")
	s.publish("fiji", source.Options{Title: "Islands", Attribution: "© <b>", MaxZoom: new(0)}, island, nowhere)
	s.publish("wire", source.Options{}, shape(1, "LineString", "[[-170,0],[170,1]]"))
	m := s.mirror(nil)
	u := s.gateway(Config{}, m)
	var list geoauth.LayersResult
	must(0, json.Unmarshal(u.expect("/collections", 200, `"title":"Islands"`, `"attribution":"© `), &list))
	if box := list.Collections[1].Extent.Spatial.BBox[0]; box != (geoauth.Box{-170, 0, 170, 1}) {
		t.Errorf("the wire's extent is %v", box)
	}
	if box := list.Collections[0].Extent.Spatial.BBox[0]; box[0] > 177 || box[0] < 176.9 || box[2] < -178 || box[2] > -177.9 {
		t.Errorf("the island's extent is %v", box)
	}
	before := m.count("intersects")
	u.expect("/collections/fiji", 200, `"bbox":[[176.9`)
	if m.count("intersects") != before {
		t.Error("the extent was proved again")
	}
	if w := u.do(http.MethodGet, own+"/collections/fiji", nil, "User-Agent", "Mozilla/5.0 QGIS/32216"); !strings.Contains(w.Body.String(), "[[-180,-17,180,-16]]") {
		t.Errorf("QGIS gets %s", w.Body)
	}
	u.expect("/collections/fiji/tiles.json", 200, `"maxzoom":22`, `lt;b`, own+"/collections/fiji/tiles/{z}")
}

func TestAWrappedBoxHoldsEveryLongitude(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	wrapped := 0
	for range 2000 {
		var xs []float64
		for range 1 + rng.IntN(6) {
			xs = append(xs, float64(rng.IntN(97))*3.75-180) // often on the side of a strip
		}
		slices.Sort(xs)
		plain := geoauth.Box{xs[0], 0, xs[len(xs)-1], 0}
		box := wrap(plain, func(west, east float64) bool {
			return !slices.ContainsFunc(xs, func(x float64) bool { return west <= x && x <= east })
		})
		widest := 0.0
		for i := 1; i < len(xs); i++ {
			widest = max(widest, xs[i]-xs[i-1])
		}
		if box == plain {
			if widest > 180.1 {
				t.Fatalf("%v is not wrapped", xs)
			}
			continue
		}
		wrapped++
		if box[0] <= box[2] || box[0]-box[2] <= 360-(plain[2]-plain[0]) || slices.ContainsFunc(xs, func(x float64) bool { return box[2] < x && x < box[0] }) {
			t.Fatalf("%v gives %v", xs, box)
		}
	}
	if wrapped < 200 {
		t.Errorf("only %d were wrapped", wrapped)
	}
}

func TestTilesBeyondTheTopAreThoseThatTheSourceWouldDraw(t *testing.T) {
	features := append(masts(40),
		shape(50, "Polygon", "[[[-9,-9],[20,-9],[20,14],[-9,-9]],[[3,-2],[4,-2],[4,-1],[3,-2]]]"), shape(51, "LineString", "[[-180,3],[180,-2]]"))
	low, high := newSite(t, nil), newSite(t, nil)
	low.publish("masts", source.Options{MaxZoom: new(1)}, features...)
	high.publish("masts", source.Options{MaxZoom: new(6)}, features...)
	drawn, signed := low.gateway(Config{}, low.mirror(nil)), high.gateway(Config{}, high.mirror(nil))
	shown := 0
	for _, tile := range []string{"2/0/1", "2/3/2", "3/4/3", "6/32/31", "6/32/32", "6/34/32", "6/0/0", "6/63/32"} {
		path := fmt.Sprintf("/collections/masts/tiles/%s.mvt", tile)
		got, want := must(mvt.Unmarshal(drawn.expect(path, 200)))[0], must(mvt.Unmarshal(signed.expect(path, 200)))[0]
		if got.Name != want.Name || got.Extent != want.Extent || len(got.Features) != len(want.Features) {
			t.Fatalf("%s: %+v, want %+v", tile, got, want)
		}
		for i, f := range want.Features {
			if g := got.Features[i]; g.ID != f.ID || g.Properties["name"] != f.Properties["name"] || g.Geometry.Bound() != f.Geometry.Bound() {
				t.Errorf("%s: %+v, want %+v", tile, g, f)
			}
			shown++
		}
	}
	if shown < 80 {
		t.Errorf("only %d features were compared", shown)
	}
	drawn.expect(provedPath+"/collections/masts/tiles/2/0/1.mvt", 404, `"proof"`)
	low.gateway(Config{}, low.mirror(replacing("mast 7", "fake 7"))).expect("/collections/masts/tiles/3/4/3.mvt", 502)
}
