package web

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/web/internal/api"
)

type (
	problem   = api.Problem
	bodyError = api.BodyError
)

func writeProblem(w http.ResponseWriter, status int, detail string) {
	problem{Status: status, Detail: detail}.Write(w)
}

// fail replies with the status that err calls for. Only the log gets the text of an error that is not
// the client's, since it may name the server's files.
func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if p, ok := api.RequestFault(err); ok {
		p.Write(w)
		return
	}
	switch {
	case errors.Is(err, geoauth.ErrNoRoute):
		s.unrouted(w, r)
	case errors.Is(err, ingest.ErrTooLarge):
		writeProblem(w, http.StatusRequestEntityTooLarge, err.Error())
	case errors.As(err, new(*source.MemoryError)):
		writeProblem(w, http.StatusRequestEntityTooLarge, err.Error()+": give the source a larger --memory, or send a part of the data")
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
			store.KeepFor.Minutes())}.Write(w)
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
