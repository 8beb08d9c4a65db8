// Package query parses the questions that can be proved, and writes their
// answers. A mirror and a user run the same code: one over a store, the other
// over a proof.
package query

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer"
)

// ErrNoRoute means that a path is not that of a provable question.
var ErrNoRoute = errors.New("no such route")

// A ParamError is a fault in one parameter of a request.
type ParamError struct{ Name, Reason string }

func (e *ParamError) Error() string { return fmt.Sprintf("parameter %.60q %s", e.Name, e.Reason) }

// A route is one kind of question.
type route struct {
	path     string   // below /collections/{layer}
	required []string // parameters
	optional []string // beside skipGeometry and f
	// answer writes the members of the document. It is nil for the list of layers.
	answer func(*walk)
}

var paging = []string{"limit", "cursor"}

var (
	listRoute  = &route{}
	layerRoute = &route{answer: (*walk).describe}
	itemRoute  = &route{path: "/items/", answer: (*walk).item}

	routes = []*route{
		layerRoute,
		tilesetRoute,
		{"/locate", []string{"point"}, nil, collection((*walk).locate)},
		{"/items", nil, append([]string{"bbox", "datetime"}, paging...), collection((*walk).items)},
		{"/envelopes", nil, append([]string{"point", "bbox"}, paging...), collection((*walk).envelopes)},
		{"/crossings", []string{"from", "to"}, append([]string{"line"}, paging...), collection((*walk).crossings)},
		{"/ray", []string{"from", "toward"}, nil, collection((*walk).ray)},
		{"/nearest", []string{"point"}, []string{"k"}, collection((*walk).nearest)},
		{"/count", []string{"bbox"}, nil, collection((*walk).count)},
		{networkPath + "connected", []string{"from", "to"}, nil, snapped((*walk).connected)},
		{networkPath + "biconnected", []string{"from", "to"}, nil, snapped((*walk).biconnected)},
		{networkPath + "triconnected", []string{"from", "to"}, nil, snapped((*walk).triconnected)},
		{networkPath + "path", []string{"from", "to"}, []string{"summary"}, snapped((*walk).path)},
		{networkPath + "route", []string{"from", "to"}, nil, snapped((*walk).shortestRoute)},
		{checkPath, nil, []string{"tolerance"}, onNetwork((*walk).checkLine)},
	}
)

// A Query is a parsed question. It does not change.
type Query struct {
	request string // as it was given
	route   *route
	layer   string
	id      string
	tile    [3]int          // z, x and y
	body    []byte          // canonical
	posted  []feature.Point // the line in body

	given        uint32 // a bit for each of params
	point, to    feature.Point
	box          feature.Box
	limit, k     int
	tolerance    float64
	line         bool
	summary      bool
	skipGeometry bool
	datetime     string
	version      uint64 // that the cursor pins
	cursor       layer.Cursor
}

// Parse reads a path and query string that begin with /collections.
func Parse(request string, body []byte) (*Query, error) {
	q := &Query{request: request, limit: defaultLimit, k: 1, tolerance: defaultTolerance}
	path, rawQuery, _ := strings.Cut(request, "?")
	if !utf8.ValidString(request) || !q.parsePath(path) {
		return nil, fmt.Errorf("%w: %.200q", ErrNoRoute, path)
	}
	for pair := range strings.SplitSeq(rawQuery, "&") {
		if pair != "" {
			if err := q.parseParam(pair); err != nil {
				return nil, err
			}
		}
	}
	if err := q.parseBody(body); err != nil {
		return nil, err
	}
	if err := q.check(); err != nil {
		return nil, err
	}
	return q, nil
}

func (q *Query) parsePath(path string) bool {
	if path == "/collections" {
		q.route = listRoute
		return true
	}
	rest, ok := strings.CutPrefix(path, "/collections/")
	name, _, _ := strings.Cut(rest, "/")
	if !ok || !unescape(name, &q.layer) {
		return false
	}
	rest = rest[len(name):]
	if id, ok := strings.CutPrefix(rest, itemRoute.path); ok {
		q.route = itemRoute
		return !strings.Contains(id, "/") && unescape(id, &q.id)
	}
	if address, ok := strings.CutPrefix(rest, tileRoute.path); ok {
		return q.parseTile(address)
	}
	i := slices.IndexFunc(routes, func(r *route) bool { return r.path == rest })
	if i >= 0 {
		q.route = routes[i]
	}
	return i >= 0
}

func unescape(segment string, into *string) bool {
	text, err := url.PathUnescape(segment)
	*into = text
	return err == nil && text != "" && utf8.ValidString(text)
}

// check holds the parameters against each other.
func (q *Query) check() error {
	for _, name := range q.route.required {
		if !q.has(name) {
			return &ParamError{name, "is missing: give " + params[paramIndex(name)].form}
		}
	}
	switch path := q.route.path; {
	case q.route == tileRoute:
		return q.checkTile()
	case path == "/envelopes" && q.has("point") == q.has("bbox"):
		return &ParamError{"bbox", `or "point" must be given, and not both`}
	case (path == "/crossings" || path == "/ray") && q.point == q.to:
		return &ParamError{q.route.required[1], `equals "from": give two different points`}
	}
	return nil
}

// Canonical returns the one spelling that all requests for this question share.
func Canonical(q *Query) string {
	b := []byte("/collections")
	if q.route != listRoute {
		b = append(b, "/"+url.PathEscape(q.layer)+q.route.path+url.PathEscape(q.id)...)
	}
	if q.route == tileRoute {
		b = fmt.Appendf(b, "%d/%d/%d.mvt", q.tile[0], q.tile[1], q.tile[2])
	}
	separator := "?"
	for i, p := range params {
		if q.given>>i&1 == 0 {
			continue
		}
		if value := p.format(q); value != "" {
			b, separator = append(b, separator+p.name+"="+value...), "&"
		}
	}
	return string(b)
}

// Body returns the canonical JSON that is posted with the question, if any.
func Body(q *Query) []byte { return q.body }

// Layer returns the name of the layer asked about, if any.
func Layer(q *Query) string { return q.layer }

// Version returns the version that the question's cursor belongs to, or 0.
func Version(q *Query) uint64 { return q.version }

// Page returns the same question at another cursor.
func Page(q *Query, cursor string) (*Query, error) {
	next := *q
	next.given &^= 1 << paramIndex("cursor")
	if err := next.parseParam("cursor=" + url.QueryEscape(cursor)); err != nil {
		return nil, err
	}
	next.request = Canonical(&next)
	return &next, nil
}
