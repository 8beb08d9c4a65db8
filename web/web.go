// Package web serves a store over HTTP: verifiable answers, as OGC API - Features and its extensions.
package web

import (
	"cmp"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth/store"
)

// Config says what to serve.
type Config struct {
	Store *store.Store
	// PublicURL is the address at which users reach the server, with any sub-path. If it is empty,
	// links follow each request's Host, Forwarded and X-Forwarded headers.
	PublicURL string
	// Log takes failures that are not the client's. If it is nil, slog.Default does.
	Log *slog.Logger
}

type server struct {
	Config
	router  *mux.Router
	routes  []route
	prefix  string   // the path of PublicURL
	vary    []string // the value of the Vary header
	lastTag atomic.Pointer[entityTag]
}

// New returns the handler of the whole API.
func New(c Config) (http.Handler, error) {
	s := &server{Config: c, routes: readRoutes(), vary: []string{"Accept-Encoding, " + proxyHeaders}}
	s.Log = cmp.Or(c.Log, slog.Default())
	if c.PublicURL != "" {
		u, err := url.Parse(c.PublicURL)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(c.PublicURL, "?#") {
			return nil, errors.New("the public URL must look like https://maps.example.org or https://example.org/maps")
		}
		s.PublicURL, s.prefix = strings.TrimRight(u.String(), "/"), strings.TrimRight(u.EscapedPath(), "/")
		s.vary = []string{"Accept-Encoding"}
	}
	// An id may hold slashes and dots, so paths are matched as they were sent.
	s.router = mux.NewRouter().UseEncodedPath().SkipClean(true)
	for _, route := range s.routes {
		s.router.Path(route.path).Methods(route.methods()...).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			route.handle(s, w, r)
		})
	}
	s.router.NotFoundHandler = http.HandlerFunc(s.unrouted)
	s.router.MethodNotAllowedHandler = s.router.NotFoundHandler
	return s, nil
}

// Header values that every reply shares, to spare an allocation each.
var (
	anyOrigin = []string{"*"}
	noSniff   = []string{"nosniff"}
	exposed   = []string{"ETag"}
)

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h["Access-Control-Allow-Origin"], h["Access-Control-Expose-Headers"], h["X-Content-Type-Options"] = anyOrigin, exposed, noSniff
	if s.prefix != "" {
		r = s.withoutPrefix(r)
	}
	// geoauth.ParseQuery routes these itself, and the router's patterns would cost as much as a proof.
	if (r.Method == http.MethodGet || r.Method == http.MethodHead) && strings.HasPrefix(r.URL.Path, "/collections") {
		s.answer(w, r)
		return
	}
	s.router.ServeHTTP(w, r)
}

// withoutPrefix removes the public sub-path, in case the proxy has left it on.
func (s *server) withoutPrefix(r *http.Request) *http.Request {
	rest, ok := strings.CutPrefix(r.URL.EscapedPath(), s.prefix)
	if !ok || rest != "" && rest[0] != '/' {
		return r
	}
	u := *r.URL
	u.RawPath = cmp.Or(rest, "/")
	u.Path, _ = url.PathUnescape(u.RawPath)
	r = r.WithContext(r.Context())
	r.URL = &u
	return r
}

// unrouted answers a request that no route takes: a preflight, a wrong method or an unknown path.
func (s *server) unrouted(w http.ResponseWriter, r *http.Request) {
	var allowed, reads []string
	for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodDelete} {
		probe := *r
		probe.Method = method
		var match mux.RouteMatch
		if s.router.Match(&probe, &match) && match.MatchErr == nil {
			allowed = append(allowed, method)
			reads = append(reads, method)
		}
	}
	if allowed == nil || slices.Contains(allowed, r.Method) {
		writeProblem(w, http.StatusNotFound, "there is no such route; /api lists them")
		return
	}
	h := w.Header()
	h.Set("Allow", strings.Join(append(allowed, http.MethodOptions), ", "))
	if r.Method != http.MethodOptions {
		writeProblem(w, http.StatusMethodNotAllowed, "this route takes "+h.Get("Allow"))
		return
	}
	h.Set("Access-Control-Allow-Methods", strings.Join(reads, ", "))
	h.Set("Access-Control-Allow-Headers", "Content-Type, If-None-Match")
	h.Set("Access-Control-Max-Age", "86400")
	w.WriteHeader(http.StatusNoContent)
}
