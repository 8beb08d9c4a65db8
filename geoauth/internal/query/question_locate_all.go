package query

import (
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
)

var locateAllEndpoint = &endpoint{
	name:      "locateAll",
	operation: "locateAll",
	path:      "/locate",
	summary:   "The polygons that cover each point of a posted MultiPoint",
	heavy:     true,
	new:       func() question { return new(locateAllQuestion) },
}

const maxPoints = 10_000

type locateAllQuestion struct {
	points []feature.Point
	filter condition
}

func (q *locateAllQuestion) bind() []binding { return q.filter.after() }

func (*locateAllQuestion) wantsBody() string {
	return "post a GeoJSON MultiPoint, bare or in a Feature; for one point, use GET with point=longitude,latitude"
}

func (q *locateAllQuestion) readBody(body []byte) error {
	kind, parts, err := readGeometry(body, maxPoints)
	if err != nil {
		return err
	}
	if kind != "MultiPoint" {
		return fmt.Errorf("is a %s: %s", kind, q.wantsBody())
	}
	if len(parts) > 0 {
		q.points = parts[0].Points
	}
	return nil
}

func (q *locateAllQuestion) answer(w *walk) { w.collection(func() { q.fill(w) }) }

func (q *locateAllQuestion) fill(w *walk) {
	matches, all, ok := w.layer.LocateAll(q.points, w.acceptor(w.typed(q.filter), "post fewer points at a time"))
	if !ok {
		w.r.Fail(&ParamError{"body", "has points that lie in or among too many polygons: post fewer at a time"})
	}
	for _, rec := range all {
		w.add(rec)
	}
	w.result.Name("matches").BeginArray()
	for _, records := range matches {
		w.result.BeginArray()
		for _, rec := range records {
			w.result.Raw(rec.ID(w.r))
		}
		w.result.EndArray()
	}
	w.result.EndArray()
}
