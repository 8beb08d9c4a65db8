package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"path"
	"strconv"

	"github.com/geoauth/gisd/geoauth"
)

// A Problem is an error reply, as in RFC 9457.
type Problem struct {
	Title     string `json:"title"`
	Status    int    `json:"status"`
	Detail    string `json:"detail"`
	Parameter string `json:"parameter,omitempty"`
}

// Write sends it.
func (p Problem) Write(w http.ResponseWriter) {
	p.Title = http.StatusText(p.Status)
	body, _ := json.Marshal(p) // it holds only strings and a number
	w.Header().Set("Content-Type", ProblemJSON)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)+1))
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(p.Status)
	_, _ = w.Write(append(body, '\n')) // fails only if the client has gone
}

// A BodyError is a failure to receive the body of a request.
type BodyError struct{ Err error }

func (e BodyError) Error() string { return e.Err.Error() }
func (e BodyError) Unwrap() error { return e.Err }

// RequestFault returns the reply for an error in a request's parameters or its body.
func RequestFault(err error) (p Problem, ok bool) {
	if param, ok := errors.AsType[*geoauth.ParamError](err); ok {
		return Problem{Status: http.StatusBadRequest, Detail: param.Error(), Parameter: param.Name}, true
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		detail := fmt.Sprintf("the body is larger than this server's limit of %d bytes: send less at once", tooLarge.Limit)
		return Problem{Status: http.StatusRequestEntityTooLarge, Detail: detail}, true
	}
	if errors.As(err, new(BodyError)) || errors.Is(err, context.Canceled) {
		return Problem{Status: http.StatusBadRequest, Detail: "the request broke off"}, true
	}
	return Problem{}, false
}

// NoRoute returns the reply for a path that no route has.
func NoRoute(escapedPath string) Problem {
	layer, last := path.Split(escapedPath)
	meant := layer + "network/" + last
	if _, err := geoauth.ParseQuery(meant, nil); !errors.Is(err, geoauth.ErrNoRoute) && path.Dir(path.Clean(layer)) == "/collections" {
		return Problem{Status: http.StatusNotFound, Detail: "there is no such route; the queries of roads are below network/, so ask " + meant}
	}
	return Problem{Status: http.StatusNotFound, Detail: "there is no such route; /api lists them"}
}
