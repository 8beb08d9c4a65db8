package web

import (
	"net/http"
	"slices"

	"github.com/geoauth/gisd/geoauth"
)

const (
	typeJSON    = "application/json"
	typeGeoJSON = "application/geo+json"
	typeOpenAPI = "application/vnd.oai.openapi+json;version=3.0"
	typeProblem = "application/problem+json"
	typeText    = "text/plain; charset=utf-8"
)

// A route is one operation. The router, the OpenAPI document, the limits and the metrics are all made from these.
type route struct {
	method, path string
	id, summary  string
	handle       func(*server, http.ResponseWriter, *http.Request)
	params       []parameter
	accepts      []string // the media types of the request's body, if it has one
	produces     string
	heavy        bool  // whether it waits for one of a bounded number of turns
	writes       bool  // whether it needs the token, and a source
	statuses     []int // that it may reply with, beside 200, 400, 500, and 429 if it is heavy
}

// also returns the route with more statuses.
func (r route) also(statuses ...int) route {
	r.statuses = slices.Concat(r.statuses, statuses)
	return r
}

func (r route) methods() []string {
	if r.method == http.MethodGet {
		return []string{http.MethodGet, http.MethodHead}
	}
	return []string{r.method}
}

// document is a GET route that takes no parameter but f, and whose reply is not proved.
func document(path, id, summary, produces string, handle func(*server, http.ResponseWriter, *http.Request)) route {
	return route{method: http.MethodGet, path: path, id: id, summary: summary, produces: produces, params: []parameter{formatParameter},
		handle: func(s *server, w http.ResponseWriter, r *http.Request) {
			if err := checkFormatOnly(r.URL.RawQuery); err != nil {
				s.fail(w, r, err)
				return
			}
			handle(s, w, r)
		}}
}

// queryRoute is the route of a query, whose reply is proved.
func queryRoute(e geoauth.Endpoint) route {
	r := route{
		method: e.Method, path: e.Path, id: e.Operation, summary: e.Summary, produces: e.MediaType, heavy: e.Heavy,
		handle: (*server).answer, statuses: []int{http.StatusNotFound, http.StatusServiceUnavailable},
	}
	for _, p := range e.Parameters {
		r.params = append(r.params, describeParameter(p))
	}
	if e.Paged {
		r = r.also(http.StatusGone)
	}
	if e.Method == http.MethodPost {
		r.accepts = []string{typeGeoJSON, typeJSON}
		return r.also(http.StatusRequestEntityTooLarge)
	}
	return r.also(http.StatusNotModified)
}

func readRoutes() []route {
	routes := []route{
		document("/", "getLandingPage", "Links to the API's parts; for a browser, the map", typeJSON, (*server).landing).
			also(http.StatusFound, http.StatusNotModified),
		document("/conformance", "getConformance", "The OGC conformance classes that the server implements", typeJSON, (*server).conformance),
		document("/api", "getAPI", "This document", typeOpenAPI, (*server).api),
		document("/digest", "getDigest", "The signed digest of the current version", typeText, (*server).digest).
			also(http.StatusNotModified, http.StatusServiceUnavailable),
		document("/source.pub", "getKey", "The source's public key, if the server has it. Nothing proves it", typeText, (*server).publicKey).
			also(http.StatusNotFound),
		document("/healthz", "getHealth", "Status 200 once the server can answer", typeText, (*server).health).
			also(http.StatusServiceUnavailable),
	}
	for _, e := range geoauth.Endpoints() {
		routes = append(routes, queryRoute(e))
	}
	return routes
}
