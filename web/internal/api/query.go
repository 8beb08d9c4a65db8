package api

import (
	"io"
	"net/http"
	"strings"

	"github.com/geoauth/gisd/geoauth"
)

// MaxQueryBody bounds the body of a query that is posted.
const MaxQueryBody = 8 << 20

// ReadQuery reads the question that a request asks, given its path and query string.
func ReadQuery(w http.ResponseWriter, r *http.Request, request string) (_ *geoauth.Query, err error) {
	var body []byte
	if r.Method == http.MethodPost {
		if r.ContentLength > MaxQueryBody {
			return nil, &http.MaxBytesError{Limit: MaxQueryBody}
		}
		if body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, MaxQueryBody)); err != nil {
			return nil, BodyError{Err: err}
		}
		if len(body) == 0 && strings.HasSuffix(r.URL.Path, "/locate") {
			// Only its body tells this POST from the GET of the same path.
			return nil, &geoauth.ParamError{Name: "body", Reason: "is missing: post a GeoJSON MultiPoint, or use GET for one point"}
		}
	}
	return geoauth.ParseQuery(request, body)
}
