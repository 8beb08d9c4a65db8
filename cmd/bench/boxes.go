//go:build linux

package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A square is a box by its centre and half its side.
type square struct {
	centre feature.Point
	reach  float64
}

// squaresOf returns squares around random points, each of which holds count of them however they cluster.
func squaresOf(points []feature.Point, count int) []square {
	// So many that their answers do not fit a processor's cache.
	squares := make([]square, 10_000)
	points = slices.Clone(points)
	slices.SortFunc(points, func(a, b feature.Point) int { return cmp.Compare(a.X, b.X) })
	rng := rand.New(rand.NewPCG(5, 5))
	for i := range squares {
		at := rng.IntN(len(points))
		squares[i] = square{points[at], reachOf(points, at, count)}
	}
	return squares
}

// reachOf returns half the side of the least square around points[at] that holds count points, or all.
// The points are sorted by x.
func reachOf(points []feature.Point, at, count int) float64 {
	centre := points[at]
	nearest := []float64{0} // the least reaches so far, in order
	for _, step := range []int{-1, 1} {
		for i := at + step; 0 <= i && i < len(points); i += step {
			bound := math.Inf(1)
			if len(nearest) == count {
				bound = nearest[count-1]
			}
			across := math.Abs(points[i].X - centre.X)
			if across >= bound {
				break
			}
			if reach := max(across, math.Abs(points[i].Y-centre.Y)); reach < bound {
				place, _ := slices.BinarySearch(nearest, reach)
				nearest = slices.Insert(nearest, place, reach)
				nearest = nearest[:min(len(nearest), count)]
			}
		}
	}
	return nearest[len(nearest)-1]
}

// boxOfHundred moves a square of 100 points by up to a twentieth of its side, so that no question comes twice.
func boxOfHundred(l *layer, rng *rand.Rand) []any {
	s := l.squares[rng.IntN(len(l.squares))]
	x := s.centre.X + s.reach*(2*rng.Float64()-1)/10
	y := s.centre.Y + s.reach*(2*rng.Float64()-1)/10
	return []any{coordinate(x-s.reach, 180), coordinate(y-s.reach, 90), coordinate(x+s.reach, 180), coordinate(y+s.reach, 90)}
}

// boxOfFixedSize holds 100 points if they are spread evenly, and many more where they cluster.
func boxOfFixedSize(l *layer, rng *rand.Rand) []any {
	p := l.place(rng)
	side := math.Sqrt(100 * (l.extent.E - l.extent.W) * (l.extent.N - l.extent.S) / float64(l.vertices))
	return []any{p.X, p.Y, min(p.X+side, 180), min(p.Y+side, 90)}
}
