package query

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth/feature"
)

// ErrNoRoute means that a path is not that of a provable question.
var ErrNoRoute = errors.New("no such route")

// A ParamError is a fault in one parameter of a request.
type ParamError struct{ Name, Reason string }

func (e *ParamError) Error() string { return fmt.Sprintf("parameter %.60q %s", e.Name, e.Reason) }

// A Query is a parsed question. It does not change.
type Query struct {
	request  string // as it was given
	body     []byte // canonical
	endpoint *endpoint
	question question

	// The parameters that queries share.
	layer        segment
	past         past
	limit        limit
	skipGeometry flag
	cursor       cursor
}

// bind returns all parameters but the layer, in the order of a canonical request.
func (q *Query) bind() []binding {
	const shared = 6
	own := q.question.bind()
	all := append(make([]binding, 0, len(own)+shared), own...)
	if q.endpoint != layersEndpoint {
		all = append(all, binding{asOfParameter, &q.past.asOf}, binding{versionParameter, &q.past.version})
	}
	if q.endpoint.paged {
		all = append(all, binding{limitParameter, &q.limit})
	}
	all = append(all, binding{skipGeometryParameter, &q.skipGeometry})
	if q.endpoint.paged {
		all = append(all, binding{cursorParameter, &q.cursor})
	}
	return append(all, binding{formatParameter, replyFormat{}})
}

// Parse reads a path and query string that begin with /collections, and the body posted with them.
func Parse(request string, body []byte) (*Query, error) {
	q := &Query{request: request}
	path, rawQuery, _ := strings.Cut(request, "?")
	bindings, ok := q.parsePath(path, len(body) > 0)
	if !ok || !utf8.ValidString(request) {
		return nil, fmt.Errorf("%w: %.200q", ErrNoRoute, path)
	}
	if err := parseParameters(bindings, rawQuery); err != nil {
		return nil, q.explainShared(err)
	}
	if err := q.past.check(); err != nil {
		return nil, err
	}
	if err := q.parseBody(body); err != nil {
		return nil, err
	}
	if c, ok := q.question.(checker); ok {
		if err := c.check(); err != nil {
			return nil, err
		}
	}
	return q, nil
}

// explainShared rewords the error of a batch that has the parameter of the GET on the same path.
func (q *Query) explainShared(err error) error {
	var fault *ParamError
	if q.endpoint == locateAllEndpoint && errors.As(err, &fault) && fault.Name == pointParameter.Name {
		return &ParamError{fault.Name, "cannot be given with a body: post the points alone, or use GET for one point"}
	}
	return err
}

// parsePath finds the endpoint, and returns the parameters that the query string may give.
func (q *Query) parsePath(path string, hasBody bool) (rest []binding, ok bool) {
	var values []string
	if path == collectionsPath {
		q.endpoint = layersEndpoint
	} else if below, ok := strings.CutPrefix(path, collectionsPath+"/"); ok {
		name, _, _ := strings.Cut(below, "/")
		if q.layer.parse(name) != nil {
			return nil, false
		}
		q.endpoint, values = find(below[len(name):], hasBody)
	}
	if q.endpoint == nil {
		return nil, false
	}
	q.question = q.endpoint.new()
	bindings := q.bind()
	for i, text := range values {
		if bindings[i].parse(text) != nil {
			return nil, false
		}
	}
	return bindings[len(values):], true
}

// parseParameters reads a query string into the bindings, and gives the others their defaults.
func parseParameters(bindings []binding, rawQuery string) error {
	var given uint64 // a bit for each binding
	for pair := range strings.SplitSeq(rawQuery, "&") {
		if pair == "" {
			continue
		}
		rawName, rawValue, _ := strings.Cut(pair, "=")
		name, _ := url.QueryUnescape(rawName) // one that cannot be read is unknown
		i := slices.IndexFunc(bindings, func(b binding) bool { return b.Name == name })
		if i < 0 {
			return &ParamError{rawName, "is unknown: this route takes " + names(bindings)}
		}
		if given>>i&1 == 1 {
			return &ParamError{name, "is given twice: give it once"}
		}
		given |= 1 << i
		if err := bindings[i].read(rawValue); err != nil {
			return err
		}
	}
	for i, b := range bindings {
		switch {
		case given>>i&1 == 1:
		case b.Required:
			return &ParamError{b.Name, "is missing: give " + b.form}
		case b.Default != "":
			if err := b.read(b.Default); err != nil {
				return err
			}
		}
	}
	return nil
}

func names(bindings []binding) string {
	list := make([]string, len(bindings))
	for i, b := range bindings {
		list[i] = b.Name
	}
	return strings.Join(list, ", ")
}

// parseBody reads what is posted with the question.
func (q *Query) parseBody(body []byte) error {
	p, posted := q.question.(poster)
	switch {
	case !posted && len(body) > 0:
		return &ParamError{"body", "is not taken by this route: send none"}
	case !posted:
		return nil
	case len(body) == 0:
		return &ParamError{"body", "is missing: " + p.wantsBody()}
	}
	text, err := canonical(bytes.TrimPrefix(body, []byte("\ufeff")))
	if err == nil {
		// An answer repeats it two levels down, and must still be readable.
		_, _, err = feature.AppendCanonical(nil, fmt.Appendf(nil, "[[%s]]", text))
	}
	if err != nil {
		return &ParamError{"body", fmt.Sprintf("cannot be read, as %v: %s", err, p.wantsBody())}
	}
	if err := p.readBody(text); err != nil {
		return &ParamError{"body", err.Error()}
	}
	q.body = text
	return nil
}

// Check returns an error for a query that [Parse] did not return.
func Check(q *Query) error {
	if q == nil || q.endpoint == nil {
		return errors.New("the question is not valid: look at the error of the call that made it")
	}
	return nil
}

// Canonical returns the one spelling that all requests for this question share.
func Canonical(q *Query) string {
	if q.endpoint == nil {
		return ""
	}
	path := collectionsPath
	if q.endpoint != layersEndpoint {
		path += "/" + q.layer.String() + q.endpoint.path
	}
	var pairs []string
	for _, b := range q.bind() {
		text := b.String()
		if b.InPath {
			path = strings.Replace(path, "{"+b.Name+"}", text, 1)
		} else if text != "" && text != b.Default {
			pairs = append(pairs, b.Name+"="+text)
		}
	}
	if pairs == nil {
		return path
	}
	return path + "?" + strings.Join(pairs, "&")
}

// Body returns the canonical JSON that is posted with the question, if any.
func Body(q *Query) []byte { return q.body }

// Name returns the name of the question's endpoint.
func Name(q *Query) string { return q.endpoint.name }

// Layer returns the name of the layer asked about, if any.
func Layer(q *Query) string { return string(q.layer) }

// Version returns the version that the question's cursor belongs to, or 0.
func Version(q *Query) uint64 { return q.cursor.version }

// Page returns the same question at another cursor.
func Page(q *Query, cursor string) (*Query, error) {
	if err := Check(q); err != nil {
		return nil, err
	}
	if !q.endpoint.paged {
		return nil, &ParamError{cursorParameter.Name, "is unknown: this route has no pages"}
	}
	next := *q
	if err := (binding{cursorParameter, &next.cursor}).read(url.QueryEscape(cursor)); err != nil {
		return nil, err
	}
	next.request = Canonical(&next)
	return &next, nil
}
