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
	new:       func() question { return &intersectsQuestion{mostWork: mostFigureWork} },
}

const (
	maxVertices = 100_000
	// mostFigureWork bounds what the tests of the posted figure cost on one page. It depends on the figure's
	// tree, which is no part of the format, so it refuses the question and cannot end the page.
	mostFigureWork = 100_000_000
)

type intersectsQuestion struct {
	figure   *figure.Figure
	filter   condition
	mostWork int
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
	limited := q.figure.Limited(q.mostWork, func() {
		w.r.Fail(&ParamError{"body", "has too many edges that cross or parts that overlap, for one search: dissolve it, or ask about it in parts"})
	})
	if where := w.typed(q.filter); where != nil {
		w.collection(func() { w.filteredPage(cql.All(cql.Meeting(limited), where), nil) })
		return
	}
	w.collection(func() {
		search := w.layer.SearchFigure(limited)
		search.All(w.q.cursor.Cursor, w.page)
		if search.Rest != nil {
			w.endPage(*search.Rest)
		}
	})
}
