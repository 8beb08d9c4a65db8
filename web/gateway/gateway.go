// Package gateway serves verified data to clients that cannot verify, such as QGIS and GDAL.
//
// It runs on the user's machine. It asks mirrors, verifies their answers, and writes each reply itself:
// no header, status, link or error text of a mirror's reaches a client.
//
// At the root it speaks plain OGC API - Features, without proofs. Below /proved it gives the same answers
// exactly as they verify, for the map page and for other clients that verify again.
package gateway

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
)

// Config says whom a gateway asks, and whom it answers.
type Config struct {
	// Mirrors are addresses such as https://maps.example.org, in the order in which they are tried.
	Mirrors []string
	Trust   geoauth.Trust
	// Timeout is the longest wait for one reply of a mirror. Zero is no limit.
	Timeout time.Duration
	// MaxBytes is as in [geoauth.Client].
	MaxBytes int64
	// StateFile keeps the highest version that was verified under each key. Gateways may share one.
	StateFile string
	// Hosts are the names that the gateway answers to, beside localhost and its own IP address.
	Hosts []string
	// Origins are those of the web pages that may use it, such as http://localhost:5173.
	Origins []string
	// Log takes each failure of a mirror. If it is nil, slog.Default does.
	Log *slog.Logger
}

// ErrConfig means that a field of a [Config] is missing or malformed.
var ErrConfig = errors.New("the gateway cannot start")

type gateway struct {
	Config
	client *geoauth.Client
	state  *state
	router *mux.Router
	routes []api.Route
	// patience is how long a page that has features waits for more, before it is sent short.
	patience time.Duration

	counts  cache[*int]
	extents cache[geoauth.Box]
	texts   cache[map[string]string]
}

// A handler writes a whole reply, or nothing and returns an error.
type handler func(w http.ResponseWriter, r *http.Request) error

// New returns the handler of a gateway. It asks no mirror yet.
func New(c Config) (http.Handler, error) {
	if err := c.check(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrConfig, err)
	}
	g := &gateway{Config: c, state: &state{path: c.StateFile}, patience: 10 * time.Second}
	g.Log = cmp.Or(c.Log, slog.Default())
	highest, err := g.state.load(c.Trust.Keys)
	if err != nil {
		return nil, err
	}
	g.client = &geoauth.Client{
		Mirrors: c.Mirrors, Trust: c.Trust, HTTP: &http.Client{Timeout: c.Timeout}, MaxBytes: c.MaxBytes, OnFailure: g.logFailure,
	}
	g.client.Trust.MinVersion = max(c.Trust.MinVersion, highest)

	// An id may hold slashes and dots, so paths are matched as they were sent.
	g.router = mux.NewRouter().UseEncodedPath().SkipClean(true)
	g.addDocuments()
	g.addQueries()
	g.addPage()
	g.router.NotFoundHandler = g.serve(func(http.ResponseWriter, *http.Request) error { return geoauth.ErrNoRoute })
	g.router.MethodNotAllowedHandler = http.HandlerFunc(g.wrongMethod)
	return g, nil
}

func (c Config) check() error {
	if len(c.Mirrors) == 0 || len(c.Trust.Keys) == 0 || c.StateFile == "" {
		return errors.New("a gateway needs a mirror, a public key and a state file")
	}
	for _, mirror := range c.Mirrors {
		u, err := url.Parse(mirror)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(mirror, "?#") {
			return fmt.Errorf("%q is not a mirror's address, such as https://maps.example.org", mirror)
		}
	}
	for _, origin := range c.Origins {
		if u, err := url.Parse(origin); err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host {
			return fmt.Errorf("%q is not the origin of a web page, such as http://localhost:5173", origin)
		}
	}
	for _, host := range c.Hosts {
		if host == "" || strings.ContainsAny(host, ":/*") {
			return fmt.Errorf("%q is not a host name without a port, such as gateway.internal", host)
		}
	}
	return nil
}

func (g *gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store") // a kept reply would escape the limit on age
	if g.admit(w, r) {
		g.router.ServeHTTP(w, r)
	}
}

// add serves a route, and lists it in the OpenAPI document.
func (g *gateway) add(route api.Route, handle handler) {
	g.routes = append(g.routes, route.Also(http.StatusForbidden, http.StatusBadGateway))
	g.router.Path(route.Path).Methods(route.Methods()...).Handler(g.serve(handle))
}

func (g *gateway) serve(handle handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := handle(w, r); err != nil {
			g.problem(r, err).Write(w)
		}
	})
}

func (g *gateway) wrongMethod(w http.ResponseWriter, r *http.Request) {
	allowed := slices.DeleteFunc([]string{http.MethodGet, http.MethodHead, http.MethodPost}, func(method string) bool {
		probe := *r
		probe.Method = method
		var match mux.RouteMatch
		return !g.router.Match(&probe, &match) || match.MatchErr != nil
	})
	list := strings.Join(allowed, ", ")
	w.Header().Set("Allow", list)
	api.Problem{Status: http.StatusMethodNotAllowed, Detail: "this route takes " + list + "; a gateway passes on no writes"}.Write(w)
}

// base returns the gateway's address as the client knows it. Its host has been admitted.
func base(r *http.Request) string { return "http://" + r.Host }

func send(w http.ResponseWriter, status int, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // fails only if the client has gone
}

func sendJSON(w http.ResponseWriter, mediaType string, document any) error {
	body, err := json.Marshal(document)
	if err == nil {
		send(w, http.StatusOK, mediaType, append(body, '\n'))
	}
	return err
}
