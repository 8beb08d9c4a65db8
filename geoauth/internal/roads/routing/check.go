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
	var drives, spare driveSet
	for i, p := range line {
		m.plane, m.snap = planeAt(p), tolerance
		if i == 0 || i == len(line)-1 {
			m.snap = min(tolerance, endSnap)
		}
		drives, spare = spare, drives
		if i == 0 {
			m.start(&drives)
		} else {
			m.advance(&drives, spare.list, line[i-1], true)
		}
		var fault Verdict
		if len(drives.list) == 0 {
			fault = Verdict{Reason: Jump, Index: i}
			if m.start(&drives); len(drives.list) == 0 {
				fault.Reason = OffNetwork
			} else if m.advance(&drives, spare.list, line[i-1], false); len(drives.list) > 0 {
				fault.Reason = WrongWay
			}
		}
		if m.work > maxWork {
			return Verdict{}, false
		} else if fault.Reason != "" {
			return fault, true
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

// distance returns the length of the shortest route between two places that have one.
func (rs *Roads) distance(from, to place) int {
	least := math.MaxInt
	if t := from.track; t != nil && t == to.track {
		if ahead := to.along - from.along; ahead >= 0 && t.Forward || ahead <= 0 && t.Backward {
			least = max(ahead, -ahead)
		}
	}
	if _, weight, ok := rs.search(rs.ends(from, true), rs.ends(to, false)); ok {
		least = min(least, int(weight.Length))
	}
	return least
}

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
