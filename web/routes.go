package web

import "net/http"

const (
	typeJSON    = "application/json"
	typeGeoJSON = "application/geo+json"
	typeOpenAPI = "application/vnd.oai.openapi+json;version=3.0"
	typeProblem = "application/problem+json"
	typeTile    = "application/vnd.mapbox-vector-tile"
	typeText    = "text/plain; charset=utf-8"
)

// A route is one operation. The router and the OpenAPI document are both made from these.
type route struct {
	method, path string
	id, summary  string
	handle       func(*server, http.ResponseWriter, *http.Request)
	params       []string // keys of parameters; those of the path are implied
	accepts      []string // the media types of the request's body, if it has one
	produces     string
	writes       bool  // whether it needs the token, and a source
	failures     []int // the statuses, beside 400 and 500, that it may fail with
}

func (r route) methods() []string {
	if r.method == http.MethodGet {
		return []string{http.MethodGet, http.MethodHead}
	}
	return []string{r.method}
}

// document is a GET route that takes no parameter but f, and whose reply is not proved.
func document(path, id, summary, produces string, handle func(*server, http.ResponseWriter, *http.Request)) route {
	return route{method: http.MethodGet, path: path, id: id, summary: summary, produces: produces, params: []string{"f"},
		handle: func(s *server, w http.ResponseWriter, r *http.Request) {
			if err := checkFormatOnly(r.URL.RawQuery); err != nil {
				s.fail(w, r, err)
				return
			}
			handle(s, w, r)
		}}
}

// query is a GET route below /collections that geoauth.ParseQuery knows.
func query(path, id, summary, produces string, params ...string) route {
	return route{method: http.MethodGet, path: "/collections" + path, id: id, summary: summary, produces: produces,
		params: append(params, "skipGeometry", "f"), handle: (*server).answer, failures: []int{http.StatusNotFound}}
}

// paged is a query whose answer may come in pages.
func paged(path, id, summary string, params ...string) route {
	r := query(path, id, summary, typeGeoJSON, append(params, "limit", "cursor")...)
	r.failures = append(r.failures, http.StatusGone)
	return r
}

// posted is a query that has GeoJSON for a body.
func posted(path, id, summary string, params ...string) route {
	r := query(path, id, summary, typeGeoJSON, params...)
	r.method, r.accepts = http.MethodPost, []string{typeGeoJSON, typeJSON}
	r.failures = append(r.failures, http.StatusRequestEntityTooLarge)
	return r
}

func readRoutes() []route {
	return []route{
		document("/", "getLandingPage", "Links to the API's parts; for a browser, the map", typeJSON, (*server).landing),
		document("/conformance", "getConformance", "The OGC conformance classes that the server implements", typeJSON, (*server).conformance),
		document("/api", "getAPI", "This document", typeOpenAPI, (*server).api),
		document("/digest", "getDigest", "The signed digest of the current version", typeText, (*server).digest),
		document("/source.pub", "getKey", "The source's public key, if the server has it. Nothing proves it", typeText, (*server).publicKey),
		document("/healthz", "getHealth", "Status 200 once the server can answer", typeText, (*server).health),

		query("", "getCollections", "The layers", typeJSON),
		query("/{layer}", "getCollection", "One layer's description", typeJSON),
		paged("/{layer}/items", "getFeatures", "The features whose geometry meets a box, or all of them", "bbox", "datetime"),
		query("/{layer}/items/{id}", "getFeature", "One feature", typeGeoJSON),
		query("/{layer}/tiles.json", "getTileset", "The TileJSON of the layer's vector tiles", typeJSON),
		query("/{layer}/tiles/{z}/{x}/{y}.mvt", "getTile", "A Mapbox Vector Tile, with its proof in field 16 of its layer", typeTile),
		query("/{layer}/locate", "locate", "The polygons that cover a point", typeGeoJSON, "point"),
		paged("/{layer}/envelopes", "getEnvelopes", "The features whose bounding box holds a point or meets a box; give one of the two", "optionalPoint", "bbox"),
		paged("/{layer}/crossings", "getCrossings", "The features whose lines or outlines meet a segment or a line", "from", "to", "line"),
		query("/{layer}/ray", "shootRay", "The features that a ray hits first", typeGeoJSON, "from", "toward"),
		query("/{layer}/nearest", "getNearest", "The nearest point features on the sphere, nearest first", typeGeoJSON, "point", "k"),
		query("/{layer}/count", "count", "The number of Point features in a box", typeGeoJSON, "requiredBbox"),

		query("/{layer}/network/connected", "getConnected", "Whether roads join two places", typeGeoJSON, "start", "end"),
		query("/{layer}/network/biconnected", "getBiconnected", "Whether they stay joined when any one junction or segment is lost", typeGeoJSON, "start", "end"),
		query("/{layer}/network/triconnected", "getTriconnected", "Whether they stay joined when any two are lost", typeGeoJSON, "start", "end"),
		query("/{layer}/network/path", "getPath", "A path between two places, not always the shortest", typeGeoJSON, "start", "end", "summary"),
		query("/{layer}/network/route", "getRoute", "The shortest route between two places that obeys one-way streets", typeGeoJSON, "start", "end"),
		posted("/{layer}/network/check", "checkRoute", "Whether a posted LineString follows the roads, and its length beside the shortest", "tolerance"),
	}
}
