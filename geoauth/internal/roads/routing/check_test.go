package routing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// check rounds the line to six decimals, as routers do.
func check(t *testing.T, tw *town, line []feature.Point, tolerance float64) Verdict {
	t.Helper()
	line = slices.Clone(line)
	for i, p := range line {
		if tolerance > 0 {
			line[i] = feature.Point{X: math.Round(p.X*1e6) / 1e6, Y: math.Round(p.Y*1e6) / 1e6}
		}
	}
	return ask(t, tw, func(rs *Roads) Verdict {
		v, ok := rs.Check(line, tolerance)
		if !ok {
			t.Fatal("it gave up")
		}
		return v
	})
}

func TestWhatRoutersEmit(t *testing.T) {
	tw := newTown(t, []road{
		{"", []float64{0, 0, 50, 0, 100, 0, 200, 0}},
		{"yes", []float64{100, 0, 100, 50, 100, 100}},
		{"", []float64{100, 100, 0, 100, 0, 0}},
		{"", []float64{150, -50, 150, 50}},   // a bridge over the first
		{"", []float64{200.5, 0, 300, 0}},    // all but touches it
		{"yes", []float64{0, 200, 100, 200}}, // two carriageways
		{"yes", []float64{100, 200.6, 0, 200.6}},
		{"", []float64{0, 300, 0.3, 300, 0.6, 300, 50, 300}},        // vertices closer than the tolerance
		{"-1", []float64{0, 400, 0, 430, 40, 430, 40, 400, 0, 400}}, // a loop
	})
	type xy = []float64
	for name, c := range map[string]struct {
		line             xy
		tolerance        float64
		meters, shortest float64
		reason           string
		index            int
	}{
		"junction to junction":            {xy{0, 0, 50, 0, 100, 0, 100, 50, 100, 100}, 1, 200, 200, "", 0},
		"exactly":                         {xy{0, 0, 50, 0, 100, 0, 100, 50}, 0, 150, 150, "", 0},
		"ends mid-segment":                {xy{20, 0, 50, 0, 100, 0, 100, 30}, 1, 110, 110, "", 0},
		"both ends on one edge":           {xy{40, 0, 10, 0}, 1, 30, 30, "", 0},
		"one place":                       {xy{100, 20, 100, 20}, 1, 0, 0, "", 0},
		"repeated points":                 {xy{20, 0, 20, 0, 50, 0, 50, 0, 50, 0, 70, 0, 70, 0}, 1, 50, 50, "", 0},
		"a U-turn at a junction":          {xy{20, 0, 50, 0, 100, 0, 50, 0}, 1, 130, 30, "", 0},
		"a U-turn at a stop mid-edge":     {xy{0, 0, 30, 0, 30, 0, 10, 0}, 1, 50, 10, "", 0},
		"a U-turn under a wide margin":    {xy{0, 0, 50, 0, 100, 0, 50, 0, 0, 0}, 50, 200, 0, "", 0},
		"straight vertices left out":      {xy{0, 0, 200, 0}, 1, 200, 200, "", 0},
		"round the block to just behind":  {xy{100, 30, 100, 100, 0, 100, 0, 0, 100, 0, 100, 20}, 1, 390, 390, "", 0},
		"a detour into a one-way street":  {xy{100, 0, 100, 100, 0, 100, 0, 0, 50, 0}, 1, 350, 50, "", 0},
		"wavering on a one-way street":    {xy{100, 10, 100, 20, 100, 19.6, 100, 30}, 1, 20, 20, "", 0},
		"straying just before a junction": {xy{100, 10, 100, 96, 104.8, 97}, 5, 87, 87, "", 0},
		"the farther carriageway":         {xy{90, 200.1, 10, 200.1}, 1, 80, 80, "", 0},
		"from under a bridge":             {xy{150, 0, 100, 0}, 1, 50, 50, "", 0},
		"from on a bridge":                {xy{150, 0, 150, 50}, 1, 50, 50, "", 0},
		"crowded vertices":                {xy{0, 300, 0.3, 300, 0.6, 300, 50, 300}, 1, 50, 50, "", 0},
		"a loop and a bit":                {xy{10, 400, 40, 400, 40, 430, 0, 430, 0, 400, 25, 400}, 1, 155, 15, "", 0},
		"beside the road, allowed":        {xy{10, 3, 50, -3, 80, 3}, 5, 70, 70, "", 0},

		"beside the road":        {xy{10, 0, 50, -3, 80, 0}, 1, 0, 0, OffNetwork, 1},
		"starting in a field":    {xy{50, 50, 50, 0}, 1, 0, 0, OffNetwork, 0},
		"past a dead end":        {xy{250, 0, 300, 0, 302, 0}, 1, 0, 0, OffNetwork, 2},
		"up onto the bridge":     {xy{100, 0, 150, 0, 150, 50}, 1, 0, 0, Jump, 2},
		"over the gap":           {xy{100, 0, 200, 0, 200.5, 0, 300, 0}, 1, 0, 0, Jump, 3},
		"cutting a corner":       {xy{0, 0, 50, 0, 100, 50}, 1, 0, 0, Jump, 2},
		"against one way":        {xy{0, 100, 100, 100, 100, 50}, 1, 0, 0, WrongWay, 2},
		"back within one edge":   {xy{100, 30, 100, 20}, 1, 0, 0, WrongWay, 1},
		"back in small steps":    {xy{100, 30, 100, 29.6, 100, 29.2, 100, 28.8, 100, 28.4}, 1, 0, 0, WrongWay, 3},
		"the loop as drawn":      {xy{0, 400, 0, 430}, 1, 0, 0, WrongWay, 1},
		"the nearer carriageway": {xy{90, 200, 10, 200}, 0.3, 0, 0, WrongWay, 1},
	} {
		v := check(t, tw, points(c.line...), c.tolerance)
		if v.Reason != c.reason || v.Index != c.index || !near(v.Millimeters, c.meters) || !near(v.Shortest, c.shortest) {
			t.Errorf("%s: got %+v, want %v", name, v, c)
		}
	}
}

// Where roads meet at every shared point, a line of single steps is valid just if each step is.
func TestCheckAgainstSingleSteps(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	seen := map[string]int{}
	for range 60 {
		l := newLattice(rng, 2+rng.IntN(6))
		tw := newTown(t, l.roads)
		for range 15 {
			at := l.spots[rng.IntN(len(l.spots))]
			line, meters, want := []feature.Point{at.point(), at.point()}, 0.0, Verdict{}
			for range rng.IntN(40) {
				next := at.neighbour(rng)
				open, paved := l.steps[[2]spot{at, next}]
				if !open && rng.IntN(15) > 0 {
					continue
				}
				if !open && want.Reason == "" {
					want = (Verdict{Reason: WrongWay, Index: len(line)})
					if !slices.Contains(l.spots, next) {
						want.Reason = OffNetwork
					} else if !paved {
						want.Reason = Jump
					}
				}
				line, meters, at = append(line, next.point()), meters+block, next
			}
			got := check(t, tw, line, 0.2+5*rng.Float64())
			seen[want.Reason]++
			if want.Reason != "" {
				if got != want {
					t.Fatalf("%v: got %+v, want %+v", line, got, want)
				}
				continue
			}
			if least, _ := l.meters(line[0], at.point()); got.Reason != "" || !near(got.Millimeters, meters) || !near(got.Shortest, least) {
				t.Fatalf("%v: got %+v, want %v m, and %v m at the least", line, got, meters, least)
			}
		}
	}
	if len(seen) != 4 {
		t.Errorf("the lines had only the outcomes %v", seen)
	}
}

func TestCheckGivesUpAmongTooManyRoads(t *testing.T) {
	tw := newTown(t, slices.Repeat([]road{{"", []float64{0, 0, 5, 5}}}, 500))
	line := slices.Repeat(points(0, 0), maxWork/500)
	err := tw.memory.Space().Read(func(r *hashdag.Reader) {
		if v, ok := On(r, network.Open(r, tw.ranked.Ref)).Check(line, 50); ok {
			t.Errorf("got %+v", v)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}
