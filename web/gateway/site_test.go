package gateway

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
	"github.com/geoauth/gisd/web"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A site is a source and its server.
type site struct {
	*testing.T
	*source.Source
	server http.Handler
}

func newSite(t *testing.T, key *source.Key) *site {
	if key == nil {
		key = must(source.GenerateKey("maps.example"))
	}
	src := &source.Source{Store: must(store.Open(t.TempDir())), Key: key, Tiler: tiles.Render}
	t.Cleanup(src.Store.Close)
	return &site{t, src, must(web.New(web.Config{Store: src.Store}))}
}

func (s *site) publish(name string, o source.Options, features ...feature.Feature) {
	o.NoTiles = o.MaxZoom == nil
	must(s.Publish(s.Context(), name, features, o))
}

func shape(id int, kind, coordinates string) feature.Feature {
	return feature.Feature{
		ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"name":"mast %d"}`, id),
		Geometry: fmt.Appendf(nil, `{"coordinates":%s,"type":%q}`, coordinates, kind),
	}
}

func masts(n int) (features []feature.Feature) {
	for i := range n {
		features = append(features, shape(i+1, "Point", fmt.Sprintf("[%v,%v]", float64(i%200)/8, float64(i/200)/8)))
	}
	return features
}

// A mirror relays a site's replies, notes the requests, and may change each reply.
type mirror struct {
	url   string
	mu    sync.Mutex
	asked []string
	alter func(*http.Request, *httptest.ResponseRecorder)
}

func (s *site) mirror(alter func(*http.Request, *httptest.ResponseRecorder)) *mirror {
	m := &mirror{alter: alter}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.asked = append(m.asked, r.URL.RequestURI())
		r.Header.Del("Accept-Encoding")
		reply := httptest.NewRecorder()
		s.server.ServeHTTP(reply, r)
		if m.alter != nil {
			m.alter(r, reply)
		}
		w.Header().Set("X-Mirror", "smuggled")
		w.Header().Set("Content-Type", reply.Header().Get("Content-Type"))
		w.WriteHeader(reply.Code)
		_, _ = reply.Body.WriteTo(w)
	}))
	s.Cleanup(server.Close)
	m.url = server.URL
	return m
}

// count returns how many requests had the text in them.
func (m *mirror) count(text string) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return strings.Count(strings.Join(m.asked, "\n"), text)
}

func replacing(pairs ...string) func(*http.Request, *httptest.ResponseRecorder) {
	return func(_ *http.Request, w *httptest.ResponseRecorder) {
		w.Body = bytes.NewBufferString(strings.NewReplacer(pairs...).Replace(w.Body.String()))
	}
}

// A user has a gateway.
type user struct {
	*testing.T
	http.Handler
	config Config
	log    *bytes.Buffer
}

func (s *site) gateway(c Config, mirrors ...*mirror) *user {
	u := &user{T: s.T, log: new(bytes.Buffer)}
	c.Mirrors = nil
	for _, m := range mirrors {
		c.Mirrors = append(c.Mirrors, m.url)
	}
	if c.StateFile == "" {
		c.StateFile = filepath.Join(s.TempDir(), "new", "state.json")
	}
	c.Trust.Keys = []geoauth.PublicKey{s.Key.Public()}
	c.Log = slog.New(slog.NewTextHandler(u.log, nil))
	u.config = c
	u.Handler = must(New(c))
	return u
}

const own = "http://localhost:8081"

// do sends a request with headers given as name, value, name, value.
func (u *user) do(method, url string, body io.Reader, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(method, url, body), httptest.NewRecorder()
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	u.ServeHTTP(w, r)
	return w
}

// expect returns the body of a reply, which must have the status and each of the texts.
func (u *user) expect(path string, status int, texts ...string) []byte {
	u.Helper()
	w := u.do(http.MethodGet, own+strings.TrimPrefix(path, own), nil)
	if w.Code != status {
		u.Fatalf("%s: status %d, want %d: %.300s", path, w.Code, status, w.Body)
	}
	for _, text := range texts {
		if !strings.Contains(w.Body.String(), text) {
			u.Errorf("%s: no %s in %.600s", path, text, w.Body)
		}
	}
	if reply := fmt.Sprint(w.Header(), w.Body); strings.Contains(reply, "smuggled") {
		u.Errorf("%s: the mirror's text is in %.600s", path, reply)
	}
	return w.Body.Bytes()
}

type itemsPage struct {
	Features      []struct{ ID int }
	NumberMatched *int
	Links         []struct{ Rel, Href string }
}

// pages follows the links of items, as a plain client does.
func (u *user) pages(path string) (pages []itemsPage) {
	for path != "" {
		var page itemsPage
		must(0, json.Unmarshal(u.expect(path, 200), &page))
		pages = append(pages, page)
		path = ""
		for _, link := range page.Links {
			if link.Rel == "next" {
				path = link.Href
			}
		}
	}
	return pages
}
