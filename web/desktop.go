package web

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web/internal/api"
)

// A filter's page has a bound on its work, so it may be empty and still have a next one. GDAL and QGIS take
// an empty page for the last, and would lose the rest without a word. They verify nothing, so they are
// given the first later page that has a feature.

// maxEmptyPages bounds the pages that one request passes over.
const maxEmptyPages = 20

func stopsAtEmptyPage(r *http.Request) bool {
	agent := r.UserAgent()
	return strings.Contains(agent, "QGIS/") || strings.Contains(agent, "GDAL/") || strings.Contains(r.URL.RawQuery, api.GDALLanguage)
}

func isEmptyPage(reply store.Reply) bool {
	return reply.Next != "" && bytes.HasPrefix(reply.Body, []byte(`{"type":"FeatureCollection","features":[]`))
}

// passEmptyPages returns the first page, from reply on, that has a feature or is the last.
func passEmptyPages(r *http.Request, snap *store.Snapshot, links api.Linker, reply store.Reply) (store.Reply, error) {
	for passed := 0; isEmptyPage(reply); passed++ {
		if passed == maxEmptyPages {
			return reply, &geoauth.ParamError{Name: "filter", Reason: fmt.Sprintf(
				"or datetime matches nothing in %d pages, and this client would take that for the end: test an indexed field, or add a bbox", passed)}
		}
		if err := r.Context().Err(); err != nil {
			return reply, err
		}
		page, err := links.Query.Page(reply.Next)
		if err != nil {
			return reply, err
		}
		reply, err = snap.Answer(reply.Body[:0], page, links.AppendLinks)
		if err != nil {
			return reply, err
		}
	}
	return reply, nil
}
