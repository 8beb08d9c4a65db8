package routing

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/heap"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
)

// A Spot is the point of the roads that a place snaps to.
type Spot struct {
	Point       feature.Point
	Millimeters int // from the place

	places []place // one junction, or a place on each of the tracks that lie on each other there
}

// Junction returns the spot's junction, or else that at the nearer end of its segment.
func (s Spot) Junction() (number int, at feature.Point) {
	p := s.places[0]
	if p.track == nil {
		return p.junction, s.Point
	}
	atTo := 2*p.along > p.track.Millimeters
	return p.track.junction(atTo), p.track.endPoint(atTo)
}

// SnapToJunction returns the junction nearest to p, or false if none is within some metres.
func (rs *Roads) SnapToJunction(p feature.Point, within float64) (Spot, bool) {
	snap, ok := rs.network.Snap(p)
	spot := Spot{snap.Point, millimeters(snap.Meters), []place{{junction: snap.Junction}}}
	return spot, ok && isWithin(snap.Meters, within)
}

// isWithin compares a distance as an answer gives it, to the millimetre.
func isWithin(meters, limit float64) bool { return float64(millimeters(meters))/1000 <= limit }

// A lead is what the search for the nearest road has yet to look at: a part of the
// index, a segment whose box alone is known, or a track that has been measured.
type lead struct {
	number int // in the order of their making
	index  network.Index
	entry  *network.Entry
	foot   *nearestPlace
}

// Before implements [heap.Tied].
func (l lead) Before(other lead) bool { return l.number < other.number }

// A nearestPlace is the place of a track that is nearest to an origin.
type nearestPlace struct {
	track *track
	at    place
	point feature.Point
}

// SnapToRoad returns the nearest point of an open road, or false if none is within some metres.
// It takes leads nearest first, and so opens every box that could hold a road as near.
func (rs *Roads) SnapToRoad(p feature.Point, within float64) (Spot, bool) {
	if rs.profile != nil && rs.profile.ClosesAll() {
		return Spot{}, false
	}
	origin := exact.From(p)
	var leads heap.Heap[float64, lead]
	made := 0
	push := func(chord2 float64, l lead) {
		l.number = made
		made++
		leads.Push(chord2, l)
	}
	pushIndex := func(index network.Index) { push(origin.Box(index.Property().Box), lead{index: index}) }
	if index := rs.network.Index(); index.Len() > 0 {
		pushIndex(index)
	}
	var nearest []*nearestPlace
	best := math.Inf(1)
	for len(leads) > 0 && leads[0].Key <= best && isWithin(exact.Meters(leads[0].Key), within) {
		next := leads.Pop()
		switch l := next.Value; {
		case l.foot != nil:
			if !rs.closed(l.foot.track) {
				nearest = append(nearest, l.foot)
				best = next.Key
			}
		case l.entry != nil:
			foot, chord2 := measure(openTrack(rs.r, l.entry.ID, l.entry.Link.Ref), origin)
			push(chord2, lead{foot: foot})
		case l.index.Len() > 1:
			left, right := l.index.Halves(rs.r)
			pushIndex(left)
			pushIndex(right)
		default:
			for _, entry := range network.Entries(rs.r, l.index) {
				push(origin.Box(entry.Box), lead{entry: &entry})
			}
		}
	}
	if nearest == nil {
		return Spot{}, false
	}
	spot := choose(nearest)
	spot.Millimeters = millimeters(exact.Meters(best))
	return spot, true
}

// measure returns the first of a track's places that are nearest to an origin, and the squared chord to it.
func measure(t *track, origin *exact.Origin) (*nearestPlace, float64) {
	best := exact.Foot{Chord2: math.Inf(1)}
	edge := 0
	a := exact.VertexAt(t.points[0])
	for i, p := range t.points[1:] {
		b := exact.VertexAt(p)
		if foot := footOn(origin, a, b); foot.Chord2 < best.Chord2 {
			best = foot
			edge = i
		}
		a = b
	}
	share, _ := project(best.Point, t.points[edge], t.points[edge+1])
	along := t.along[edge] + round(float64(share*float64(t.along[edge+1]-t.along[edge])))
	if along <= 0 || along >= t.Millimeters {
		atTo := along > 0
		return &nearestPlace{t, place{junction: t.junction(atTo)}, t.endPoint(atTo)}, best.Chord2
	}
	return &nearestPlace{t, place{track: t, index: edge, inside: true, along: along}, best.Point}, best.Chord2
}

// footOn measures an edge from its western end, or else its southern one. Roads that
// share the edge then have the very same foot, whichever way each is stored.
func footOn(origin *exact.Origin, a, b exact.Vertex) exact.Foot {
	if comparePoints(b.Point, a.Point) < 0 {
		return origin.Foot(b, a)
	}
	return origin.Foot(a, b)
}

func comparePoints(a, b feature.Point) int {
	return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
}

// choose settles between places that are equally near: a junction goes first, and then the point
// further west or south. Of roads that are drawn on top of each other it keeps all, as
// each may lead another way.
func choose(nearest []*nearestPlace) Spot {
	slices.SortFunc(nearest, func(a, b *nearestPlace) int {
		if a.at.inside != b.at.inside {
			if a.at.inside {
				return 1
			}
			return -1
		}
		return cmp.Or(comparePoints(a.point, b.point), cmp.Compare(a.track.id, b.track.id))
	})
	first := nearest[0]
	spot := Spot{Point: first.point, places: []place{first.at}}
	for _, other := range nearest[1:] {
		if first.at.inside && other.point == first.point {
			spot.places = append(spot.places, other.at)
		}
	}
	return spot
}
