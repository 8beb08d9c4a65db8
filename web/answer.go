package web

import (
	"io"
	"net/http"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

// maxQueryBody bounds the body of a query that is posted.
const maxQueryBody = 8 << 20

// answer serves every route whose reply is proved.
func (s *server) answer(w http.ResponseWriter, r *http.Request) {
	request := r.URL.RequestURI()
	q, err := readQuery(w, r, request)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	buffer := getBuffer()
	defer putBuffer(buffer)
	reply, err := s.prove(w, r, q, linker{s.base(r), request, q}, *buffer)
	if err != nil {
		s.fail(w, r, err)
	} else if reply.Status != http.StatusNotModified {
		*buffer = reply.Body
		s.send(w, r, reply.Status, reply.ContentType, reply.Body)
	}
}

func readQuery(w http.ResponseWriter, r *http.Request, request string) (_ *geoauth.Query, err error) {
	var body []byte
	if r.Method == http.MethodPost {
		if r.ContentLength > maxQueryBody {
			return nil, &http.MaxBytesError{Limit: maxQueryBody}
		}
		if body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, maxQueryBody)); err != nil {
			return nil, bodyError{err}
		}
		if len(body) == 0 && strings.HasSuffix(r.URL.Path, "/locate") {
			// Only its body tells this POST from the GET of the same path.
			return nil, &geoauth.ParamError{Name: "body", Reason: "is missing: post a GeoJSON MultiPoint, or use GET for one point"}
		}
	}
	return geoauth.ParseQuery(request, body)
}

// prove appends the answer to dst. It holds the version only that long, so a slow client pins no files.
// Status 304 means that a precondition has settled the request, whose reply is sent.
func (s *server) prove(w http.ResponseWriter, r *http.Request, q *geoauth.Query, links linker, dst []byte) (reply store.Reply, err error) {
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
		tag = s.tagFor(snap, r.URL.RequestURI())
	}
	if holds(r, tag) && s.notModified(w, r, tag) {
		return store.Reply{Status: http.StatusNotModified}, nil
	}
	if reply, err = snap.Answer(dst, q, links.appendLinks); err != nil {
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
