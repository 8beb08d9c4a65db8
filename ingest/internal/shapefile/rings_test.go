package shapefile

import (
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

func nest(t *testing.T, rings [][]float64) (*nester, error) {
	var g geometry
	if _, err := g.decode(shape(typePolygon, rings...)); err != nil {
		t.Fatal(err)
	}
	_, err := g.nester.nest(g.source, g.parts, func(string) {})
	return &g.nester, err
}

// scatter fills a square with smaller ones, which may touch each other but not it.
func scatter(rng *rand.Rand, x, y, side float64, add func(x, y, side float64)) {
	cell := (side - 2) / 3
	for i := range 9 {
		if cell >= 1 && rng.IntN(2) == 0 {
			cx, cy := x+1+float64(i%3)*cell, y+1+float64(i/3)*cell
			add(cx, cy, cell)
			scatter(rng, cx, cy, cell, add)
		}
	}
}

func TestNestingAgainstEveryPair(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var boxes []feature.Box
		scatter(rng, 0, 0, 161, func(x, y, side float64) { boxes = append(boxes, feature.Box{W: x, S: y, E: x + side, N: y + side}) })
		rng.Shuffle(len(boxes), func(i, j int) { boxes[i], boxes[j] = boxes[j], boxes[i] })
		var rings [][]float64
		for _, b := range boxes {
			xy := square(b.W, b.S, b.E-b.W)
			for i := 0; i < len(xy) && seed%2 == 0; i += 2 { // diamonds, whose boxes overlap
				xy[i], xy[i+1] = xy[i]+xy[i+1], xy[i+1]-xy[i]
			}
			if rng.IntN(2) == 0 {
				xy = reversed(xy)
			}
			rings = append(rings, xy)
		}
		n, err := nest(t, rings)
		if err != nil {
			t.Fatal(err)
		}
		for i, b := range boxes {
			var parent *ring
			depth, smallest := 0, 1e9
			for j, o := range boxes {
				if o.W < b.W && b.E < o.E && o.S < b.S && b.N < o.N {
					if depth++; o.E-o.W < smallest {
						parent, smallest = &n.rings[j], o.E-o.W
					}
				}
			}
			if r := n.rings[i]; r.parent != parent || r.isHole != (depth%2 == 1) {
				t.Fatalf("seed %d: ring %v at depth %d: hole %v, parent %v, want %v", seed, b, depth, r.isHole, r.parent, parent)
			}
		}
	}
}

func TestIslandsInABayStayShells(t *testing.T) {
	bay := []float64{0, 0, 0, 9, 3, 9, 3, 3, 6, 3, 6, 9, 9, 9, 9, 0, 0, 0}
	n, err := nest(t, [][]float64{bay, square(4, 4, 1), reversed(square(3, 6, 1)), square(2, 2, 2), reversed(square(7, 1, 1))})
	if err != nil || len(n.shells) != 4 || n.shells[0].nextHole != &n.rings[4] {
		t.Errorf("%d shells, error %v; want 4, and the last ring a hole of the first", len(n.shells), err)
	}
}

func TestNestingWorkIsNearLinear(t *testing.T) {
	const count = 20_000
	coast := []float64{0, 0}
	var lakes, row, onion, slivers [][]float64
	for i := range count {
		f := float64(i)
		coast = append(coast, 1000+float64(i%2), f/20)
		lakes = append(lakes, reversed(square(1+float64(i%150)*6, 1+float64(i/150)*6, 2)))
		row = append(row, square(2*f, 0, 1))
		onion = append(onion, square(-f, -f, 2*f+1))
		slivers = append(slivers, []float64{-f, 0, f, 1e6, f + 0.5 + f/1e6, 1e6})
	}
	lakes = append(lakes, append(coast, 0, 1000))
	for name, c := range map[string]struct {
		rings  [][]float64
		shells int
	}{"lakes": {lakes, 1}, "row": {row, count}, "onion": {onion, count / 2}} {
		n, err := nest(t, c.rings)
		if perPoint := stepsPerPoint - n.steps/int64(len(n.points)); err != nil || len(n.shells) != c.shells || perPoint > 100 {
			t.Errorf("%s: %d shells in %d steps a point, error %v; want %d shells", name, len(n.shells), perPoint, err, c.shells)
		}
	}
	if _, err := nest(t, slivers[:2000]); err == nil {
		t.Error("rings that all cross each other were not refused")
	}
}
