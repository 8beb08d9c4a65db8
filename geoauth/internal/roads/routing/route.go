package routing

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

// A Route is the best way between two spots.
type Route struct {
	Millimeters int
	Weight      int
	// The part that is travelled of the first segment, if the route starts inside it, and
	// of the last, if it ends inside it. Both are in the order of travel.
	FirstPart, LastPart []feature.Point
}

// Route yields the segments of the best route between two spots, whole and in order.
// It reports false if there is no route.
func (rs *Roads) Route(from, to Spot, yield func(s network.Segment, reversed bool)) (Route, bool) {
	var sources, targets []end
	for _, p := range from.places {
		sources = append(sources, rs.sources(p)...)
	}
	for _, p := range to.places {
		targets = append(targets, rs.targets(p)...)
	}
	path, found := rs.find(sources, targets)
	direct, isDirect := rs.direct(from.places, to.places)

	var route Route
	travel := func(s stretch, start, finish feature.Point) []feature.Point {
		yield(s.track.Segment, s.finish < s.start)
		route.Millimeters += max(s.finish-s.start, s.start-s.finish)
		return s.points(start, finish)
	}
	if isDirect && (!found || int64(direct.weight) <= path.Weight.Length) {
		route.Weight = direct.weight
		if direct.start != direct.finish {
			route.FirstPart = travel(direct, from.Point, to.Point)
			route.LastPart = route.FirstPart
		}
		return route, true
	}
	if !found {
		return route, false
	}
	route.Weight = int(path.Weight.Length)
	if s := usedAt(sources, path.First); s.track != nil {
		route.FirstPart = travel(s, from.Point, s.track.endPoint(s.finish > s.start))
	}
	rs.unpack(path.Hops, func(s network.Segment, reversed bool) {
		yield(s, reversed)
		route.Millimeters += s.Millimeters
	})
	if s := usedAt(targets, path.Last); s.track != nil {
		route.LastPart = travel(s, s.track.endPoint(s.finish < s.start), to.Point)
	}
	return route, true
}

// least returns the weight of the best route between two places, or false if there is none.
func (rs *Roads) least(from, to place) (int, bool) {
	path, found := rs.find(rs.sources(from), rs.targets(to))
	direct, isDirect := rs.direct([]place{from}, []place{to})
	if isDirect && (!found || int64(direct.weight) < path.Weight.Length) {
		return direct.weight, true
	}
	return int(path.Weight.Length), found
}

// A stretch is a track, travelled from one distance along it to another.
type stretch struct {
	track         *track
	start, finish int
	weight        int
}

func (rs *Roads) stretch(t *track, start, finish int) (s stretch, open bool) {
	direction := shortest.DirectionsOf(finish >= start, finish <= start)
	return stretch{t, start, finish, rs.weigh(t, start, finish)}, rs.terms(t).open&direction != 0
}

// points returns the line of a stretch, given its ends.
func (s stretch) points(start, finish feature.Point) []feature.Point {
	line := []feature.Point{start}
	for i, along := range s.track.along {
		if min(s.start, s.finish) < along && along < max(s.start, s.finish) {
			line = append(line, s.track.points[i])
		}
	}
	if s.finish < s.start {
		slices.Reverse(line[1:])
	}
	return append(line, finish)
}

// direct returns the best way from one of some places to one of others that passes no junction.
func (rs *Roads) direct(from, to []place) (best stretch, found bool) {
	for _, a := range from {
		for _, b := range to {
			if a.track == nil || b.track == nil || a.track.id != b.track.id {
				continue
			}
			s, open := rs.stretch(a.track, a.along, b.along)
			if open && (!found || s.weight < best.weight) {
				best = s
				found = true
			}
		}
	}
	return best, found
}

// An end is a vertex at which a search may start or finish, and the stretch between
// that and the route's own end. The stretch is zero if the route ends at the junction.
type end struct {
	shortest.Vertex
	stretch
}

// sources returns the ends by which a route can leave a place.
func (rs *Roads) sources(p place) (ends []end) {
	if p.track == nil {
		return []end{{Vertex: rs.vertex(p.junction, profile.Free)}}
	}
	for _, atTo := range [2]bool{false, true} {
		if rs.terms(p.track).open&shortest.DirectionsOf(atTo, !atTo) != 0 {
			s, _ := rs.stretch(p.track, p.along, p.track.endAlong(atTo))
			ends = append(ends, end{rs.vertex(p.track.junction(atTo), rs.stateAfter(p.track, atTo)), s})
		}
	}
	return ends
}

// targets returns the ends by which a route can come to a place.
func (rs *Roads) targets(p place) (ends []end) {
	if p.track == nil {
		var arcs profile.Junction
		if rs.profile != nil {
			arcs = rs.profile.Junction(p.junction)
		}
		for _, state := range arcs.States() {
			ends = append(ends, end{Vertex: rs.vertex(p.junction, state)})
		}
		return ends
	}
	for _, atTo := range [2]bool{false, true} {
		if rs.terms(p.track).open&shortest.DirectionsOf(!atTo, atTo) == 0 {
			continue
		}
		s, _ := rs.stretch(p.track, p.track.endAlong(atTo), p.along)
		for _, state := range rs.statesBefore(p.track, atTo) {
			ends = append(ends, end{rs.vertex(p.track.junction(atTo), state), s})
		}
	}
	return ends
}

// find searches for the best path between ends.
func (rs *Roads) find(sources, targets []end) (shortest.Path, bool) {
	weighed := func(ends []end) (all []shortest.End) {
		for _, e := range ends {
			all = append(all, shortest.End{Vertex: e.Vertex, Weight: shortest.Weight{Length: int64(e.weight)}})
		}
		return all
	}
	return shortest.Find(rs.graph(), weighed(sources), weighed(targets))
}

// usedAt returns the stretch of the first of the best ends at a vertex, which is the one that a search keeps.
func usedAt(ends []end, vertex int) stretch {
	var best *end
	for i := range ends {
		e := &ends[i]
		if e.ID == vertex && (best == nil || e.weight < best.weight) {
			best = e
		}
	}
	return best.stretch
}
