package query

import (
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
)

var biconnectedEndpoint = &endpoint{
	name:      "biconnected",
	operation: "getBiconnected",
	path:      "/network/biconnected",
	summary:   "Whether two places stay joined when any one junction or segment is lost",
	segments:  true,
	new:       func() question { return new(biconnectedQuestion) },
}

type biconnectedQuestion struct{ ends }

func (q *biconnectedQuestion) answer(w *walk) {
	w.onPair(q.ends, func(t pair) {
		var biconnected bool
		var why network.Separation
		if t.found {
			biconnected, why = t.Biconnected(t.from, t.to)
		}
		w.result.Name("biconnected").Bool(biconnected)
		w.result.Name("connected").Bool(why.Connected)
		if biconnected || !why.Connected {
			return
		}
		w.result.Name("separator").BeginObject()
		if why.Bridge != 0 {
			s := network.OpenSegment(w.r, why.Bridge)
			w.addSegment(s, s.From != t.from)
			id, _ := s.Road(w.r)
			w.result.Name("segment").Raw(id)
		} else {
			w.result.Name("junction").Point(why.Junction)
		}
		w.result.EndObject()
	})
}
