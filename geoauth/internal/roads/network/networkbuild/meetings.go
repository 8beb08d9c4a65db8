package networkbuild

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/topology"
)

// stepMeters is the least difference of heights at a junction that is reported.
const stepMeters = 1

// meetings finds the places where lines share coordinates although the streets may not.
type meetings struct {
	points    []feature.Point
	junctions []meeting
	// straight has the two junctions of each segment without a point between them. Two lines along the same
	// points make a junction of each, so only such segments can coincide.
	straight []uint64
}

// A meeting is what the segments at one junction say of its height.
type meeting struct {
	low, high float32
	hasHeight bool
	level     int8 // of the first road that passes through
	hasLevel  bool
	crossed   bool // a road passes through on another level. One that ends here may well lead onto a bridge
}

func newMeetings(points []feature.Point) *meetings {
	return &meetings{points: points, junctions: make([]meeting, len(points))}
}

// levelOf returns a road's layer, or failing that 1 for a bridge, -1 for a tunnel and 0 for the ground.
func levelOf(road *tags.Set) int8 {
	if layer, err := strconv.ParseInt(road.Get("layer").Text(), 10, 8); err == nil && layer != 0 {
		return int8(layer)
	}
	if isOneOf(road.Get("bridge"), "yes", "y", "true", "t", "1", "viaduct") {
		return 1
	}
	if isOneOf(road.Get("tunnel"), "yes", "y", "true", "t", "1") {
		return -1
	}
	return 0
}

func (m *meetings) add(part topology.Piece, from, to int32, level int8) {
	if len(part.Points) == 2 {
		m.straight = append(m.straight, uint64(min(from, to))<<32|uint64(max(from, to)))
	}
	m.junctions[from].addHeight(part.Positions[0])
	m.junctions[to].addHeight(part.Positions[len(part.Positions)-1])
	if !part.Last {
		m.junctions[to].addLevel(level)
	}
}

func (j *meeting) addHeight(position []byte) {
	if bytes.Count(position, []byte(",")) < 2 {
		return
	}
	z, _ := strconv.ParseFloat(string(bytes.Split(position[:len(position)-1], []byte(","))[2]), 64) // canonical, so a number
	if !j.hasHeight {
		j.low = float32(math.Inf(1))
		j.high = float32(math.Inf(-1))
		j.hasHeight = true
	}
	j.low = min(j.low, float32(z))
	j.high = max(j.high, float32(z))
}

func (j *meeting) addLevel(level int8) {
	if !j.hasLevel {
		j.level = level
		j.hasLevel = true
	}
	j.crossed = j.crossed || level != j.level
}

func (m *meetings) fill(report *Report) {
	for i, j := range m.junctions {
		if j.high-j.low >= stepMeters {
			report.Steps = append(report.Steps, m.points[i])
		} else if j.crossed {
			report.Crossings = append(report.Crossings, m.points[i])
		}
	}
	slices.Sort(m.straight)
	for i := 1; i < len(m.straight); i++ {
		isSecond := m.straight[i] == m.straight[i-1] && (i == 1 || m.straight[i] != m.straight[i-2])
		if isSecond {
			report.Doubled = append(report.Doubled, m.points[m.straight[i]>>32])
		}
	}
}
