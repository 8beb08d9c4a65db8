package query

var rayEndpoint = &endpoint{
	name:      "ray",
	operation: "shootRay",
	path:      "/ray",
	summary:   "The features that a ray hits first",
	heavy:     true,
	new:       func() question { return new(rayQuestion) },
}

var towardParameter = positionParameter("toward", "Another point on the ray", "13.4,52.52").required()

type rayQuestion struct{ from, toward position }

func (q *rayQuestion) bind() []binding {
	return []binding{{fromParameter, &q.from}, {towardParameter, &q.toward}}
}

func (q *rayQuestion) check() error { return checkApart(q.from, q.toward, towardParameter) }

func (q *rayQuestion) answer(w *walk) {
	w.collection(func() {
		hit, found := w.layer.Ray(q.from.Point, q.toward.Point)
		for _, rec := range found {
			w.add(rec)
		}
		if len(found) == 0 {
			w.result.Name("point").Null()
		} else {
			w.result.Name("point").Point(hit)
		}
	})
}
