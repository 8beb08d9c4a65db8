package web

import (
	"net/http"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
)

// answer serves every route whose reply is proved.
func (s *server) answer(w http.ResponseWriter, r *http.Request) {
	request := r.URL.RequestURI()
	q, err := api.ReadQuery(w, r, request)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	buffer := getBuffer()
	defer putBuffer(buffer)
	reply, err := s.prove(w, r, q, api.Linker{Base: s.base(r), Request: request, Query: q}, *buffer)
	if err != nil {
		s.fail(w, r, err)
	} else if reply.Status != http.StatusNotModified {
		*buffer = reply.Body
		s.send(w, r, reply.Status, reply.ContentType, reply.Body)
	}
}

// prove appends the answer to dst. It holds the version only that long, so a slow client pins no files.
// Status 304 means that a precondition has settled the request, whose reply is sent.
func (s *server) prove(w http.ResponseWriter, r *http.Request, q *geoauth.Query, links api.Linker, dst []byte) (reply store.Reply, err error) {
	var snap *store.Snapshot
	if version := q.Version(); version != 0 {
		snap, err = s.Store.At(version)
	} else {
		snap, err = s.Store.Current()
	}
	if err != nil {
		return reply, err
	}
	defer snap.Release()
	var tag []string
	cacheable := r.Method != http.MethodPost
	if cacheable {
		tag = s.tagFor(snap, links.Request)
	}
	if holds(r, tag) && s.notModified(w, r, tag) {
		return store.Reply{Status: http.StatusNotModified}, nil
	}
	if reply, err = snap.Answer(dst, q, links.AppendLinks); err != nil {
		return reply, err
	}
	if cacheable && isEmptyPage(reply) {
		w.Header()["Vary"] = []string{s.vary[0] + ", User-Agent"}
		tag = nil // the two replies would share one ETag
		if stopsAtEmptyPage(r) {
			reply, err = passEmptyPages(r, snap, links, reply)
			if err != nil {
				return reply, err
			}
		}
	}
	if reply.Next != "" {
		snap.Keep()
	}
	if cacheable && reply.Status == http.StatusOK {
		if s.notModified(w, r, tag) {
			return store.Reply{Status: http.StatusNotModified}, nil
		}
		w.Header()["Etag"] = tag
	}
	return reply, nil
}
