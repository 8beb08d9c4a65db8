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
	const classes = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/"
	s.sendJSON(w, r, http.StatusOK, typeJSON, object{"conformsTo": []string{classes + "core", classes + "oas30", classes + "geojson"}})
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
