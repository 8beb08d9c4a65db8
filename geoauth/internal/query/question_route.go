package query

import (
	"github.com/geoauth/gisd/geoauth/feature"
)

var routeEndpoint = &endpoint{
	name:      "route",
	operation: "getRoute",
	path:      "/network/route",
	summary:   "The shortest route between two places that obeys one-way streets, or the quickest for a profile",
	heavy:     true,
	segments:  true,
	new:       func() question { return new(routeQuestion) },
}

type routeQuestion struct {
	ends
	profile profileName
}

func (q *routeQuestion) bind() []binding {
	return append(q.ends.bind(), binding{profileParameter, &q.profile})
}

func (q *routeQuestion) check() error {
	if q.profile != "" && q.snap == snapToJunction {
		return &ParamError{snapParameter.Name, "cannot be junction with a profile, whose ends snap to the nearest open road: leave it out"}
	}
	return nil
}

func (q *routeQuestion) answer(w *walk) {
	w.onTrip(q.ends, q.profile, func(t trip) {
		if !t.found {
			w.result.Name("reachable").Bool(false)
			return
		}
		route, reachable := t.roads.Route(t.from, t.to, w.addSegment)
		w.result.Name("reachable").Bool(reachable)
		if !reachable {
			return
		}
		w.writeLength("meters", route.Millimeters)
		if q.profile != "" {
			w.writeTime("seconds", route.Weight)
		}
		w.writePart("first_part", route.FirstPart)
		w.writePart("last_part", route.LastPart)
	})
}

// writePart puts a LineString in the result, unless it has no points.
func (w *walk) writePart(name string, points []feature.Point) {
	if points == nil {
		return
	}
	w.result.Name(name).BeginObject()
	w.result.Name("coordinates").BeginArray()
	for _, p := range points {
		w.result.Point(p)
	}
	w.result.EndArray()
	w.result.Name("type").String("LineString")
	w.result.EndObject()
}
