package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
	"github.com/geoauth/gisd/web/ui"
)

func (s *server) page(w http.ResponseWriter, r *http.Request) {
	if asked, _, _ := strings.Cut(r.RequestURI, "?"); s.prefix != "" && asked == s.prefix {
		http.Redirect(w, r, s.PublicURL+"/", http.StatusFound) // the page's addresses are relative
	} else if ui.Built() {
		s.sendPageFile(w, r, "index.html")
	} else {
		s.plainPage(w, r)
	}
}

func (s *server) pageFile(w http.ResponseWriter, r *http.Request) {
	s.sendPageFile(w, r, mux.Vars(r)["file"])
}

func (s *server) sendPageFile(w http.ResponseWriter, r *http.Request, name string) {
	file, ok := api.PageFiles()[name]
	if !ok {
		s.unrouted(w, r)
		return
	}
	w.Header().Set("Content-Security-Policy", api.PagePolicy)
	if !s.notModified(w, r, file.Tag) {
		w.Header()["Etag"] = file.Tag
		s.send(w, r, http.StatusOK, file.MediaType, file.Body)
	}
}

func (s *server) credit(w http.ResponseWriter, r *http.Request) {
	s.send(w, r, http.StatusOK, typeText, []byte(s.Credit))
}

func (s *server) publicKey(w http.ResponseWriter, r *http.Request) {
	if s.PublicKey == "" {
		writeProblem(w, http.StatusNotFound, "this server was given no public key; get it from the source")
		return
	}
	s.send(w, r, http.StatusOK, typeText, []byte(s.PublicKey+"\n"))
}

// plainPage stands in for the map in a binary that was built without it.
func (s *server) plainPage(w http.ResponseWriter, r *http.Request) {
	var list geoauth.LayersResult
	snap, err := s.Store.Current()
	if err == nil {
		defer snap.Release()
		q, _ := geoauth.ParseQuery("/collections", nil)
		var reply store.Reply
		if reply, err = snap.Answer(nil, q, nil); err == nil {
			err = json.Unmarshal(reply.Body, &list)
		}
	}
	var page []byte
	if err == nil || errors.Is(err, store.ErrEmpty) {
		page, err = api.PlainPage(list.Collections)
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	w.Header().Set("Content-Security-Policy", api.PagePolicy)
	s.send(w, r, http.StatusOK, typeHTML, page)
}
