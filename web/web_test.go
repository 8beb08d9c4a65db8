package web

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/samples"
	"github.com/geoauth/gisd/tiles"
)

const paris = "/collections/countries/locate?point=2.35,48.86"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A site is a source, and a handler on its store.
type site struct {
	testing.TB
	*source.Source
	http.Handler
	dir   string
	trust geoauth.Trust
	log   bytes.Buffer
}

// newSite publishes the named samples.
func newSite(t testing.TB, layers ...string) *site {
	s := &site{TB: t, dir: t.TempDir()}
	s.Source = &source.Source{Store: must(store.Open(s.dir)), Key: must(source.GenerateKey("maps.example")), Tiler: tiles.Render}
	t.Cleanup(s.Store.Close)
	s.trust.Keys = []geoauth.PublicKey{s.Key.Public()}
	for _, name := range layers {
		s.publish(name, sample(name))
	}
	s.configure(Config{})
	return s
}

func (s *site) configure(c Config) {
	c.PublicKey = s.Key.Public().String()
	c.Store, c.Log = s.Store, slog.New(slog.NewTextHandler(&s.log, nil))
	s.Handler = must(New(c))
}

func (s *site) publish(name string, features []feature.Feature) {
	must(s.Publish(s.Context(), name, features, source.Options{MaxZoom: new(3)}))
}

// listen serves the site on loopback and returns its address.
func (s *site) listen() string {
	server := httptest.NewServer(s)
	s.Cleanup(server.Close)
	return server.URL
}

func sample(name string) []feature.Feature {
	for _, s := range samples.All() {
		if s.Name == name {
			file := must(s.Open())
			defer file.Close()
			return must(ingest.Read(file, ingest.Options{})).Features
		}
	}
	panic(name)
}

// do sends a request with headers given as name, value, name, value.
func (s *site) do(method, target string, body io.Reader, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(method, target, body), httptest.NewRecorder()
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	s.ServeHTTP(w, r)
	s.expectListed(r, w.Code)
	return w
}

func (s *site) get(target string, headers ...string) *httptest.ResponseRecorder {
	return s.do(http.MethodGet, target, nil, headers...)
}

// ask returns the verified answer to a request.
func (s *site) ask(target string) *geoauth.Answer {
	s.Helper()
	w := s.get(target)
	answer, err := geoauth.Verify(w.Body.Bytes(), must(geoauth.ParseQuery(target, nil)), s.trust)
	if err != nil {
		s.Fatalf("%s: status %d, %v: %.200s", target, w.Code, err, w.Body)
	}
	return answer
}

func decode[T any](w *httptest.ResponseRecorder) (v T) {
	return *must(&v, json.Unmarshal(w.Body.Bytes(), &v))
}

func TestAnswersAndAbsenceAreProved(t *testing.T) {
	s := newSite(t, "countries")
	if a := s.ask(paris); len(a.Features) != 1 || !bytes.Contains(a.JSON(), []byte("France")) {
		t.Errorf("got %.200s", a.JSON())
	}
	const nowhere = "/collections/nowhere/locate?point=0,0"
	if s.ask(nowhere).Missing != "layer" || s.get(nowhere).Code != http.StatusNotFound {
		t.Error("a missing layer is not a proved 404")
	}
	if d := must(s.trust.Open(s.get("/digest").Body.Bytes())); d != s.ask(paris).Digest {
		t.Errorf("/digest gives %+v", d)
	}
}

func TestProblems(t *testing.T) {
	s := newSite(t, "countries")
	for _, c := range []struct {
		method, target   string
		status           int
		parameter, allow string
	}{
		{"GET", "/collections/countries/locate", 400, "point", ""},
		{"GET", "/collections/countries/locate?point=NaN,0", 400, "point", ""},
		{"GET", paris + "&colour=1", 400, "colour", ""},
		{"GET", "/?f=xml", 400, "f", ""},
		{"GET", "/api?f=json&f=json", 400, "f", ""},
		{"GET", "/conformance?x=1", 400, "x", ""},
		{"GET", "/collections/countries/nothing", 404, "", ""},
		{"GET", "/collectionsx", 404, "", ""},
		{"GET", "/../head", 404, "", ""},
		{"POST", "/collections/countries/count", 405, "", "GET, HEAD, OPTIONS"},
		{"PUT", "/collections/countries", 405, "", "GET, HEAD, OPTIONS"},
	} {
		w := s.do(c.method, c.target, nil)
		p, h := decode[problem](w), w.Header()
		if w.Code != c.status || p.Status != c.status || p.Parameter != c.parameter || p.Detail == "" ||
			h.Get("Content-Type") != typeProblem || h.Get("Allow") != c.allow || h.Get("Access-Control-Allow-Origin") != "*" {
			t.Errorf("%s %s: status %d, %v, %s", c.method, c.target, w.Code, h, w.Body)
		}
	}
	if s.log.Len() > 0 {
		t.Errorf("the client's faults were logged: %s", &s.log)
	}
}

func TestEmptyStoreIsUnavailable(t *testing.T) {
	s := newSite(t)
	for _, want := range []int{http.StatusServiceUnavailable, http.StatusOK} {
		for _, target := range []string{"/healthz", "/digest", paris} {
			if got := s.get(target).Code; got != want {
				t.Errorf("%s: status %d, want %d", target, got, want)
			}
		}
		s.publish("countries", sample("countries"))
	}
}

func TestDamageIsAnErrorThatHidesPaths(t *testing.T) {
	s := newSite(t, "countries")
	for _, path := range must(filepath.Glob(filepath.Join(s.dir, "objects", "*"))) {
		if err := os.Truncate(path, 0); err != nil {
			t.Skip("a mapped file cannot be cut short here:", err)
		}
	}
	w := s.get(paris)
	if w.Code != 500 || !strings.Contains(w.Body.String(), "damaged") || strings.Contains(w.Body.String(), s.dir) || s.log.Len() == 0 {
		t.Errorf("status %d, %.200s; log %q", w.Code, w.Body, &s.log)
	}
}

func TestPreflight(t *testing.T) {
	w := newSite(t).do(http.MethodOptions, paris, nil, "Origin", "https://app.example", "Access-Control-Request-Method", "GET")
	if h := w.Header(); w.Code != 204 || h.Get("Access-Control-Allow-Methods") != "GET, HEAD, POST" || h.Get("Access-Control-Allow-Origin") != "*" {
		t.Errorf("status %d, %v", w.Code, h)
	}
}

func TestEntityTagFollowsTheNote(t *testing.T) {
	s := newSite(t, "countries")
	for _, target := range []string{paris, "/digest"} {
		tag := s.get(target).Header().Get("ETag")
		if w := s.get(target, "If-None-Match", `"other", `+tag); w.Code != 304 || w.Body.Len() > 0 || w.Header().Get("ETag") != tag {
			t.Errorf("%s, unchanged: status %d", target, w.Code)
		}
		must(s.Renew(t.Context()))
		if w := s.get(target, "If-None-Match", tag); w.Code != 200 {
			t.Errorf("%s, renewed: status %d", target, w.Code)
		}
	}
}

func TestAnswersAreCompressedWhereThatPays(t *testing.T) {
	s := newSite(t, "countries", "cities")
	const large = "/collections/countries/items"
	const box, hashes = "/collections/cities/items?bbox=-20,-10,90,60&limit=100", "/collections/cities/count?bbox=-20,0,60,60"
	if tile := s.get("/collections/cities/tiles/0/0/0.mvt"); worthCompressing(tile.Header().Get("Content-Type"), make([]byte, compressFrom-1)) {
		t.Error("a tile is compressed as text is")
	}
	for _, target := range []string{box, hashes} {
		if size := s.get(target).Body.Len(); size < compressTextFrom || size >= compressFrom {
			t.Fatalf("%s has %d bytes, so its size alone decides", target, size)
		}
	}
	for _, c := range []struct {
		target, accept string
		want           bool
	}{
		{large, "br, GZIP;q=0.5", true}, {large, "gzip", true}, {large, "gzip; q=0", false}, {large, "br", false}, {paris, "gzip", false},
		{box, "gzip", true}, {hashes, "gzip", false},
	} {
		w := s.get(c.target, "Accept-Encoding", c.accept)
		body, compressed := w.Body.Bytes(), w.Header().Get("Content-Encoding") == "gzip"
		if compressed {
			body = must(io.ReadAll(must(gzip.NewReader(w.Body))))
		}
		if compressed != c.want || !bytes.Equal(body, s.get(c.target).Body.Bytes()) || !strings.Contains(w.Header().Get("Vary"), "Accept-Encoding") {
			t.Errorf("%+v: %v", c, w.Header())
		}
	}
}
