package query

var locateEndpoint = &endpoint{
	name:      "locate",
	operation: "locate",
	path:      "/locate",
	summary:   "The polygons that cover a point",
	new:       func() question { return new(locateQuestion) },
}

type locateQuestion struct {
	point  position
	filter condition
}

func (q *locateQuestion) bind() []binding { return q.filter.after(binding{pointParameter, &q.point}) }

func (q *locateQuestion) answer(w *walk) {
	accepts := w.acceptor(w.typed(q.filter), "ask items with this filter and a bbox of the point")
	w.collection(func() {
		for _, rec := range w.layer.Locate(q.point.Point) {
			if accepts(rec) {
				w.add(rec)
			}
		}
	})
}
