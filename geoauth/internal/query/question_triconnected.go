package query

var triconnectedEndpoint = &endpoint{
	name:      "triconnected",
	operation: "getTriconnected",
	path:      "/network/triconnected",
	summary:   "Whether two places stay joined when any two junctions or segments are lost",
	new:       func() question { return new(triconnectedQuestion) },
}

type triconnectedQuestion struct{ ends }

func (q *triconnectedQuestion) answer(w *walk) {
	w.onPair(q.ends, func(t pair) {
		w.result.Name("triconnected").Bool(t.found && t.Triconnected(t.from, t.to))
	})
}
