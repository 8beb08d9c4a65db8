package web

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
	"github.com/geoauth/gisd/web/internal/schema"
)

// layerDocuments are the only replies below /collections that carry no proof.
var layerDocuments = schema.Documents()

func isLayerDocument(path string) bool {
	kind := kindOf(path)
	return slices.ContainsFunc(layerDocuments, func(d schema.Document) bool { return d.Name == kind })
}

func schemaRoutes() (routes []route) {
	for _, d := range layerDocuments {
		described := api.SchemaRoute(d).Also(http.StatusNotModified, http.StatusServiceUnavailable)
		described.Summary += ". Nothing proves it"
		routes = append(routes, document(described, func(s *server, w http.ResponseWriter, r *http.Request) {
			s.withCurrent(w, r, func(snap *store.Snapshot) { s.layerDocument(w, r, snap, d) })
		}))
	}
	return routes
}

func (s *server) layerDocument(w http.ResponseWriter, r *http.Request, snap *store.Snapshot, d schema.Document) {
	tag := s.tagFor(snap, r.URL.RequestURI())
	if holds(r, tag) && s.notModified(w, r, tag) {
		return
	}
	layer, _ := url.PathUnescape(mux.Vars(r)["layer"]) // the router took it from a valid path
	answer, err := askMetadata(snap, layer)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	if missing := answer.Result.Missing; missing == "layer" || missing != "" && !d.Always {
		writeProblem(w, http.StatusNotFound, answer.Detail)
		return
	}
	if s.notModified(w, r, tag) {
		return
	}
	w.Header()["Etag"] = tag
	address := s.base(r) + "/collections/" + url.PathEscape(layer) + "/" + d.Name
	s.sendJSON(w, r, http.StatusOK, d.MediaType, d.Write(address, answer.Result.MetadataResult))
}

// A metadataAnswer is a layer's metadata, or what is missing and why.
type metadataAnswer struct {
	Detail string
	Result struct {
		geoauth.MetadataResult
		Missing string
	}
}

func askMetadata(snap *store.Snapshot, layer string) (answer metadataAnswer, err error) {
	q, err := geoauth.NewQuery(geoauth.Metadata{Layer: layer})
	if err != nil {
		return answer, err
	}
	reply, err := snap.Answer(nil, q, nil)
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(reply.Body, &answer)
	return answer, err
}
