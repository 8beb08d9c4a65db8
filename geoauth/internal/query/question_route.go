package query

import (
	"github.com/geoauth/gisd/geoauth/internal/roads/routing"
)

var routeEndpoint = &endpoint{
	name:      "route",
	operation: "getRoute",
	path:      "/network/route",
	summary:   "The shortest route between two places that obeys one-way streets",
	heavy:     true,
	segments:  true,
	new:       func() question { return new(routeQuestion) },
}

type routeQuestion struct{ ends }

func (q *routeQuestion) answer(w *walk) {
	w.onTrip(q.ends, func(t trip) {
		var millimeters int
		var reachable bool
		if t.found {
			millimeters, reachable = routing.On(w.r, t.Network).Shortest(t.from.Junction, t.to.Junction, w.addSegment)
		}
		w.result.Name("reachable").Bool(reachable)
		if reachable {
			w.writeLength("meters", millimeters)
		}
	})
}
