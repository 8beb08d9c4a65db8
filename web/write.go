package web

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/mux"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/web/internal/api"
)

const (
	minTokenLength = 16
	// lingerFor is how long the rest of a refused body is taken in, so that its sender can read the refusal.
	lingerFor = 30 * time.Second
)

// A Receipt is the reply to a write.
type Receipt struct {
	Version uint64    `json:"version"`
	Expires time.Time `json:"expires"` // of the version's digest
	Layer   string    `json:"layer"`
	Created bool      `json:"created,omitzero"` // whether what was put is new
	Read    *Reading  `json:"read,omitzero"`    // set for an upload
	Notices []string  `json:"notices"`

	// MaxZoom is the top zoom of an upload's tiles, or nil. Their vertices are within Accuracy metres there.
	MaxZoom  *int    `json:"maxzoom,omitzero"`
	Accuracy float64 `json:"accuracy,omitzero"`
}

// A Reading says what an uploaded file was taken to be.
type Reading struct {
	Features int    `json:"features"`
	Format   string `json:"format"`
	CRS      string `json:"crs"`
	Encoding string `json:"encoding"`
}

// A write is a request to change a layer, from a client that has shown the token.
type write struct {
	w       http.ResponseWriter
	r       *http.Request
	layer   string
	params  url.Values
	options source.Options
}

// outcome returns the receipt of a write that succeeded, with the notices from reading its body first.
func (c *write) outcome(done source.Receipt, err error, notices []string) (*Receipt, error) {
	if err != nil {
		return nil, err
	}
	return &Receipt{
		Version: done.Digest.Version, Expires: done.Digest.Expires, Layer: c.layer, Created: done.Created,
		Notices: append(append([]string{}, notices...), done.Notices...),
		MaxZoom: done.MaxZoom, Accuracy: done.Accuracy,
	}, nil
}

var ifMatch = parameter{Name: "If-Match", In: "header", Schema: object{"type": "string"},
	Description: "The version that the store must be at, or the ETag of an answer from it, or * for a target that must exist."}

// writeRoute is a route below /collections/{layer} that only the source takes.
func writeRoute(method, path, id, summary string, do func(*server, *write) (*Receipt, error), accepts []string, params ...parameter) route {
	r := api.Route{Method: method, Path: "/collections/{layer}" + path, ID: id, Summary: summary, Produces: typeJSON, Accepts: accepts,
		Params: append([]parameter{api.LayerParameter, ifMatch}, params...), Writes: true,
		Statuses: []int{http.StatusUnauthorized, http.StatusNotFound, http.StatusPreconditionFailed, http.StatusTooManyRequests}}
	if strings.Contains(path, "{id}") {
		r.Params = append(r.Params, idParameter)
	}
	if accepts != nil {
		r = r.Also(http.StatusRequestEntityTooLarge)
	}
	if method == http.MethodPut {
		r = r.Also(http.StatusCreated)
	}
	if path == "" { // replacing or removing a layer may lose its history
		r = r.Also(http.StatusConflict)
	}
	return route{r, func(s *server, w http.ResponseWriter, r *http.Request) { s.write(w, r, params, do) }}
}

func (s *server) write(w http.ResponseWriter, r *http.Request, params []parameter, do func(*server, *write) (*Receipt, error)) {
	if s.Source == nil {
		s.unrouted(w, r)
		return
	}
	if !s.admitWriter(w, r) {
		return
	}
	c, err := parseWrite(w, r, params)
	var receipt *Receipt
	if err == nil {
		receipt, err = do(s, c)
	}
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	s.Log.Info("written", "method", r.Method, "path", r.URL.EscapedPath(), "version", receipt.Version)
	status := http.StatusOK
	if receipt.Created {
		status = http.StatusCreated
	}
	s.sendJSON(w, r, status, typeJSON, receipt)
}

// refuse fails a write whose body may still be coming. Many clients read no reply until they have sent
// everything, and would see only a broken connection if it were closed now.
func (s *server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	control := http.NewResponseController(w)
	linger := r.ContentLength <= s.MaxUpload && control.EnableFullDuplex() == nil
	w.Header().Set("Connection", "close")
	s.fail(w, r, err)
	if linger && control.Flush() == nil && control.SetReadDeadline(time.Now().Add(lingerFor)) == nil {
		_, _ = io.CopyN(io.Discard, r.Body, s.MaxUpload)
	}
}

// CheckToken reports why token is unfit to guard writes, or nil.
func CheckToken(token string) error {
	if len(token) < minTokenLength || strings.ContainsFunc(token, func(c rune) bool { return c <= ' ' || c > '~' }) {
		return fmt.Errorf("a token is one word of at least %d ASCII characters: make one with `openssl rand -hex 32`", minTokenLength)
	}
	return nil
}

// authorized compares hashes, so that the time it takes shows neither the token's bytes nor its length.
func (s *server) authorized(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got, want := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(s.Token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1 && strings.EqualFold(scheme, "Bearer")
}

func parseWrite(w http.ResponseWriter, r *http.Request, known []parameter) (c *write, err error) {
	c = &write{w: w, r: r}
	c.layer, err = url.PathUnescape(mux.Vars(r)["layer"])
	if err == nil {
		err = source.CheckName(c.layer)
	}
	if err != nil {
		return nil, &geoauth.ParamError{Name: "layer", Reason: "is unfit: " + err.Error()}
	}
	c.params, err = api.ParseParameters(r.URL.RawQuery, "profile")
	if err != nil {
		return nil, err
	}
	for name := range c.params {
		if err := checkParameter(known, name, c.params.Get(name)); err != nil {
			return nil, err
		}
	}
	return c, c.readConditions()
}

// checkParameter refuses a parameter that is not among the known ones, and a flag that is neither true nor false.
func checkParameter(known []parameter, name, value string) error {
	var names []string
	for _, p := range known {
		if p.Name != name {
			names = append(names, p.Name)
			continue
		}
		if p.Schema["type"] == "boolean" && value != "true" && value != "false" {
			return &geoauth.ParamError{Name: name, Reason: "must be true or false"}
		}
		return nil
	}
	return &geoauth.ParamError{Name: name, Reason: "is unknown: this route takes " + cmp.Or(strings.Join(names, ", "), "none")}
}

// parseVersionTag reads a version, bare or in quotes, or the ETag of an answer, which begins with one.
func parseVersionTag(tag string) (uint64, error) {
	number, _, _ := strings.Cut(strings.Trim(strings.TrimPrefix(tag, "W/"), `"`), "-")
	version, err := strconv.ParseUint(number, 10, 64)
	if err != nil || version == 0 || strings.Contains(tag, ",") {
		return 0, &geoauth.ParamError{Name: "If-Match", Reason: `must be one version, such as "12", or the ETag of one answer`}
	}
	return version, nil
}
