package routing

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// A drive costs its length, plus this many times the distance of each
	// coordinate from its place. Above 2, cutting a U-turn short does not pay.
	offsetCost = 4
	// Within this many metres of a vertex, a line's end prefers the vertex.
	// Rounding would otherwise put it a hair into a one-way street, and the
	// shortest route from there can be far longer.
	endSnap = 1
	// maxWork bounds the edges looked at for one line.
	maxWork = 2_000_000
)

// A leniency is what a drive may ignore. Each includes those before it.
type leniency int

const (
	obeyAll leniency = iota
	ignoreTurns
	ignoreOneWay
	ignoreClosed
)

// The ways to follow an edge of a track: towards the track's To, or its From.
const (
	forward  = true
	backward = false
)

// A matcher matches the coordinates of one line to the roads, one after another.
type matcher struct {
	*Roads
	tolerance float64
	tracks    map[uint64]*track
	junctions map[int][]network.Arc
	work      int

	plane  plane   // around the coordinate to be matched
	snap   float64 // a vertex this near to it is preferred to the inside of its edges
	passed driveSet
	queue  []int // of indexes in passed
}

// track opens a segment, whose node may be zero if the caller does not have it.
func (m *matcher) track(id uint64, ref hashdag.Ref) *track {
	t := m.tracks[id]
	if t == nil {
		if ref == 0 {
			ref = m.network.Segment(id)
		}
		t = openTrack(m.r, id, ref)
		m.tracks[id] = t
	}
	return t
}

// arrive offers a drive to a set, if it ends within the tolerance of the
// coordinate. It pays for that distance, and a surcharge.
func (m *matcher) arrive(into *driveSet, d drive, surcharge int) {
	if offset := norm(m.plane.of(d.point)); offset <= m.tolerance {
		d.cost += offsetCost * (millimeters(offset) + surcharge)
		into.offer(d)
	}
}

// A foot is the place inside an edge that is nearest to the coordinate.
type foot struct {
	at        place
	point     feature.Point
	surcharge int // lets a vertex that is near enough win, if it can be reached
}

// foot reports false if the nearest place on edge i of t is one of its ends.
func (m *matcher) foot(t *track, i int) (f foot, ok bool) {
	a, b := m.plane.of(t.points[i]), m.plane.of(t.points[i+1])
	share, _ := project(feature.Point{}, a, b)
	if share == 0 || share == 1 {
		return f, false
	}
	if vertex := min(norm(a), norm(b)); vertex <= m.snap {
		f.surcharge = 2*millimeters(vertex) + 1
	}
	edge := float64(t.along[i+1] - t.along[i])
	f.at = place{track: t, index: i, inside: true, along: t.along[i] + round(float64(share*edge))}
	f.point = between(t.points[i], t.points[i+1], share)
	return f, true
}

// start fills a set with the drives that begin at the coordinate.
func (m *matcher) start(into *driveSet, ignored leniency) {
	into.reset()
	m.network.Near(m.plane.box(m.tolerance), func(id uint64, ref hashdag.Ref) bool {
		t := m.track(id, ref)
		m.work += len(t.points) - 1
		if ignored < ignoreClosed && m.closed(t) {
			return m.work <= maxWork
		}
		for i, p := range t.points {
			m.arrive(into, drive{origin: t.vertex(i), at: t.vertex(i), point: p}, 0)
			if i+1 == len(t.points) {
				break
			}
			if f, ok := m.foot(t, i); ok {
				m.arrive(into, drive{origin: f.at, at: f.at, point: f.point}, f.surcharge)
			}
		}
		return m.work <= maxWork
	})
}

// advance fills a set with the drives that go on from the previous coordinate to
// this one, and stay within the tolerance of the straight line between the two.
func (m *matcher) advance(into *driveSet, drives []drive, previous feature.Point, ignored leniency) {
	into.reset()
	m.passed.reset()
	m.queue = m.queue[:0]
	pass := func(d drive) {
		if i, best := m.passed.offer(d); best {
			m.queue = append(m.queue, i)
		}
	}
	behind := m.plane.of(previous)
	// follow takes d, which is at along on edge i of t, towards one end of the
	// edge. It reports whether it passed the coordinate's foot.
	follow := func(d drive, t *track, along, i int, isForward bool) bool {
		m.work++
		end, sign := i, -1
		if isForward {
			end, sign = i+1, 1
		}
		if ignored < ignoreOneWay && m.terms(t).open&shortest.DirectionsOf(isForward, !isForward) == 0 {
			return false
		}
		if ignored < ignoreTurns && d.heading == -sign {
			return false
		}
		move := func(at place, point feature.Point, to int) drive {
			moved := d.to(at, point, sign*(to-along))
			if m.profile == nil || ignored != obeyAll {
				return moved
			}
			moved.time += m.weigh(t, along, to)
			if at.track == nil {
				moved.state = m.stateAfter(t, isForward)
			} else {
				moved.heading = sign
			}
			return moved
		}
		f, ok := m.foot(t, i)
		found := ok && sign*(f.at.along-along) >= 0
		if found {
			m.arrive(into, move(f.at, f.point, f.at.along), f.surcharge)
		}
		if _, aside := project(m.plane.of(t.points[end]), feature.Point{}, behind); aside <= m.tolerance {
			pass(move(t.vertex(end), t.points[end], t.along[end]))
		}
		return found
	}

	for _, d := range drives {
		if d.heading != 0 && m.mayTurnRound(d.at.track, previous) {
			d.heading = 0
		}
		pass(d)
	}
	for next := 0; next < len(m.queue) && m.work <= maxWork; next++ {
		d := m.passed.list[m.queue[next]]
		switch at := d.at; {
		case at.inside:
			back := follow(d, at.track, at.along, at.index, backward)
			on := follow(d, at.track, at.along, at.index, forward)
			if !back && !on { // it waits while the line wavers
				m.arrive(into, d, 0)
			}
		case at.track != nil:
			m.arrive(into, d, 0)
			follow(d, at.track, at.along, at.index-1, backward)
			follow(d, at.track, at.along, at.index, forward)
		default:
			m.arrive(into, d, 0)
			for _, a := range m.exits(d, ignored) {
				t := m.track(a.Segment, 0)
				if a.Reversed {
					lastEdge := len(t.points) - 2
					follow(d, t, t.Millimeters, lastEdge, backward)
				} else {
					follow(d, t, 0, 0, forward)
				}
			}
		}
	}
}

// mayTurnRound reports whether a coordinate is further than the tolerance from both ends of a track.
// Nearer than that, a drive could dodge a restriction by turning round where the line does not.
func (m *matcher) mayTurnRound(t *track, coordinate feature.Point) bool {
	around := planeAt(coordinate)
	return norm(around.of(t.endPoint(false))) > m.tolerance && norm(around.of(t.endPoint(true))) > m.tolerance
}

// exits returns the ends of segments by which a drive may leave its junction, whatever their directions.
func (m *matcher) exits(d drive, ignored leniency) (exits []network.Arc) {
	if m.profile == nil || ignored == ignoreClosed {
		return m.arcs(d.at.junction)
	}
	j := m.profile.Junction(d.at.junction)
	for i, a := range j {
		if ignored >= ignoreTurns || j.Allows(d.state, i) {
			exits = append(exits, network.Arc{Segment: a.Segment, Reversed: a.Reversed})
		}
	}
	return exits
}

func (m *matcher) arcs(junction int) []network.Arc {
	arcs, ok := m.junctions[junction]
	if !ok {
		arcs = m.network.Junction(junction).Arcs
		m.junctions[junction] = arcs
	}
	return arcs
}
