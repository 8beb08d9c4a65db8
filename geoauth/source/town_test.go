package source

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

// A town is a literal reference for profiles. Its streets step between the corners of a lattice on
// the equator. They cross, form loops and lie on each other.
type town struct {
	*rand.Rand
	side    int
	streets map[int]street
}

type corner [2]int

const stepMeters = 111.19508

func (c corner) point() geoauth.Point {
	return geoauth.Point{float64(c[0]) / 1000, float64(c[1]) / 1000}
}

type street struct {
	corners []corner
	Kind    string `json:"highway"`
	OneWay  string `json:"oneway"`
	ForVans string `json:"oneway:van"`
	Limit   string `json:"maxspeed"`
	Bans    []ban  `json:"restrictions,omitempty"`
}

type ban struct {
	Via  geoauth.Point `json:"via"`
	To   int           `json:"to"`
	Only bool          `json:"only"`
}

const vanProfile = `{"name": "van", "limit": "maxspeed", "direction": ["oneway:van"], "rules": [{"where": "highway = 'fast'", "kmh": 70},
	{"where": "highway = 'lane'", "kmh": 13, "oneway": false}, {"where": "highway <> 'steps'", "kmh": 30}]}`

// speed is what vanProfile says.
func (s street) speed() float64 {
	speed := map[string]float64{"fast": 70, "lane": 13, "plain": 30}[s.Kind]
	if s.Limit != "" {
		return min(speed, 20*1.609344)
	}
	return speed
}

func oneOf[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

// build adds or replaces a street. Half of those replaced keep their line.
func (t *town) build(id int) {
	s := street{
		Kind:    oneOf(t.Rand, "fast", "lane", "plain", "plain", "steps"),
		OneWay:  oneOf(t.Rand, "yes", "-1", "no", "no"),
		ForVans: oneOf(t.Rand, "", "", "", "yes", "-1", "no"),
		Limit:   oneOf(t.Rand, "", "", "20 mph"),
	}
	if t.IntN(2) == 0 {
		s.corners = t.streets[id].corners
	}
	if s.corners == nil {
		s.corners = []corner{{t.IntN(t.side), t.IntN(t.side)}}
		for range 1 + t.IntN(6) {
			next := s.corners[len(s.corners)-1]
			next[t.IntN(2)] += oneOf(t.Rand, -1, 1)
			if len(s.corners) < 2 || next != s.corners[len(s.corners)-2] {
				s.corners = append(s.corners, next)
			}
		}
	}
	t.streets[id] = s
}

// restrict gives a street some restrictions, and returns its feature.
func (t *town) restrict(id int) feature.Feature {
	s := t.streets[id]
	var line []geoauth.Point
	steps := t.steps()
	for _, c := range s.corners {
		line = append(line, c.point())
		if t.IntN(3) == 0 {
			s.Bans = append(s.Bans, ban{c.point(), oneOf(t.Rand, steps[c]...).street, t.IntN(4) == 0})
		}
	}
	t.streets[id] = s
	canonical := func(v any) []byte {
		text, _, err := feature.AppendCanonical(nil, must(json.Marshal(v)))
		return must(text, err)
	}
	geometry := map[string]any{"type": "LineString", "coordinates": line}
	return feature.Feature{ID: fmt.Append(nil, id), Properties: canonical(s), Geometry: canonical(geometry)}
}

// A step is one edge of a street, in one direction.
type step struct {
	street   int
	from, to corner
	along    bool // whether that is as the street is drawn
}

// steps returns all steps by the corner that they leave.
func (t *town) steps() map[corner][]step {
	steps := map[corner][]step{}
	for _, id := range slices.Sorted(maps.Keys(t.streets)) {
		corners := t.streets[id].corners
		for i, to := range corners[1:] {
			from := corners[i]
			steps[from] = append(steps[from], step{id, from, to, true})
			steps[to] = append(steps[to], step{id, to, from, false})
		}
	}
	return steps
}

func (t *town) isJunction(c corner) bool {
	visits := 0
	for _, s := range t.streets {
		for i, other := range s.corners {
			if other == c && (i == 0 || i == len(s.corners)-1) {
				return true
			}
			if other == c {
				visits++
			}
		}
	}
	return visits > 1
}

// The rules that a drive can break, in the order in which check names them. A drive that may break one may break those before it.
var faults = []string{"", "forbidden-turn", "wrong-way", "closed"}

// fault returns the index of the gravest rule that a step breaks. before is nil at the start.
func (t *town) fault(before *step, next step) int {
	s := t.streets[next.street]
	oneWay := cmp.Or(s.ForVans, s.OneWay)
	switch {
	case s.speed() == 0:
		return 3
	case s.Kind != "lane" && (oneWay == "yes" && !next.along || oneWay == "-1" && next.along):
		return 2
	case before == nil:
		return 0
	}
	for _, b := range t.streets[before.street].Bans {
		if b.Via == next.from.point() && (b.To == next.street) != b.Only && t.isJunction(next.from) {
			return 1
		}
	}
	return 0
}

func (t *town) seconds(s step) float64 { return stepMeters * 3.6 / t.streets[s.street].speed() }

// An end is a corner, given twice, or the middle of the edge between two.
type end [2]corner

func (e end) point() geoauth.Point {
	a, b := e[0].point(), e[1].point()
	return geoauth.Point{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}
}

func (e end) isInside(s step) bool { return e == end{s.from, s.to} || e == end{s.to, s.from} }

// quickest relaxes every turn until none helps. It returns infinity if there is no route.
func (t *town) quickest(from, to end) float64 {
	if from.point() == to.point() {
		return 0
	}
	best := math.Inf(1)
	done := map[step]float64{} // the time at the end of each step
	var queue []step
	take := func(s step, start float64) {
		finish := start + t.seconds(s)
		if to.isInside(s) {
			best = min(best, finish-t.seconds(s)/2)
		}
		if to == (end{s.to, s.to}) {
			best = min(best, finish)
		}
		if old, seen := done[s]; !seen || finish < old {
			done[s] = finish
			queue = append(queue, s)
		}
	}
	steps := t.steps()
	for _, s := range slices.Concat(steps[from[0]], steps[from[1]]) {
		if t.fault(nil, s) == 0 && from[0] == from[1] {
			take(s, 0)
		} else if t.fault(nil, s) == 0 && from.isInside(s) {
			take(s, -t.seconds(s)/2)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		before := queue[0]
		for _, next := range steps[before.to] {
			if t.fault(&before, next) == 0 && (next.to != before.from || t.isJunction(next.from)) {
				take(next, done[before])
			}
		}
	}
	return best
}

// drive follows some corners by every street that joins them. It returns the least time, or the first fault.
func (t *town) drive(corners []corner) (float64, *geoauth.Fault) {
	steps := t.steps()
	times := map[*step]float64{nil: 0}
	for i, to := range corners[1:] {
		next := map[*step]float64{}
		least := len(faults) - 1
		for _, s := range steps[corners[i]] {
			for before, time := range times {
				if s.to != to {
					continue
				}
				fault := t.fault(before, s)
				least = min(least, fault)
				if old, seen := next[&s]; fault == 0 && (!seen || time+t.seconds(s) < old) {
					next[&s] = time + t.seconds(s)
				}
			}
		}
		if least > 0 {
			return 0, &geoauth.Fault{Index: i + 1, Reason: faults[least]}
		}
		times = next
	}
	return slices.Min(slices.Collect(maps.Values(times))), nil
}
