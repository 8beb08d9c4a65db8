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
	w.onTrip(q.ends, func(t trip) {
		w.result.Name("connected").Bool(t.found && t.Connected(t.from.Junction, t.to.Junction))
	})
}
