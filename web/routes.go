package web

import (
	"net/http"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/web/internal/api"
)

const (
	typeJSON    = api.JSON
	typeGeoJSON = api.GeoJSON
	typeOpenAPI = api.OpenAPI
	typeProblem = api.ProblemJSON
	typeText    = api.Text
	typeHTML    = api.HTML
)

// A route is one operation. The router, the OpenAPI document, the limits and the metrics are all made from these.
type route struct {
	api.Route
	handle func(*server, http.ResponseWriter, *http.Request)
}

// document serves a route that [api.Document] made.
func document(described api.Route, handle func(*server, http.ResponseWriter, *http.Request)) route {
	return route{described, func(s *server, w http.ResponseWriter, r *http.Request) {
		if err := api.CheckFormatOnly(r.URL.RawQuery); err != nil {
			s.fail(w, r, err)
			return
		}
		handle(s, w, r)
	}}
}

// queryRoute is the route of a query, whose reply is proved.
func queryRoute(e geoauth.Endpoint) route {
	r := api.QueryRoute(e).Also(http.StatusServiceUnavailable)
	r.Heavy = e.Heavy
	if e.Paged {
		r = r.Also(http.StatusGone)
	}
	if e.Method != http.MethodPost {
		r = r.Also(http.StatusNotModified)
	}
	return route{r, (*server).answer}
}

func readRoutes() []route {
	routes := []route{
		document(api.LandingRoute.Also(http.StatusNotModified), (*server).landing),
		document(api.ConformanceRoute, (*server).conformance),
		document(api.DefinitionRoute, (*server).definition),
		document(api.DigestRoute.Also(http.StatusNotModified, http.StatusServiceUnavailable), (*server).digest),
		document(api.KeyRoute.Also(http.StatusNotFound), (*server).publicKey),
		document(api.HealthRoute.Also(http.StatusServiceUnavailable), (*server).health),
	}
	for _, e := range geoauth.Endpoints() {
		routes = append(routes, queryRoute(e))
	}
	return routes
}
