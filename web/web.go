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

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/web/internal/api"
)

// Config says what to serve.
type Config struct {
	Store *store.Store
	// Source, if set, takes writes from clients that show Token. It must write to Store.
	Source *source.Source
	Token  string
	// MaxUpload bounds the bytes of one uploaded file, as sent. Zero means [ingest.DefaultStreamBytes].
	MaxUpload int64
	// PublicURL is the address at which users reach the server, with any sub-path. If it is empty,
	// links follow each request's Host, Forwarded and X-Forwarded headers.
	PublicURL string
	// MaxHeavy bounds the queries in progress whose answers may be long, and as many transfers to mirrors.
	// Zero means [DefaultMaxHeavy].
	MaxHeavy int
	// Follower, if set, is what keeps Store up to date. Its state is among the metrics.
	Follower *store.Follower
	// OnDamage, if set, is called when a request meets damage in the store. It must not block.
	OnDamage func()
	// PublicKey, the text of a .pub file, is offered to the map page, which warns that it came from the server.
	PublicKey string
	// Credit is plain text that the map page shows in a corner, for data whose licence asks for that.
	Credit string
	// Log takes writes, and failures that are not the client's. If it is nil, slog.Default does.
	Log *slog.Logger
}

type server struct {
	Config
	router    *mux.Router
	routes    []route
	matchers  []*mux.Route  // one for each of routes
	uploading chan struct{} // full while an upload is read and published
	prefix    string        // the path of PublicURL
	vary      []string      // the value of the Vary header
	limits
	metrics
	packing *packing
	lastTag atomic.Pointer[entityTag]
}

// New returns the handler of the whole API.
func New(c Config) (http.Handler, error) {
	s := &server{Config: c, routes: slices.Concat(readRoutes(), schemaRoutes(), mirrorRoutes(), writeRoutes()), uploading: make(chan struct{}, 1)}
	s.vary = []string{"Accept-Encoding, " + proxyHeaders}
	s.Log = cmp.Or(c.Log, slog.Default())
	s.MaxUpload = cmp.Or(c.MaxUpload, ingest.DefaultStreamBytes)
	if err := CheckToken(c.Token); c.Source != nil && err != nil {
		return nil, err
	}
	if c.PublicURL != "" {
		u, err := url.Parse(c.PublicURL)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(c.PublicURL, "?#") {
			return nil, errors.New("the public URL must look like https://maps.example.org or https://example.org/maps")
		}
		s.PublicURL = strings.TrimRight(u.String(), "/")
		s.prefix = strings.TrimRight(u.EscapedPath(), "/")
		s.vary = []string{"Accept-Encoding"}
	}
	s.limits = newLimits(cmp.Or(c.MaxHeavy, DefaultMaxHeavy))
	s.packing = newPacking()
	s.metrics = newMetrics(c, s.routes)
	// An id may hold slashes and dots, so paths are matched as they were sent.
	s.router = mux.NewRouter().UseEncodedPath().SkipClean(true)
	for _, route := range s.routes {
		handle := func(w http.ResponseWriter, r *http.Request) { route.handle(s, w, r) }
		s.matchers = append(s.matchers, s.router.Path(route.Path).Methods(route.Methods()...).HandlerFunc(handle))
	}
	s.router.Path("/ui/credit.txt").Methods(http.MethodGet, http.MethodHead).HandlerFunc(s.credit)
	s.router.Path("/ui/{file}").Methods(http.MethodGet, http.MethodHead).HandlerFunc(s.pageFile)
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
	h["Access-Control-Allow-Origin"] = anyOrigin
	h["Access-Control-Expose-Headers"] = exposed
	h["X-Content-Type-Options"] = noSniff
	if r.URL.RawPath != "" && r.URL.RawPath != r.URL.EscapedPath() {
		r = withEscapedPath(r)
	}
	if s.prefix != "" {
		r = s.withoutPrefix(r)
	}
	s.observe(w, r)
}

func (s *server) dispatch(w http.ResponseWriter, r *http.Request) {
	// geoauth.ParseQuery routes these itself, and the router's patterns would cost as much as a proof.
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead
	if reads && strings.HasPrefix(r.URL.Path, "/collections") && !isLayerDocument(r.URL.Path) {
		s.answer(w, r)
		return
	}
	s.router.ServeHTTP(w, r)
}

// withEscapedPath escapes what a client left raw, such as a letter outside ASCII. Package url would
// otherwise spell the whole path anew, and turn the %2F in an id into a slash.
func withEscapedPath(r *http.Request) *http.Request {
	segments := strings.Split(r.URL.RawPath, "/")
	for i, written := range segments {
		text, _ := url.PathUnescape(written) // the server has checked the escapes
		segments[i] = url.PathEscape(text)
	}
	u := *r.URL
	u.RawPath = strings.Join(segments, "/")
	r = r.WithContext(r.Context())
	r.URL = &u
	return r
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

// offers reports whether this server takes a route: a mirror takes no writes.
func (s *server) offers(r route) bool { return !r.Writes || s.Source != nil }

// unrouted answers a request that no route takes: a preflight, a wrong method or an unknown path.
func (s *server) unrouted(w http.ResponseWriter, r *http.Request) {
	var allowed, reads []string
	var forSource bool
	for i, route := range s.routes {
		probe := *r
		probe.Method = route.Method
		if !s.matchers[i].Match(&probe, &mux.RouteMatch{}) {
			continue
		}
		if !route.Writes {
			reads = append(reads, route.Methods()...)
		}
		if s.offers(route) {
			allowed = append(allowed, route.Methods()...)
		} else if route.Method == r.Method {
			forSource = true
		}
	}
	if allowed == nil && !forSource || slices.Contains(allowed, r.Method) {
		api.NoRoute(r.URL.EscapedPath()).Write(w)
		return
	}
	h := w.Header()
	h.Set("Allow", strings.Join(append(allowed, http.MethodOptions), ", "))
	switch {
	case forSource:
		writeProblem(w, http.StatusMethodNotAllowed, "this server takes no writes: send them to the source, which runs with --key and --token-file")
	case r.Method != http.MethodOptions:
		writeProblem(w, http.StatusMethodNotAllowed, "this route takes "+h.Get("Allow"))
	default: // pages of other origins may read, and not write
		h.Set("Access-Control-Allow-Methods", strings.Join(reads, ", "))
		h.Set("Access-Control-Allow-Headers", "Content-Type, If-None-Match")
		h.Set("Access-Control-Max-Age", "86400")
		w.WriteHeader(http.StatusNoContent)
	}
}
