package query

import (
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
)

var intersectsEndpoint = &endpoint{
	name:      "intersects",
	operation: "getIntersecting",
	path:      "/intersects",
	summary:   "The features that meet a posted geometry or Feature",
	heavy:     true,
	paged:     true,
	new:       func() question { return new(intersectsQuestion) },
}

const maxVertices = 100_000

type intersectsQuestion struct {
	figure *figure.Figure
	filter condition
}

func (q *intersectsQuestion) bind() []binding { return q.filter.after() }

func (*intersectsQuestion) wantsBody() string {
	return "post a GeoJSON geometry, bare or in a Feature, and the same again for each page"
}

func (q *intersectsQuestion) readBody(body []byte) error {
	_, parts, err := readGeometry(body, maxVertices)
	if err != nil {
		return err
	}
	q.figure = figure.New(parts)
	return nil
}

func (q *intersectsQuestion) answer(w *walk) {
	if where := w.typed(q.filter); where != nil {
		w.collection(func() { w.filteredPage(cql.All(cql.Meeting(q.figure), where), nil) })
		return
	}
	w.collection(func() {
		search := w.layer.SearchFigure(q.figure)
		search.All(w.q.cursor.Cursor, w.page)
		if search.Rest != nil {
			w.endPage(*search.Rest)
		}
	})
}
