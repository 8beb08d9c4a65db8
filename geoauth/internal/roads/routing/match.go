package routing

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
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

// Whether a drive keeps to the direction of one-way streets.
const (
	obeyOneWay   = true
	ignoreOneWay = false
)

// The ways to follow an edge of a track: towards the track's To, or its From.
const (
	forward  = true
	backward = false
)

// A drive is a way along the roads that fits the line so far.
type drive struct {
	origin, at   place
	point        feature.Point // of at
	cost, length int
}

func (d *drive) better(o *drive) bool {
	return d.cost < o.cost || d.cost == o.cost && d.length < o.length
}

// to returns the drive moved on to another place.
func (d drive) to(at place, point feature.Point, millimeters int) drive {
	return drive{d.origin, at, point, d.cost + millimeters, d.length + millimeters}
}

// A driveSet has the best drive to each place, in the order of their first offers.
type driveSet struct {
	list    []drive
	indexes map[place]int
}

func (s *driveSet) reset() {
	const maxReused = 64 // clearing a map takes as long as it was ever large
	if s.indexes == nil || len(s.list) > maxReused {
		s.indexes = map[place]int{}
	}
	clear(s.indexes)
	s.list = s.list[:0]
}

// offer returns the index of d's place, and whether d is the best drive to it.
func (s *driveSet) offer(d drive) (int, bool) {
	i, ok := s.indexes[d.at]
	switch {
	case !ok:
		i = len(s.list)
		s.indexes[d.at] = i
		s.list = append(s.list, d)
	case d.better(&s.list[i]):
		s.list[i] = d
	default:
		return i, false
	}
	return i, true
}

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
		s := network.OpenSegment(m.r, ref)
		t = newTrack(s, s.Points(m.r))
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
func (m *matcher) start(into *driveSet) {
	into.reset()
	m.network.Near(m.plane.box(m.tolerance), func(id uint64, ref hashdag.Ref) bool {
		t := m.track(id, ref)
		for i, p := range t.points {
			m.arrive(into, drive{origin: t.vertex(i), at: t.vertex(i), point: p}, 0)
			if i+1 == len(t.points) {
				break
			}
			if f, ok := m.foot(t, i); ok {
				m.arrive(into, drive{origin: f.at, at: f.at, point: f.point}, f.surcharge)
			}
		}
		m.work += len(t.points) - 1
		return m.work <= maxWork
	})
}

// advance fills a set with the drives that go on from the previous coordinate to
// this one, and stay within the tolerance of the straight line between the two.
func (m *matcher) advance(into *driveSet, drives []drive, previous feature.Point, obey bool) {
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
		end, sign, open := i, -1, t.Backward
		if isForward {
			end, sign, open = i+1, 1, t.Forward
		}
		if obey && !open {
			return false
		}
		f, ok := m.foot(t, i)
		ahead := sign * (f.at.along - along)
		found := ok && ahead >= 0
		if found {
			m.arrive(into, d.to(f.at, f.point, ahead), f.surcharge)
		}
		if _, aside := project(m.plane.of(t.points[end]), feature.Point{}, behind); aside <= m.tolerance {
			pass(d.to(t.vertex(end), t.points[end], sign*(t.along[end]-along)))
		}
		return found
	}

	for _, d := range drives {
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
			for _, a := range m.arcs(at.junction) {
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

func (m *matcher) arcs(junction int) []network.Arc {
	arcs, ok := m.junctions[junction]
	if !ok {
		arcs = m.network.Junction(junction).Arcs
		m.junctions[junction] = arcs
	}
	return arcs
}
