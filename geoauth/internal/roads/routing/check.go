package routing

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
)

// The reasons for which a line is not valid.
const (
	OffNetwork    = "off-network"    // no road is near the coordinate
	Jump          = "jump"           // no road leads to it along the line
	WrongWay      = "wrong-way"      // only against a one-way street
	Closed        = "closed"         // only by a road that is closed to the profile
	ForbiddenTurn = "forbidden-turn" // only by a turn that the profile may not make
)

// NoRoute stands in a [Verdict] for a route that does not exist. Only a line that is checked
// with a profile can be valid without one.
const NoRoute = -1

// A Verdict says whether a line follows the roads.
type Verdict struct {
	Reason string // "" if it does
	Index  int    // of the first coordinate that cannot be reached

	// Of the roads that it follows, and of the shortest route between its ends, whatever the profile.
	Millimeters, Shortest int
	// With a profile, the milliseconds of the line and of the quickest route.
	Milliseconds, Quickest int
}

// Check matches a line of at least two coordinates to the roads, within a
// tolerance in metres. It keeps every place at which a drive along the line so
// far can be, so a verdict against the line has tried them all. It reports false
// if it gave up, because too many roads lie within the tolerance.
func (rs *Roads) Check(line []feature.Point, tolerance float64) (Verdict, bool) {
	m := matcher{Roads: rs, tolerance: tolerance, tracks: map[uint64]*track{}, junctions: map[int][]network.Arc{}}
	var drives, before driveSet // of this coordinate, and of the one before
	for i, p := range line {
		m.plane = planeAt(p)
		m.snap = tolerance
		if i == 0 || i == len(line)-1 {
			m.snap = min(tolerance, endSnap)
		}
		drives, before = before, drives
		var previous feature.Point
		if i == 0 {
			m.start(&drives, obeyAll)
		} else {
			previous = line[i-1]
			m.advance(&drives, before.list, previous, obeyAll)
		}
		reason := ""
		if len(drives.list) == 0 {
			reason = m.fault(before.list, previous)
		}
		if m.work > maxWork {
			return Verdict{}, false
		}
		if reason != "" {
			return Verdict{Reason: reason, Index: i}, true
		}
	}
	best := drives.list[0]
	for _, d := range drives.list[1:] {
		if d.better(&best) {
			best = d
		}
	}
	return rs.judge(best), true
}

// judge sets a drive beside the best routes between its ends.
func (rs *Roads) judge(d drive) Verdict {
	least := func(roads *Roads) int {
		if weight, ok := roads.least(d.origin, d.at); ok {
			return weight
		}
		return NoRoute
	}
	verdict := Verdict{Millimeters: d.length, Shortest: least(rs.For(nil))}
	if rs.profile != nil {
		verdict.Milliseconds = d.time
		verdict.Quickest = least(rs)
	}
	return verdict
}

// fault returns the reason why no drive goes on from the previous coordinate to this one:
// the least that a drive would have to ignore.
func (m *matcher) fault(before []drive, previous feature.Point) string {
	var drives driveSet
	starts := func(ignored leniency) bool {
		m.start(&drives, ignored)
		return len(drives.list) > 0
	}
	advances := func(ignored leniency) bool {
		m.advance(&drives, before, previous, ignored)
		return len(drives.list) > 0
	}
	profiled := m.profile != nil
	switch {
	case !starts(ignoreClosed):
		return OffNetwork
	case profiled && !starts(obeyAll):
		return Closed
	case profiled && advances(ignoreTurns):
		return ForbiddenTurn
	case advances(ignoreOneWay):
		return WrongWay
	case profiled && advances(ignoreClosed):
		return Closed
	}
	return Jump
}
