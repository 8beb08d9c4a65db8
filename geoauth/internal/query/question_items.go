package query

import (
	"net/url"
	"strings"
	"time"
)

var itemsEndpoint = &endpoint{
	name:      "items",
	operation: "getFeatures",
	path:      "/items",
	summary:   "The features whose geometry meets a box, or all of them",
	heavy:     true,
	paged:     true,
	new:       func() question { return new(itemsQuestion) },
}

var datetimeParameter = &Parameter{
	Name:        "datetime",
	Description: "An RFC 3339 instant or interval. Features have no time, so all of them match.",
	Schema:      `{"type":"string"}`,
	Example:     "2026-01-01T00:00:00Z",
	form:        "an RFC 3339 time, or two joined by a slash",
}

type itemsQuestion struct {
	box      box
	datetime datetime
}

func (q *itemsQuestion) bind() []binding {
	return []binding{{boxParameter, &q.box}, {datetimeParameter, &q.datetime}}
}

func (q *itemsQuestion) answer(w *walk) {
	w.collection(func() {
		if q.box.given {
			w.layer.Items(q.box.Box, w.q.cursor.Cursor, w.page)
		} else {
			w.layer.All(w.q.cursor.Cursor, w.page)
		}
	})
}

// A datetime is only checked for its form. Features have no time, and OGC has those match every datetime.
type datetime string

func (d *datetime) parse(text string) error {
	start, end, interval := strings.Cut(text, "/")
	isEnd := func(text string) bool { return text == "" || text == ".." || isInstant(text) }
	if interval && (!isEnd(start) || !isEnd(end)) || !interval && !isInstant(text) {
		return errForm
	}
	*d = datetime(text)
	return nil
}

func isInstant(text string) bool {
	// An unescaped plus sign arrives as a space.
	_, timeErr := time.Parse(time.RFC3339, strings.ToUpper(strings.Replace(text, " ", "+", 1)))
	_, dateErr := time.Parse(time.DateOnly, text)
	return timeErr == nil || dateErr == nil
}

func (d *datetime) String() string { return url.QueryEscape(string(*d)) }
