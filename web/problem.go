package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
)

// A problem is an error reply, as in RFC 9457.
type problem struct {
	Title     string `json:"title"`
	Status    int    `json:"status"`
	Detail    string `json:"detail"`
	Parameter string `json:"parameter,omitempty"`
}

func (p problem) write(w http.ResponseWriter) {
	p.Title = http.StatusText(p.Status)
	body, _ := json.Marshal(p) // it holds only strings and a number
	w.Header().Set("Content-Type", typeProblem)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)+1))
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(p.Status)
	_, _ = w.Write(append(body, '\n')) // fails only if the client has gone
}

func writeProblem(w http.ResponseWriter, status int, detail string) {
	problem{Status: status, Detail: detail}.write(w)
}

// A bodyError is a failure to receive the body of a request.
type bodyError struct{ error }

func (e bodyError) Unwrap() error { return e.error }

// fail replies with the status that err calls for. Only the log gets the text of an error that is not
// the client's, since it may name the server's files.
func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	var (
		param    *geoauth.ParamError
		tooLarge *http.MaxBytesError
	)
	switch {
	case errors.As(err, &param):
		problem{Status: http.StatusBadRequest, Detail: param.Error(), Parameter: param.Name}.write(w)
	case errors.Is(err, geoauth.ErrNoRoute):
		s.unrouted(w, r)
	case errors.As(err, &tooLarge):
		writeProblem(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is larger than this server's limit of %d bytes", tooLarge.Limit))
	case errors.As(err, new(bodyError)), errors.Is(err, context.Canceled):
		writeProblem(w, http.StatusBadRequest, "the request broke off")
	case errors.Is(err, ingest.ErrTooLarge):
		writeProblem(w, http.StatusRequestEntityTooLarge, err.Error())
	case errors.Is(err, ingest.ErrInvalid), errors.As(err, new(*source.InputError)):
		writeProblem(w, http.StatusBadRequest, err.Error())
	case errors.Is(err, store.ErrNoLayer), errors.Is(err, source.ErrNoFeature):
		writeProblem(w, http.StatusNotFound, err.Error())
	case errors.Is(err, source.ErrLosesHistory):
		writeProblem(w, http.StatusConflict, err.Error()+". To go ahead, add discard-history=true, or --discard-history to the command")
	case errors.Is(err, store.ErrConflict):
		writeProblem(w, http.StatusPreconditionFailed, err.Error())
	case errors.Is(err, store.ErrGone):
		problem{Status: http.StatusGone, Parameter: "cursor", Detail: fmt.Sprintf(
			`parameter "cursor" is of a version that this server does not hold (one is kept for %.0f minutes after it is replaced): start again without it`,
			store.KeepFor.Minutes())}.write(w)
	case errors.Is(err, store.ErrEmpty):
		w.Header().Set("Retry-After", "1")
		writeProblem(w, http.StatusServiceUnavailable, "nothing has been published to this server yet")
	default:
		s.Log.Error("request failed", "method", r.Method, "path", r.URL.EscapedPath(), "error", err)
		detail := "the server failed; its log has the cause"
		if errors.Is(err, store.ErrDamaged) {
			detail = "this server's copy of the data is damaged; ask another mirror"
			if s.OnDamage != nil {
				s.OnDamage()
			}
		}
		writeProblem(w, http.StatusInternalServerError, detail)
	}
}
