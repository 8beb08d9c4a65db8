package query

var connectedEndpoint = &endpoint{
	name:      "connected",
	operation: "getConnected",
	path:      "/network/connected",
	summary:   "Whether roads join two places",
	new:       func() question { return new(connectedQuestion) },
}

type connectedQuestion struct{ ends }

func (q *connectedQuestion) answer(w *walk) {
	w.onPair(q.ends, func(t pair) {
		w.result.Name("connected").Bool(t.found && t.Connected(t.from, t.to))
	})
}
