package routing

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing/routingbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A road is drawn in metres east and north of a corner, as x, y, x, y and so on.
type road struct {
	oneway string
	xy     []float64
}

var corner = planeAt(feature.Point{X: 11.9000004, Y: 57.7000003})

func points(xy ...float64) (line []feature.Point) {
	for i := 0; i < len(xy); i += 2 {
		line = append(line, feature.Point{X: corner.origin.X + xy[i]/corner.east, Y: corner.origin.Y + xy[i+1]/metersPerDegree})
	}
	return line
}

// A town is one network, stored without a hierarchy and with one.
type town struct {
	memory        hashdag.Memory
	plain, ranked hashdag.Link
}

func newTown(t testing.TB, roads []road) *town {
	var features []feature.Feature
	for i, r := range roads {
		text := []byte(`{"coordinates":[`)
		for _, p := range points(r.xy...) {
			text = fmt.Appendf(text, "[%s,%s],", feature.AppendNumber(nil, p.X), feature.AppendNumber(nil, p.Y))
		}
		features = append(features, feature.Feature{
			ID: fmt.Append(nil, i), Properties: fmt.Appendf(nil, `{"oneway":%q}`, r.oneway),
			Geometry: append(text[:len(text)-1], `],"type":"LineString"}`...),
		})
	}
	tw := new(town)
	w := hashdag.NewWriter(&tw.memory)
	var errs [2]error
	tw.plain, _, errs[0] = networkbuild.Build(w, features, networkbuild.Options{})
	tw.ranked, _, errs[1] = networkbuild.Build(w, features, networkbuild.Options{Hierarchy: routingbuild.WriteHierarchy})
	if err := errors.Join(errs[0], errs[1], w.Close()); err != nil {
		t.Fatal(err)
	}
	return tw
}

// ask proves and verifies a walk both ways, and requires one outcome.
func ask[T comparable](t *testing.T, tw *town, question func(*Roads) T) T {
	t.Helper()
	var outcomes []T
	walk := func(r *hashdag.Reader, root hashdag.Ref) {
		outcomes = append(outcomes, question(On(r, network.Open(r, root))))
	}
	for _, root := range []hashdag.Link{tw.plain, tw.ranked} {
		proof, err := tw.memory.Space().Prove(nil, root.Ref, walk)
		err = errors.Join(err, hashdag.Verify(root.Label, proof, nil, walk))
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, o := range outcomes {
		if o != outcomes[0] {
			t.Fatalf("the mirror and the user, without a hierarchy and with one, found %v", outcomes)
		}
	}
	return outcomes[0]
}

// A lattice is a town whose roads step between neighbouring points, a block apart.
type (
	spot    [2]int
	lattice struct {
		roads []road
		steps map[[2]spot]bool // true if it may be driven, false if only the other way
		spots []spot
	}
)

const block = 20

func (s spot) point() feature.Point { return points(float64(block*s[0]), float64(block*s[1]))[0] }

func (s spot) neighbour(rng *rand.Rand) spot {
	s[rng.IntN(2)] += 2*rng.IntN(2) - 1
	return s
}

// newLattice draws roads that double back, form loops and lie on each other.
func newLattice(rng *rand.Rand, side int) *lattice {
	l := &lattice{steps: map[[2]spot]bool{}}
	for range 1 + rng.IntN(side*side) {
		at := spot{rng.IntN(side), rng.IntN(side)}
		r := road{[]string{"yes", "-1", "no", ""}[rng.IntN(4)], []float64{float64(block * at[0]), float64(block * at[1])}}
		for range 1 + rng.IntN(6) {
			next := at.neighbour(rng)
			on, back := [2]spot{at, next}, [2]spot{next, at}
			l.steps[on], l.steps[back] = l.steps[on] || r.oneway != "-1", l.steps[back] || r.oneway != "yes"
			l.spots, r.xy, at = append(l.spots, at, next), append(r.xy, float64(block*next[0]), float64(block*next[1])), next
		}
		l.roads = append(l.roads, r)
	}
	return l
}

// meters relaxes every step until none helps.
func (l *lattice) meters(from, to feature.Point) (float64, bool) {
	best := map[feature.Point]float64{from: 0}
	for changed := true; changed; {
		changed = false
		for step, open := range l.steps {
			a, b := step[0].point(), step[1].point()
			before, reached := best[a]
			if old, seen := best[b]; open && reached && (!seen || before+block < old) {
				best[b], changed = before+block, true
			}
		}
	}
	meters, ok := best[to]
	return meters, ok
}

func near(millimeters int, meters float64) bool {
	return max(float64(millimeters)/1000-meters, meters-float64(millimeters)/1000) < 0.15
}
