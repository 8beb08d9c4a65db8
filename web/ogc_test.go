package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

type linked struct {
	Links       []struct{ Rel, Type, Href string }
	Collections []linked
	ID          any
}

func (l linked) href(rel, mediaType string) string {
	for _, link := range l.Links {
		if link.Rel == rel && link.Type == mediaType {
			return link.Href
		}
	}
	return ""
}

func TestLinksLeadThroughTheAPI(t *testing.T) {
	s := newSite(t, "cities")
	for _, c := range []struct {
		base, publicURL, strip string
		headers                []string
	}{
		{base: "http://example.com"},
		{base: "http://example.com", headers: []string{"X-Forwarded-Host", `a"><b`, "X-Forwarded-Proto", "javascript", "X-Forwarded-Prefix", "@x"}},
		{base: "https://a.example/gis", strip: "/gis", headers: []string{
			"X-Forwarded-Host", "a.example, inner", "X-Forwarded-Proto", "https", "X-Forwarded-Prefix", "/gis/"}},
		{base: "https://[::1]:8443", headers: []string{"Forwarded", `for=x; Host="[::1]:8443";proto=https, host=inner`}},
		{base: "https://b.example/my%20maps", publicURL: "https://b.example/my maps/", headers: []string{"X-Forwarded-Host", "ignored"}},
		{base: "https://b.example/maps", publicURL: "https://b.example/maps", strip: "/maps"},
	} {
		s.configure(Config{PublicURL: c.publicURL})
		follow := func(href string) linked {
			t.Helper()
			if !strings.HasPrefix(href, c.base+"/") {
				t.Fatalf("%q is not under %s", href, c.base)
			}
			w := s.get(strings.TrimPrefix(must(url.Parse(href)).RequestURI(), c.strip), c.headers...)
			if w.Code != http.StatusOK {
				t.Fatalf("%s: status %d", href, w.Code)
			}
			return decode[linked](w)
		}
		landing := follow(c.base + "/?f=json")
		follow(landing.href("service-desc", typeOpenAPI))
		follow(landing.href("conformance", typeJSON))
		layers := follow(follow(landing.href("data", typeJSON)).href("self", typeJSON))
		layer := follow(layers.Collections[0].href("self", typeJSON))
		pages := 0
		for href := layer.href("items", typeGeoJSON) + "?limit=100"; href != ""; pages++ {
			page := follow(href)
			if href = page.href("next", typeGeoJSON); follow(page.href("collection", typeJSON)).ID != "cities" {
				t.Error("a page does not link to its layer")
			}
		}
		if want := (len(sample("cities")) + 99) / 100; pages != want {
			t.Errorf("%d pages, want %d", pages, want)
		}
	}
	for _, bad := range []string{"maps.example", "ftp://a", "https://a/?b", "https://u:p@a", "https://"} {
		if _, err := New(Config{PublicURL: bad}); err == nil {
			t.Errorf("%q is taken for a public URL", bad)
		}
	}
}

func TestAnyIDCanBeAskedFor(t *testing.T) {
	s, ids := newSite(t), []string{"way/12", "..", "a b+c", "100%", "ø?#", "items"}
	var features []feature.Feature
	for _, id := range ids {
		features = append(features, feature.Feature{ID: must(json.Marshal(id)), Properties: []byte("null"), Geometry: []byte("null")})
	}
	s.publish("odd", features)
	client := geoauth.Client{Mirrors: []string{s.listen()}, Trust: s.trust}
	for _, id := range ids {
		a := must(client.Ask(t.Context(), must(geoauth.ParseQuery("/collections/odd/items/"+url.PathEscape(id), nil))))
		if len(a.Features) != 1 || a.Features[0].Key() != id {
			t.Errorf("%q: got %s", id, a.JSON())
		}
	}
}

func TestCursorOutlivesItsVersion(t *testing.T) {
	s := newSite(t, "cities")
	first := s.ask("/collections/cities/items?limit=5")
	second := must(first.Query.Page(first.Next)).String()
	s.publish("cities", sample("countries"))
	if a := s.ask(second); a.Digest.Version != 1 || !bytes.Contains(a.JSON(), []byte(`"Point"`)) {
		t.Errorf("version %d: %.100s", a.Digest.Version, a.JSON())
	}
	other := newSite(t, "cities", "rivers") // which never handed out a cursor of version 1
	if w := other.get(second); w.Code != http.StatusGone || decode[problem](w).Parameter != "cursor" {
		t.Errorf("status %d: %.200s", w.Code, w.Body)
	}
}

// The document is read as a client would read it. Each operation must answer its own examples, and must
// take a parameter exactly if the document says so.
func TestOpenAPIDescribesTheRealRoutes(t *testing.T) {
	s := newSite(t)
	road := feature.Feature{ID: []byte(`"road"`), Properties: []byte("null"), Geometry: []byte(`{"coordinates":[[11,57],[12,58]],"type":"LineString"}`)}
	must(s.Publish(t.Context(), "countries", append([]feature.Feature{road}, sample("countries")...), source.Options{Network: true, KeepHistory: source.Forever}))
	api := decode[struct {
		Paths map[string]map[string]struct {
			Parameters []struct {
				Ref string `json:"$ref"`
			}
			Responses map[string]struct{ Content map[string]any }
		}
		Components struct{ Parameters map[string]parameter }
	}](s.get("/api"))
	example := func(p parameter) string {
		return strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Example), "[]"), " ", ",")
	}
	snap := must(s.Store.Current())
	defer snap.Release()
	for path, operations := range api.Paths {
		operation, documented, required := operations["get"], map[string]parameter{}, url.Values{}
		if operation.Responses == nil || path == "/metrics" { // whose media type has parameters that vary
			continue
		}
		path = strings.Replace(path, "{object}", fmt.Sprintf("%x", currentDigest(s.Store).Files), 1)
		for name := range snap.Objects() {
			for _, pack := range snap.PackNames(name, "") {
				path = strings.Replace(path, "{pack}", pack, 1)
			}
		}
		for _, ref := range operation.Parameters {
			p, ok := api.Components.Parameters[strings.TrimPrefix(ref.Ref, "#/components/parameters/")]
			if documented[p.Name] = p; !ok {
				t.Fatalf("%s: %s leads nowhere", path, ref.Ref)
			} else if p.In == "path" {
				path = strings.Replace(path, "{"+p.Name+"}", example(p), 1)
			} else if p.Required {
				required.Set(p.Name, example(p))
			}
		}
		try := func(name, value string) (target string, w *httptest.ResponseRecorder) {
			values := must(url.ParseQuery(required.Encode()))
			if strings.HasSuffix(path, "/envelopes") && name != "point" {
				values.Set("bbox", "0,0,9,9")
			}
			if values.Del(name); value != "" {
				values.Set(name, value)
			}
			target = path + "?" + values.Encode()
			return target, s.get(target)
		}
		for _, p := range api.Components.Parameters {
			own, takes := documented[p.Name]
			if p.In != "query" {
				continue
			}
			target, w := try(p.Name, example(p))
			_, typed := operation.Responses[fmt.Sprint(w.Code)].Content[w.Header().Get("Content-Type")]
			if accepted := takes && p.Example != nil; !typed || (w.Code == 200) != accepted || !accepted && decode[problem](w).Parameter != p.Name {
				t.Errorf("%s: documented %v, but status %d as %s: %.200s", target, takes, w.Code, w.Header().Get("Content-Type"), w.Body)
			} else if accepted && strings.HasPrefix(path, "/collections") && !isLayerDocument(path) && w.Header().Get("Content-Type") != typeText {
				s.ask(target)
			}
			if target, w := try(p.Name, ""); takes && (w.Code == 400) != own.Required && !strings.HasSuffix(path, "/envelopes") {
				t.Errorf("%s: %s is required: %v, but status %d", target, p.Name, own.Required, w.Code)
			}
		}
	}
	if limit := api.Components.Parameters["limit"].Schema; limit["default"] != 1000.0 || limit["maximum"] != 10000.0 {
		t.Errorf("QGIS would read the page size from %v", limit)
	}
}

func TestGDALReadsAWholeLayerThroughAProxy(t *testing.T) {
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		t.Skip("ogr2ogr is not installed")
	}
	s := newSite(t, "cities", "countries")
	upstream := must(url.Parse(s.listen()))
	proxy := httptest.NewServer(http.StripPrefix("/gis", &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(upstream)
		r.SetXForwarded()
		r.Out.Header.Set("X-Forwarded-Prefix", "/gis")
	}}))
	defer proxy.Close()
	type plain struct {
		Geometry   any
		Properties map[string]any
	}
	for _, layer := range []string{"cities", "countries"} {
		ogr := exec.Command("ogr2ogr", "-f", "GeoJSON", "-oo", "PAGE_SIZE=50", "-lco", "SIGNIFICANT_FIGURES=17", "/vsistdout/", "OAPIF:"+proxy.URL+"/gis", layer)
		ogr.Env, ogr.Stderr = append(os.Environ(), "no_proxy=127.0.0.1"), t.Output()
		var got struct{ Features []plain }
		must(0, json.Unmarshal(must(ogr.Output()), &got))
		published := sample(layer)
		if len(got.Features) != len(published) {
			t.Fatalf("%s: %d features, want %d", layer, len(got.Features), len(published))
		}
		for _, f := range published {
			var want plain
			must(0, json.Unmarshal(f.AppendJSON(nil), &want))
			if !slices.ContainsFunc(got.Features, func(p plain) bool { return reflect.DeepEqual(p, want) }) {
				t.Fatalf("%s: feature %s did not arrive unchanged", layer, f.ID)
			}
		}
	}
}
