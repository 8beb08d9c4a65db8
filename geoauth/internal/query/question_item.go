package query

var itemEndpoint = &endpoint{
	name:      "item",
	operation: "getFeature",
	path:      "/items/{id}",
	summary:   "One feature",
	new:       func() question { return new(itemQuestion) },
}

var idParameter = pathParameter("id", "The id of a feature.", "1")

type itemQuestion struct{ id segment }

func (q *itemQuestion) bind() []binding { return []binding{{idParameter, &q.id}} }

func (q *itemQuestion) answer(w *walk) {
	rec, ok := w.layer.Get(string(q.id))
	if !ok {
		w.missing("feature", "layer "+w.layerName()+" has no feature with the id "+string(q.id))
		return
	}
	w.writeType("Feature")
	w.out.AppendMembers(func(dst []byte) []byte { return rec.Take(w.r, dst, bool(w.q.skipGeometry)) })
}
