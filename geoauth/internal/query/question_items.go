package query

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/filter"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

var itemsEndpoint = &endpoint{
	name:      "items",
	operation: "getFeatures",
	path:      "/items",
	summary:   "The features that meet a box, a time and a filter, or all of them",
	heavy:     true,
	paged:     true,
	new:       func() question { return new(itemsQuestion) },
}

var (
	datetimeParameter = &Parameter{
		Name:        "datetime",
		Description: "An RFC 3339 instant, a date, or an interval with .. for an open end. A feature without a time always matches.",
		Schema:      `{"type":"string"}`,
		Example:     "2026-01-01T00:00:00Z",
		form:        "an RFC 3339 time, or two joined by a slash",
	}
	resultTypeParameter = &Parameter{
		Name:        "resultType",
		Description: "With hits, the answer has no features, and numberMatched counts those of all its pages.",
		Schema:      `{"type":"string","enum":["results","hits"]}`,
		Default:     "results",
		Example:     "results",
		form:        "results or hits",
	}
)

type itemsQuestion struct {
	box        box
	datetime   datetime
	filter     condition
	resultType resultType
}

func (q *itemsQuestion) bind() []binding {
	return q.filter.after(binding{boxParameter, &q.box}, binding{datetimeParameter, &q.datetime}, binding{resultTypeParameter, &q.resultType})
}

func (q *itemsQuestion) answer(w *walk) {
	var within *feature.Box
	if q.box.given {
		within = &q.box.Box
	}
	where, when := w.typed(q.filter), w.during(q.datetime)
	if q.resultType.hits {
		// OGC's clients look for the count at the top, and this project's in the result.
		count := w.hits(cql.All(where, when), within)
		w.collection(func() { w.result.Name("numberMatched").Int(count) })
		w.out.Name("numberMatched").Int(count)
		return
	}
	w.collection(func() {
		switch {
		case where != nil || when != nil:
			w.filteredPage(cql.All(where, when), within)
		case within != nil:
			w.layer.Items(*within, w.q.cursor.Cursor, w.page)
		default:
			w.layer.All(w.q.cursor.Cursor, w.page)
		}
	})
}

// hits counts the whole answer or refuses, since a part of the count would pass for all of it.
func (w *walk) hits(f *cql.Filter, within *feature.Box) int {
	if w.q.cursor.version != 0 {
		w.r.Fail(&ParamError{cursorParameter.Name, "is not taken with resultType=hits, which counts all pages: leave it out"})
	}
	count, ok := filter.New(w.r, w.layer, f, within).Count()
	if !ok {
		w.r.Fail(&ParamError{resultTypeParameter.Name, fmt.Sprintf("is hits, but counting would take more than %d steps, of which a feature is one or more, or too many look-ups in indexes: "+
			"narrow the filter or the bbox, test one indexed field, or count the features of the pages", filter.MostSteps)})
	}
	return count
}

type resultType struct{ hits bool }

func (r *resultType) parse(text string) error {
	if text != "results" && text != "hits" {
		return errForm
	}
	r.hits = text == "hits"
	return nil
}

func (r *resultType) String() string {
	if r.hits {
		return "hits"
	}
	return "results"
}

// A datetime is checked only for its form here. What it means depends on the layer.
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
	if _, found := metadata.ParseTime(text); found != feature.TypeText {
		return true
	}
	// An unescaped plus sign arrives as a space.
	_, err := time.Parse(time.RFC3339, strings.ToUpper(strings.Replace(text, " ", "+", 1)))
	return err == nil
}

func (d *datetime) String() string { return url.QueryEscape(string(*d)) }
