package web

import (
	"errors"
	"net/http"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
)

func (s *server) landing(w http.ResponseWriter, r *http.Request) {
	w.Header()["Vary"] = []string{s.vary[0] + ", Accept"}
	if api.WantsPage(r) {
		s.page(w, r)
		return
	}
	s.sendJSON(w, r, http.StatusOK, typeJSON, api.Landing(s.base(r)))
}

func (s *server) conformance(w http.ResponseWriter, r *http.Request) {
	s.sendJSON(w, r, http.StatusOK, typeJSON, api.Conformance())
}

func (s *server) definition(w http.ResponseWriter, r *http.Request) {
	var layers []string
	snap, err := s.Store.Current()
	if err == nil {
		defer snap.Release()
		for name := range snap.Layers() {
			layers = append(layers, name)
		}
	} else if !errors.Is(err, store.ErrEmpty) {
		s.fail(w, r, err)
		return
	}
	var offered []api.Route
	for _, route := range s.routes {
		if s.offers(route) {
			offered = append(offered, route.Route)
		}
	}
	s.sendJSON(w, r, http.StatusOK, typeOpenAPI, api.Definition(s.base(r), offered, layers))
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
