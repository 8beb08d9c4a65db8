package store

import (
	"net/http"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/query"
)

// A Reply is an answer with its proof, ready to send.
type Reply struct {
	Body        []byte
	Status      int // 200, or 404 if the layer or feature is proved not to exist
	ContentType string
	Next        string // the cursor of the next page, if there is one
}

// Answer proves the answer to q and appends it to dst. If q has a cursor, s must be that cursor's version.
//
// links, unless nil, appends a JSON array of links: those of the answer, given the next page's cursor,
// or those of one layer in the list of layers, given its name.
func (s *Snapshot) Answer(dst []byte, q *geoauth.Query, links func(dst []byte, layer, next string) []byte) (Reply, error) {
	signed := query.Signed{Space: s.space, Directory: s.root, Version: s.digest.Version, Issued: s.digest.Issued, Note: s.note}
	body, outcome, err := query.Prove(dst, (*query.Query)(q), signed, links)
	if err != nil {
		return Reply{}, err
	}
	reply := Reply{Body: body, Status: http.StatusOK, ContentType: outcome.ContentType, Next: outcome.Next}
	if outcome.Missing != "" {
		reply.Status = http.StatusNotFound
	}
	return reply, nil
}
