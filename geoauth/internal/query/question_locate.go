package query

var locateEndpoint = &endpoint{
	name:      "locate",
	operation: "locate",
	path:      "/locate",
	summary:   "The polygons that cover a point",
	new:       func() question { return new(locateQuestion) },
}

type locateQuestion struct{ point position }

func (q *locateQuestion) bind() []binding { return []binding{{pointParameter, &q.point}} }

func (q *locateQuestion) answer(w *walk) {
	w.collection(func() {
		for _, rec := range w.layer.Locate(q.point.Point) {
			w.add(rec)
		}
	})
}
