package query

var countEndpoint = &endpoint{
	name:      "count",
	operation: "count",
	path:      "/count",
	summary:   "The number of Point features in a box",
	heavy:     true,
	new:       func() question { return new(countQuestion) },
}

var requiredBox = boxParameter.required()

type countQuestion struct{ box box }

func (q *countQuestion) bind() []binding { return []binding{{requiredBox, &q.box}} }

func (q *countQuestion) answer(w *walk) {
	w.collection(func() { w.result.Name("count").Int(w.layer.Count(q.box.Box)) })
}
