package osm

import (
	"fmt"
	"strings"
)

// A finding is something that is true of some of a file's elements, and that its publisher should know.
type finding int

const (
	obeyed finding = iota

	// Why a turn restriction is not obeyed.
	conditional
	throughWay
	incomplete
	unknownRule

	someVehicles
	exceptVehicles
	strayWays
	someHours
	midWay
	lostRoad
	cutRoad
	barrierNode
	twinNode
	renamedTag

	findingCount
)

var wording = [findingCount]string{
	obeyed: `turn restrictions for all traffic, kept in the property "restrictions" for profiles to obey`,

	conditional: "conditional",
	throughWay:  "through a way",
	incomplete:  "incomplete, or not between roads that meet at its node",
	unknownRule: "neither no_… nor only_…",

	someVehicles:   `turn restrictions for one kind of vehicle, kept in properties such as "restrictions:hgv"; only a profile for that vehicle obeys them`,
	exceptVehicles: `turn restrictions that exempt some vehicles, which their member "except" lists; a profile for any other obeys them`,
	strayWays:      "turn restrictions that also name a way which is no road at their node, and are obeyed for the others",
	someHours:      "turn restrictions with days or hours, which are obeyed at all times",
	midWay:         "turn restrictions in the middle of a way, which hold for both of its directions",
	lostRoad:       "roads that were left out, since the file has no two of their nodes in a row",
	cutRoad:        "roads that break off where the file lacks their nodes, as at the edge of an extract",
	barrierNode:    "barriers on roads, such as gates and bollards, which are not modelled: routes pass through them",
	twinNode:       "nodes of roads in the very place of another, which a network takes for one",
	renamedTag:     `roads with a tag "restrictions" of their own, which was renamed "osm:restrictions"`,
}

// findings counts the elements of each finding, and names the first.
type findings [findingCount]struct {
	count int
	first string
	last  int64
}

func (fs *findings) add(f finding, kind string, id int64) {
	entry := &fs[f]
	if entry.count == 0 {
		entry.first = fmt.Sprintf("%s/%d", kind, id)
	} else if entry.last == id {
		return
	}
	entry.count++
	entry.last = id
}

func (fs *findings) notices() (notices []string) {
	var reasons []string
	for f, entry := range fs {
		switch {
		case entry.count == 0:
		case conditional <= finding(f) && finding(f) <= unknownRule:
			reasons = append(reasons, fmt.Sprintf("%d %s (the first is %s)", entry.count, wording[f], entry.first))
		default:
			notices = append(notices, fmt.Sprintf("%s (%d, the first is %s)", wording[f], entry.count, entry.first))
		}
	}
	if len(reasons) > 0 {
		notices = append(notices, "turn restrictions that are not obeyed: "+strings.Join(reasons, "; "))
	}
	return notices
}
