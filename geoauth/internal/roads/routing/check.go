package routing

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

// The reasons for which a line is not valid.
const (
	OffNetwork = "off-network" // no road is near the coordinate
	Jump       = "jump"        // no road leads to it along the line
	WrongWay   = "wrong-way"   // only against a one-way street
)

// A Verdict says whether a line follows the roads.
type Verdict struct {
	Reason string // "" if it does
	Index  int    // of the first coordinate that cannot be reached

	Millimeters, Shortest int // of the roads that it follows, and of the shortest route between its ends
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
			m.start(&drives)
		} else {
			previous = line[i-1]
			m.advance(&drives, before.list, previous, obeyOneWay)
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
	return Verdict{Millimeters: best.length, Shortest: rs.distance(best.origin, best.at)}, true
}

// fault returns the reason why no drive goes on from the previous coordinate to this one.
func (m *matcher) fault(before []drive, previous feature.Point) string {
	var drives driveSet
	m.start(&drives)
	if len(drives.list) == 0 {
		return OffNetwork
	}
	m.advance(&drives, before, previous, ignoreOneWay)
	if len(drives.list) > 0 {
		return WrongWay
	}
	return Jump
}

// distance returns the length of the shortest route between two places that have one.
func (rs *Roads) distance(from, to place) int {
	least := math.MaxInt
	if t := from.track; t != nil && t == to.track {
		ahead := to.along - from.along
		if ahead >= 0 && t.Forward || ahead <= 0 && t.Backward {
			least = max(ahead, -ahead)
		}
	}
	sources := rs.ends(from, leavingPlace)
	targets := rs.ends(to, reachingPlace)
	if _, weight, ok := rs.search(sources, targets); ok {
		least = min(least, int(weight.Length))
	}
	return least
}

// Whether a place is where a route begins, or where it ends.
const (
	leavingPlace  = true
	reachingPlace = false
)

// ends returns the junctions by which a route can leave a place, or come to it.
func (rs *Roads) ends(p place, leaving bool) (ends []shortest.End) {
	t := p.track
	if t == nil {
		return append(ends, rs.end(p.junction, 0))
	}
	if leaving && t.Backward || !leaving && t.Forward {
		ends = append(ends, rs.end(t.From, p.along))
	}
	if leaving && t.Forward || !leaving && t.Backward {
		ends = append(ends, rs.end(t.To, t.Millimeters-p.along))
	}
	return ends
}
