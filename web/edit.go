package web

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"unicode/utf8"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/ingest"
)

const (
	// maxEditBody bounds an edit, which is held in memory as text. More is better uploaded as a layer.
	maxEditBody = 256 << 20
	// editMemoryShare bounds it by the source's memory too, since indexing takes about ten times the text.
	editMemoryShare = 16
)

func (s *server) readEdit(c *write) ([]byte, error) {
	limit := min(s.MaxUpload, maxEditBody)
	if memory := s.Source.Memory; memory > 0 {
		limit = min(limit, memory/editMemoryShare)
	}
	if c.r.ContentLength > limit {
		return nil, &http.MaxBytesError{Limit: limit}
	}
	return io.ReadAll(uploadBody{http.MaxBytesReader(c.w, c.r.Body, limit), http.NewResponseController(c.w)})
}

func (c *write) featureKey() (string, error) {
	key, err := url.PathUnescape(mux.Vars(c.r)["id"])
	if err != nil || !utf8.ValidString(key) {
		return "", &geoauth.ParamError{Name: "id", Reason: "must be percent-encoded UTF-8"}
	}
	return key, nil
}

func (s *server) putFeature(c *write) (*Receipt, error) {
	key, err := c.featureKey()
	if err != nil {
		return nil, err
	}
	body, err := s.readEdit(c)
	if err != nil {
		return nil, err
	}
	f, notices, err := ingest.ParseFeature(body)
	var done source.Receipt
	switch {
	case err != nil:
	case f.ID == nil:
		done, err = s.Source.Put(c.r.Context(), c.layer, key, f, c.options)
	case f.Key() == key:
		done, err = s.Source.Edit(c.r.Context(), c.layer, []feature.Feature{f}, nil, c.options)
	default:
		err = &geoauth.ParamError{Name: "id", Reason: fmt.Sprintf("is %.80q, but the feature's is %.80q: make them the same", key, f.Key())}
	}
	return c.outcome(done, err, notices)
}

func (s *server) deleteFeature(c *write) (*Receipt, error) {
	key, err := c.featureKey()
	if err != nil {
		return nil, err
	}
	done, err := s.Source.Edit(c.r.Context(), c.layer, nil, []string{key}, c.options)
	return c.outcome(done, err, nil)
}

func (s *server) postEdits(c *write) (*Receipt, error) {
	body, err := s.readEdit(c)
	if err != nil {
		return nil, err
	}
	edits, err := ingest.ParseEdits(body)
	if err != nil {
		return nil, err
	}
	done, err := s.Source.Edit(c.r.Context(), c.layer, edits.Put, edits.Delete, c.options)
	done.Created = false // a batch is not a resource
	return c.outcome(done, err, edits.Notices)
}
