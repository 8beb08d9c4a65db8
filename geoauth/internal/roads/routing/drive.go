package routing

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
)

// A drive is a way along the roads that fits the line so far.
type drive struct {
	origin, at   place
	point        feature.Point // of at
	cost, length int

	// Only with a profile:
	time int // in milliseconds
	stance
}

// A stance is what limits where a drive may turn next.
type stance struct {
	state   profile.State // at a junction
	heading int           // on a track: 1 towards its To, -1 towards its From, or 0 if it may go either way
}

// A situation is all that the rest of a drive depends on.
type situation struct {
	place
	stance
}

func (d *drive) better(o *drive) bool {
	if d.cost != o.cost {
		return d.cost < o.cost
	}
	return d.length < o.length || d.length == o.length && d.time < o.time
}

// to returns the drive moved on to another place.
func (d drive) to(at place, point feature.Point, millimeters int) drive {
	return drive{origin: d.origin, at: at, point: point, cost: d.cost + millimeters, length: d.length + millimeters, time: d.time}
}

// A driveSet has the best drive to each situation, in the order of their first offers.
type driveSet struct {
	list    []drive
	indexes map[situation]int
}

func (s *driveSet) reset() {
	const maxReused = 64 // clearing a map takes as long as it was ever large
	if s.indexes == nil || len(s.list) > maxReused {
		s.indexes = map[situation]int{}
	}
	clear(s.indexes)
	s.list = s.list[:0]
}

// offer returns the index of d's situation, and whether d is the best drive to it.
func (s *driveSet) offer(d drive) (int, bool) {
	key := situation{d.at, d.stance}
	i, ok := s.indexes[key]
	switch {
	case !ok:
		i = len(s.list)
		s.indexes[key] = i
		s.list = append(s.list, d)
	case d.better(&s.list[i]):
		s.list[i] = d
	default:
		return i, false
	}
	return i, true
}
