package query

import (
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
)

var pathEndpoint = &endpoint{
	name:      "path",
	operation: "getPath",
	path:      "/network/path",
	summary:   "A path between two places, not always the shortest",
	heavy:     true,
	segments:  true,
	new:       func() question { return new(pathQuestion) },
}

var summaryParameter = flagParameter("summary", "Leaves out the segments, and keeps the result.")

type pathQuestion struct {
	ends
	summary flag
}

func (q *pathQuestion) bind() []binding {
	return append(q.ends.bind(), binding{summaryParameter, &q.summary})
}

func (q *pathQuestion) answer(w *walk) {
	yield := w.addSegment
	if q.summary {
		yield = nil
	}
	w.onPair(q.ends, func(t pair) {
		var path network.Path
		var connected bool
		if t.found {
			path, connected = t.Path(t.from, t.to, yield)
		}
		w.result.Name("connected").Bool(connected)
		if !connected {
			return
		}
		w.writeLength("meters", path.Millimeters)
		w.result.Name("segments").Int(path.Segments)
		w.result.Name("kinds").BeginArray()
		for _, kind := range path.Kinds {
			w.result.Raw([]byte(kind))
		}
		w.result.EndArray()
	})
}
