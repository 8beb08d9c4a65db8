package web

import (
	"net/http"

	"github.com/geoauth/gisd/geoauth/store"
)

const (
	title       = "gisd"
	description = "Geospatial queries whose answers can be verified with the source's public key."
)

func (s *server) landing(w http.ResponseWriter, r *http.Request) {
	w.Header()["Vary"] = []string{s.vary[0] + ", Accept"}
	if wantsPage(r) {
		s.page(w, r)
		return
	}
	base := s.base(r)
	link := func(rel, mediaType, path, title string) object {
		return object{"rel": rel, "type": mediaType, "href": base + path, "title": title}
	}
	s.sendJSON(w, r, http.StatusOK, typeJSON, object{"title": title, "description": description, "links": []object{
		link("self", typeJSON, "/", "This document"),
		link("service-desc", typeOpenAPI, "/api", "The API's definition"),
		link("conformance", typeJSON, "/conformance", "OGC conformance classes"),
		link("data", typeJSON, "/collections", "The layers"),
		link("related", "text/plain", "/digest", "The signed digest"),
	}})
}

func (s *server) conformance(w http.ResponseWriter, r *http.Request) {
	s.sendJSON(w, r, http.StatusOK, typeJSON, object{"conformsTo": conformanceClasses()})
}

func conformanceClasses() (classes []string) {
	for _, standard := range []struct {
		name    string
		classes []string
	}{
		{"ogcapi-features-1", []string{"core", "oas30", "geojson"}},
		{"ogcapi-features-3", []string{"queryables", "filter", "features-filter"}},
		{"ogcapi-features-5", []string{"schemas", "core-roles-features", "returnables-and-receivables", "queryables"}},
		{"cql2", []string{
			"cql2-text", "basic-cql2", "advanced-comparison-operators", "case-insensitive-comparison",
			"basic-spatial-functions", "basic-spatial-functions-plus",
		}},
	} {
		for _, class := range standard.classes {
			classes = append(classes, "http://www.opengis.net/spec/"+standard.name+"/1.0/conf/"+class)
		}
	}
	return classes
}

func (s *server) digest(w http.ResponseWriter, r *http.Request) {
	s.withCurrent(w, r, func(snap *store.Snapshot) {
		if tag := s.tag(snap); !s.notModified(w, r, tag) {
			w.Header()["Etag"] = tag
			s.send(w, r, http.StatusOK, typeText, snap.Note())
		}
	})
}

func (s *server) health(w http.ResponseWriter, r *http.Request) {
	s.withCurrent(w, r, func(*store.Snapshot) { s.send(w, r, http.StatusOK, typeText, []byte("ok\n")) })
}

func (s *server) withCurrent(w http.ResponseWriter, r *http.Request, use func(*store.Snapshot)) {
	snap, err := s.Store.Current()
	if err != nil {
		s.fail(w, r, err)
		return
	}
	defer snap.Release()
	use(snap)
}
