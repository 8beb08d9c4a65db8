package web

import (
	"errors"
	"net/http"
	"time"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
)

const typeBytes = "application/octet-stream"

// mirrorRoutes give the store's files under their own names, so that a mirror follows a gisd just as it
// follows a plain web server.
func mirrorRoutes() []route {
	object := api.Document("/objects/{object}", "getObject", "A file of the store, or a range of it, for mirrors", typeBytes)
	object.Params = append(object.Params,
		api.InPath("object", "The SHA-256 of a file of the store.", "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"))
	object.Statuses = []int{
		http.StatusPartialContent, http.StatusNotModified, http.StatusNotFound, http.StatusPreconditionFailed,
		http.StatusRequestedRangeNotSatisfiable, http.StatusServiceUnavailable,
	}
	object.Heavy = true
	head := api.Document("/head", "getHead", "The store's file head, for mirrors", typeText)
	metrics := api.Document("/metrics", "getMetrics", "Metrics for Prometheus", "text/plain")
	return []route{
		document(head.Also(http.StatusNotModified, http.StatusServiceUnavailable), (*server).head),
		document(object, (*server).object),
		document(packRoute(), (*server).pack),
		document(metrics, func(s *server, w http.ResponseWriter, r *http.Request) { s.exporter.ServeHTTP(w, r) }),
	}
}

func (s *server) head(w http.ResponseWriter, r *http.Request) {
	s.withCurrent(w, r, func(snap *store.Snapshot) {
		snap.Lease()
		if tag := s.tag(snap); !s.notModified(w, r, tag) {
			w.Header()["Etag"] = tag
			s.send(w, r, http.StatusOK, typeText, snap.Head())
		}
	})
}

func (s *server) object(w http.ResponseWriter, r *http.Request) {
	name := mux.Vars(r)["object"]
	snap, err := s.Store.Holding(name)
	if errors.Is(err, store.ErrGone) {
		writeProblem(w, http.StatusNotFound, "no recent version has this object: read /head again")
		return
	} else if err != nil {
		s.fail(w, r, err)
		return
	}
	defer snap.Release()
	w.Header().Set("Content-Type", typeBytes)
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	http.ServeContent(w, r, "", time.Time{}, snap.Object(name))
}
