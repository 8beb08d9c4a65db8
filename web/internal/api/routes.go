// Package api holds what the server and the gateway share: the table of read routes, the OGC documents, links,
// error replies and the map page's files. Nothing in it reads a store.
package api

import (
	"net/http"
	"slices"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/schema"
)

// The media types of replies.
const (
	JSON        = "application/json"
	GeoJSON     = "application/geo+json"
	OpenAPI     = "application/vnd.oai.openapi+json;version=3.0"
	ProblemJSON = "application/problem+json"
	Text        = "text/plain; charset=utf-8"
	HTML        = "text/html; charset=utf-8"
)

// A Route describes one operation.
type Route struct {
	Method, Path string
	ID, Summary  string
	Params       []Parameter
	Accepts      []string // the media types of the request's body, if it has one
	Produces     string
	Heavy        bool  // whether it waits for one of a bounded number of turns
	Writes       bool  // whether it needs the token, and a source
	Statuses     []int // that it may reply with, beside 200, 400, 500, and 429 if it is heavy
}

// Also returns the route with more statuses.
func (r Route) Also(statuses ...int) Route {
	r.Statuses = slices.Concat(r.Statuses, statuses)
	return r
}

// Methods returns the route's method, and HEAD with GET.
func (r Route) Methods() []string {
	if r.Method == http.MethodGet {
		return []string{http.MethodGet, http.MethodHead}
	}
	return []string{r.Method}
}

// Document is a GET route that takes no parameter but f, and whose reply is not proved.
func Document(path, id, summary, produces string) Route {
	return Route{Method: http.MethodGet, Path: path, ID: id, Summary: summary, Produces: produces, Params: []Parameter{formatParameter}}
}

// The documents outside /collections.
var (
	LandingRoute     = Document("/", "getLandingPage", "Links to the API's parts; for a browser, the map", JSON).Also(http.StatusFound)
	ConformanceRoute = Document("/conformance", "getConformance", "The OGC conformance classes that the server implements", JSON)
	DefinitionRoute  = Document("/api", "getAPI", "This document", OpenAPI)
	DigestRoute      = Document("/digest", "getDigest", "The signed digest of the current version", Text)
	KeyRoute         = Document("/source.pub", "getKey", "The source's public key, if the server has it. Nothing proves it", Text)
	HealthRoute      = Document("/healthz", "getHealth", "Status 200 once the server can answer", Text)
)

// SchemaRoute is the route of one of a layer's schemas.
func SchemaRoute(d schema.Document) Route {
	r := Document("/collections/{layer}/"+d.Name, d.Operation, d.Summary, d.MediaType)
	r.Params = append(r.Params, LayerParameter)
	return r.Also(http.StatusNotFound)
}

// QueryRoute is the route of a query.
func QueryRoute(e geoauth.Endpoint) Route {
	r := Route{
		Method: e.Method, Path: e.Path, ID: e.Operation, Summary: e.Summary, Produces: e.MediaType,
		Statuses: []int{http.StatusNotFound},
	}
	for _, p := range e.Parameters {
		r.Params = append(r.Params, describeParameter(p))
	}
	if e.Method == http.MethodPost {
		r.Accepts = []string{GeoJSON, JSON}
		return r.Also(http.StatusRequestEntityTooLarge)
	}
	return r
}
