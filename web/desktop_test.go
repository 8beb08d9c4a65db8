package web

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/web/internal/api"
)

// A gdal runs GDAL's programs against a layer of masts, and notes what they ask of items.
type gdal struct {
	*testing.T
	url   string
	mu    sync.Mutex
	asked []string
}

func newGDAL(t *testing.T, features []feature.Feature) *gdal {
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		t.Skip("ogr2ogr is not installed")
	}
	s, g := newSite(t), &gdal{T: t}
	must(s.Publish(t.Context(), "masts", features, source.Options{NoTiles: true}))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/items") {
			g.mu.Lock()
			g.asked = append(g.asked, r.URL.RawQuery)
			g.mu.Unlock()
		}
		s.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	g.url = "OAPIF:" + server.URL
	return g
}

// run returns what a program prints, and the query strings of its requests for items.
func (g *gdal) run(program string, args ...string) (printed []byte, asked []string) {
	c := exec.Command(program, append(args, g.url, "masts")...)
	c.Env, c.Stderr = append(os.Environ(), "no_proxy=127.0.0.1"), g.Output()
	printed = must(c.Output())
	g.mu.Lock()
	defer g.mu.Unlock()
	asked, g.asked = g.asked, nil
	return printed, asked
}

func (g *gdal) read(args ...string) (rows []object, asked []string) {
	printed, asked := g.run("ogr2ogr", append(args, "-f", "GeoJSON", "/vsistdout/")...)
	var layer struct{ Features []struct{ Properties object } }
	must(0, json.Unmarshal(printed, &layer))
	for _, f := range layer.Features {
		rows = append(rows, f.Properties)
	}
	return rows, asked
}

func TestGDALKeepsWhatTheFirstPageDoesNotShow(t *testing.T) {
	rows, _ := newGDAL(t, masts(50)).read("-oo", "PAGE_SIZE=10")
	for _, row := range rows {
		if reflect.DeepEqual(row, lastMast) {
			return
		}
	}
	t.Errorf("none of %v is %v", rows, lastMast)
}

func TestGDALHasTheServerFilterAndCount(t *testing.T) {
	g := newGDAL(t, masts(50))
	// Each holds for the last mast alone.
	for where, sent := range map[string]bool{
		"note = 'leans' AND height > 12.25 AND serial > 4000000000 AND lit = 1 AND note IS NOT NULL": true,
		"built >= '2023-01-01'":                true,
		`"site name" = 'hill' AND code = '7b'`: false,
	} {
		rows, asked := g.read("-where", where)
		if len(rows) != 1 || rows[0]["id"] != lastMast["id"] || strings.Contains(asked[len(asked)-1], "filter=") != sent || sent && len(asked) > 2 {
			t.Errorf("%s: %d features, from %q", where, len(rows), asked)
		}
	}
	printed, asked := g.run("ogrinfo", "-so")
	if !bytes.Contains(printed, []byte("Feature Count: 50\n")) || len(asked) > 2 {
		t.Errorf("from %q:\n%s", asked, printed)
	}
}

// sparseMasts has two matches of sparse, each after more text than one page searches.
func sparseMasts() (features []feature.Feature) {
	long := canonical(object{"note": strings.Repeat("a", 1<<20)})
	for id := range 32 {
		f := feature.Feature{ID: canonical(id), Properties: long, Geometry: []byte("null")}
		if id%16 == 15 {
			f.Properties = canonical(object{"note": "ab"})
		}
		features = append(features, f)
	}
	return features
}

const sparse = "note LIKE '%b'"

func TestOnlyDesktopClientsAreSparedEmptyPages(t *testing.T) {
	s := newSite(t)
	must(s.Publish(t.Context(), "masts", sparseMasts(), source.Options{NoTiles: true}))
	first := "/collections/masts/items?filter=" + url.QueryEscape(sparse)
	if a := s.ask(first); len(a.Features) > 0 || a.Next == "" {
		t.Fatalf("a verifier got %d features, and the cursor %q", len(a.Features), a.Next)
	}
	for target, agent := range map[string]string{first: "Mozilla/5.0 QGIS/32216", first + "&" + api.GDALLanguage: ""} {
		found := 0
		for target != "" {
			w := s.get(target, "User-Agent", agent)
			if h := w.Header(); found == 0 && (!strings.Contains(h.Get("Vary"), "User-Agent") || h.Get("ETag") != "") {
				t.Errorf("a cache could give this to a verifier: %v", h)
			}
			page := decode[struct {
				linked
				NumberReturned int
			}](w)
			if page.NumberReturned == 0 {
				break
			}
			found += page.NumberReturned
			target = page.href("next", typeGeoJSON)
		}
		if found != 2 {
			t.Errorf("%q found %d features, want 2", agent, found)
		}
	}
}
