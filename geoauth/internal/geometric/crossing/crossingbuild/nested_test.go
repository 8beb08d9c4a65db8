package crossingbuild

import (
	"math"
	"math/rand/v2"
	"testing"
)

// wavy returns the point at an angle on a ring that is neither round nor convex.
func wavy(radius, angle float64) point {
	return point{X: radius * math.Cos(angle) * (1 + 0.2*math.Sin(3*angle)), Y: radius * math.Sin(angle)}
}

// The lines of contours, spiral and comb are about this far apart.
const spacing = 0.001

func contours(rings, edges int) [][]point {
	lines := make([][]point, rings)
	for i := range lines {
		for k := range edges + 1 {
			lines[i] = append(lines[i], wavy(float64(i+1)*spacing, 2*math.Pi*float64(k%edges)/float64(edges)))
		}
	}
	return lines
}

func spiral(turns int, edgesInATurn float64) [][]point {
	line := make([]point, int(float64(turns)*edgesInATurn))
	for i := range line {
		turn := float64(i) / edgesInATurn
		line[i] = wavy(turn*spacing, 2*math.Pi*turn)
	}
	return [][]point{line}
}

func comb(teeth int, angle float64) [][]point {
	sin, cos := math.Sincos(angle)
	var line []point
	for i := range 4 * teeth {
		x, y := float64(i/2)*spacing, float64((i+1)/2%2*20)
		line = append(line, point{X: x*cos - y*sin, Y: x*sin + y*cos})
	}
	return [][]point{line}
}

// The boxes and hulls of whole rings, turns or teeth would all hold the query.
func TestShortQueriesAmongNestedLines(t *testing.T) {
	for name, lines := range map[string][][]point{
		"contours": contours(1000, 32), "fine contours": contours(100, 600), "spiral": spiral(1000, 31.7), "comb": comb(5000, 0.6),
	} {
		x := build(t, lines...)
		rng := rand.New(rand.NewPCG(4, 4))
		largest := 0
		for i := range 12 {
			line := lines[rng.IntN(len(lines))]
			a := line[rng.IntN(len(line))]
			if i%3 > 0 {
				a = point{X: a.X + 0.01*rng.NormFloat64(), Y: a.Y + 0.01*rng.NormFloat64()}
			}
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			b := point{X: a.X + 2*spacing*cos, Y: a.Y + 2*spacing*sin}
			_, size := x.checkSegment(t, a, b, false, 2)
			largest = max(largest, size, x.checkRay(t, a, b))
		}
		t.Log(name, largest)
		if largest > 24_000 {
			t.Errorf("%s: a proof has %d bytes", name, largest)
		}
	}
}
