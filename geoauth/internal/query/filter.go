package query

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/filter"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
)

const crs84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"

var (
	filterParameter = &Parameter{
		Name:        "filter",
		Description: "Only the features for which this is true, in OGC's CQL2 text. The geometry is named geometry.",
		Schema:      `{"type":"string"}`,
		Example:     "S_INTERSECTS(geometry,BBOX(5,45,15,55))",
		form:        "CQL2 text, such as name = 'Oslo'",
	}
	filterLangParameter = &Parameter{
		Name:        "filter-lang",
		Description: "The language of the filter. Both names mean CQL2 text.",
		Schema:      `{"type":"string","enum":["cql2-text","cql-text"]}`,
		Example:     "cql2-text",
		form:        "cql2-text, the only language of filters here",
	}
	filterCRSParameter = &Parameter{
		Name:        "filter-crs",
		Description: "The coordinate system of the filter's geometries, which can only be longitude and latitude.",
		Schema:      `{"type":"string","format":"uri-reference","enum":["` + crs84 + `"]}`,
		Example:     crs84,
		form:        crs84 + ", the only coordinate system of filters here",
	}
)

// synonyms are the values of a parameter that is accepted for the sake of OGC's clients, and changes nothing.
type synonyms []string

func (s synonyms) parse(text string) error {
	if !slices.Contains(s, text) {
		return errors.New("is not supported")
	}
	return nil
}

func (synonyms) String() string { return "" }

var (
	filterLangs value = synonyms{"cql2-text", "cql-text"}
	filterCRSs  value = synonyms{crs84, "https://www.opengis.net/def/crs/OGC/1.3/CRS84", "OGC:CRS84", "[OGC:CRS84]"}
)

// A condition is the value of the parameter filter. Two are the same question only if their texts are the same.
type condition struct {
	text   string
	parsed *cql.Filter // nil if none was given
}

// after returns a question's other bindings, and then those of its filter.
func (c *condition) after(others ...binding) []binding {
	return append(others, binding{filterParameter, c}, binding{filterLangParameter, filterLangs}, binding{filterCRSParameter, filterCRSs})
}

func (c *condition) parse(text string) (err error) {
	c.text = text
	c.parsed, err = cql.Parse(text)
	if err != nil {
		return &ParamError{filterParameter.Name, "cannot be read: " + err.Error()}
	}
	return nil
}

func (c *condition) String() string { return url.QueryEscape(c.text) }

// typed returns the filter as it applies to the layer's fields, or nil if there is none. It refuses one
// that does not fit them. A layer without metadata has no types to hold it to.
func (w *walk) typed(c condition) *cql.Filter {
	if c.parsed == nil || w.layer.Metadata == 0 {
		return c.parsed
	}
	f, err := c.parsed.Typed(func(name string) (feature.Type, bool) { return metadata.Open(w.r, w.layer.Metadata).Type(name) })
	if err != nil {
		w.r.Fail(misfit(err, w.layerName(), func() []metadata.Field { return metadata.Open(w.r, w.layer.Metadata).Fields() }))
	}
	return f
}

// misfit words the error of [cql.Filter.Typed]. It lists the fields only to suggest one.
func misfit(err error, layerName string, fields func() []metadata.Field) error {
	if unknown, ok := errors.AsType[*cql.UnknownFieldError](err); ok {
		err = fmt.Errorf("%w%s", err, suggestField(unknown.Name, fields()))
	}
	return &ParamError{filterParameter.Name, fmt.Sprintf("does not fit the layer %s: %v", layerName, err)}
}

// during returns the filter that a datetime stands for, or nil if the layer has no time.
func (w *walk) during(d datetime) *cql.Filter {
	if d == "" || w.layer.Time == 0 {
		return nil
	}
	f, err := d.filter(metadata.OpenTime(w.r, w.layer.Time), w.layerName())
	if err != nil {
		w.r.Fail(err)
	}
	return f
}

func (d *datetime) filter(t metadata.Time, layerName string) (*cql.Filter, error) {
	if t.Candidates != nil {
		return nil, &ParamError{datetimeParameter.Name, fmt.Sprintf(
			"is ambiguous, since the layer %s has several fields of times (%.400s) and none was chosen: test one with filter, or publish the layer again with --time-property",
			layerName, strings.Join(t.Candidates, ", "))}
	}
	end := t.End
	if end == "" {
		end = t.Start
	}
	f, err := cql.During(string(*d), t.Start, end)
	if err != nil {
		return nil, &ParamError{datetimeParameter.Name, "cannot be used: " + err.Error()}
	}
	return f, nil
}

// filteredPage adds a page of the features that a filter holds for. box may be nil.
func (w *walk) filteredPage(f *cql.Filter, box *feature.Box) {
	rest, ok := filter.New(w.r, w.layer, f, box).Page(w.q.cursor.Cursor, w.page)
	if !ok {
		w.r.Fail(&ParamError{cursorParameter.Name, "is of another question: give " + cursorParameter.form})
	}
	if rest != nil {
		w.endPage(*rest)
	}
}

// acceptor returns the test of the features that a search without pages finds. advice says how to ask for less.
func (w *walk) acceptor(f *cql.Filter, advice string) func(record.Record) bool {
	if f == nil {
		return func(record.Record) bool { return true }
	}
	search := filter.New(w.r, w.layer, f, nil)
	return func(rec record.Record) bool {
		accepted := search.Accepts(rec)
		if search.Exhausted() {
			w.r.Fail(&ParamError{filterParameter.Name, "is too long, or rejects too many of the features found, for an answer without pages: " + advice})
		}
		return accepted
	}
}

// near is [layer.Layer.Near] for the features that a filter holds for. The filter may be nil.
func (w *walk) near(f *cql.Filter, at feature.Point, within float64, yield func(rec record.Record, meters float64) bool) bool {
	if f == nil {
		return w.layer.Near(at, within, nil, yield)
	}
	sieve := &layer.Sieve{
		Few:     filter.New(w.r, w.layer, f, nil).Few,
		Accepts: w.acceptor(f, "give a smaller meters or k, or test an indexed field"),
	}
	return w.layer.Near(at, within, sieve, yield)
}
