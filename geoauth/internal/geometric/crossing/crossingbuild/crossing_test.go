package crossingbuild

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/crossing"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

type index struct {
	lines [][]point
	space *hashdag.Space
	root  hashdag.Link
}

func build(t *testing.T, lines ...[]point) index {
	var memory hashdag.Memory
	w := hashdag.NewWriter(&memory)
	var chains []*outlinebuild.Tree
	for i, line := range lines {
		shape := feature.Shape{Parts: []feature.Part{{Kind: feature.Line, Points: line}}}
		_, chains = outlinebuild.Write(w, shape, w.Add(200, fmt.Append(nil, i)), chains)
	}
	root := Build(w, chains)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return index{lines, memory.Space(), root}
}

func (x index) prove(t *testing.T, walk func(*hashdag.Reader, hashdag.Ref)) int {
	proof, err := x.space.Prove(nil, x.root.Ref, walk)
	if err = cmp.Or(err, hashdag.Verify(x.root.Label, proof, nil, walk)); err != nil {
		t.Fatal(err)
	}
	return len(proof)
}

func (x index) edges(each func(line int, p, q point)) {
	for i, line := range x.lines {
		for k, q := range line[1:] {
			each(i, line[k], q)
		}
	}
}

// checkSegment holds the pages of a search against a scan, and returns the largest proof.
func (x index) checkSegment(t *testing.T, a, b point, whole bool, limit int) (edges, largest int) {
	t.Helper()
	var got, want []string
	for from, more := 0, true; more; {
		var page []string
		next := from
		largest = max(largest, x.prove(t, func(r *hashdag.Reader, root hashdag.Ref) {
			page = nil
			more = !crossing.Segment(r, root, a, b, whole, from, func(e crossing.Edge) bool {
				if next = e.Number; len(page) == limit {
					return false
				}
				page = append(page, fmt.Sprintf("%s %v %v", r.Open(e.Record, 200).Payload, e.From, e.To))
				return true
			})
		}))
		got, from = append(got, page...), next
	}
	x.edges(func(line int, p, q point) {
		if whole && exact.LineMeetsSegment(a, b, p, q) || exact.SegmentsMeet(a, b, p, q) {
			want = append(want, fmt.Sprintf("%d %v %v", line, p, q))
		}
	})
	slices.Sort(want)
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Fatalf("%v to %v, whole %t: found %d edges, want %d", a, b, whole, len(got), len(want))
	}
	return len(want), largest
}

func (x index) checkRay(t *testing.T, a, b point) int {
	t.Helper()
	var first exact.Fraction
	var got, want []string
	x.edges(func(line int, p, q point) {
		if at, hit := exact.RayHit(a, b, p, q); hit && (want == nil || at.Compare(first) < 0) {
			first, want = at, []string{fmt.Sprint(line)}
		} else if hit && at.Compare(first) == 0 {
			want = append(want, fmt.Sprint(line))
		}
	})
	var at point
	size := x.prove(t, func(r *hashdag.Reader, root hashdag.Ref) {
		ray := crossing.NewRay(r, a, b)
		ray.Shoot(root, func(hashdag.Ref) bool { return true })
		got, at = nil, ray.Point
		for _, ref := range ray.Records {
			got = append(got, string(r.Open(ref, 200).Payload))
		}
	})
	slices.Sort(want)
	if slices.Sort(got); !slices.Equal(got, want) || want != nil && at != first.Point(a, b) {
		t.Fatalf("ray from %v toward %v: hit %v at %v, want %v", a, b, got, at, want)
	}
	return size
}

func TestAgainstAScan(t *testing.T) {
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(seed, 0))
		side, step := 3+rng.IntN(60), [...]float64{1, 0.1, math.Pi / 7, 1e-13, 5e-324}[seed%5]
		at := func(i, j int) point { return point{X: float64(i) * step, Y: float64(j) * step} }
		lines := make([][]point, 1+rng.IntN(12))
		for n := range lines {
			i, j := rng.IntN(side), rng.IntN(side)
			for range 2 + rng.IntN(1<<rng.IntN(10)) {
				lines[n] = append(lines[n], at(i, j))
				i, j = i+rng.IntN(3)-1, j+rng.IntN(3)-1
			}
		}
		x := build(t, lines...)
		for range 25 {
			i, j := rng.IntN(side), rng.IntN(side)
			reach := 2 + rng.IntN(2)*side
			if a, b := at(i, j), at(i+rng.IntN(2*reach)-reach, j+rng.IntN(2*reach)-reach); a != b {
				x.checkSegment(t, a, b, rng.IntN(2) == 0, 5<<rng.IntN(8))
				x.checkRay(t, a, b)
			}
		}
	}
}

// A line that grazes a convex polygon meets the boxes of √n of its edges.
func TestGrazingAConvexPolygon(t *testing.T) {
	before := 0
	for _, n := range []int{50_000, 500_000} {
		on := func(i, radius float64) point {
			sin, cos := math.Sincos(2 * math.Pi * i / float64(n))
			return point{X: radius * cos, Y: radius * sin}
		}
		circle := make([]point, n+1)
		for i := range circle {
			circle[i] = on(float64(i%n), 40)
		}
		x := build(t, circle)
		largest := 0
		for k := range 12 {
			i := math.Floor(float64(n) * (0.03 + float64(k)/12))
			tangent := func(radius float64) (a, b point) {
				return on(i-float64(n)/8, radius*math.Sqrt2), on(i+float64(n)/8, radius*math.Sqrt2)
			}
			a, b := tangent(40 + 1e-12)
			missed, size1 := x.checkSegment(t, a, b, true, 10)
			a, b = tangent(40 - math.Pow(10, 1.5-float64(k)))
			cut, size2 := x.checkSegment(t, a, b, true, 10)
			if largest = max(largest, size1, size2, x.checkRay(t, a, b)); missed != 0 || cut != 2 {
				t.Fatalf("the lines meet %d and %d edges", missed, cut)
			}
		}
		if t.Log(n, largest); largest > 15_800 || before > 0 && largest > before*14/10 {
			t.Errorf("%d vertices: a proof has %d bytes", n, largest)
		}
		before = largest
	}
}

// Every box and every hull here meets the line of every query.
func TestShortQueriesAmongLongDiagonals(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{40, 100_000} {
		step := 10 / float64(n)
		lines := make([][]point, n)
		for k, i := range rng.Perm(n) {
			lines[k] = []point{{X: float64(i) * step}, {X: float64(i)*step + 30, Y: 30}, {X: float64(i)*step + 60, Y: 60}}
		}
		x := build(t, lines...)
		largest := 0
		for i := range 4 + 4000/n {
			y := 60 * rng.Float64()
			a := point{X: y + 10*rng.Float64(), Y: y}
			if i%2 == 1 {
				a = lines[rng.IntN(n)][rng.IntN(3)]
			}
			b := point{X: a.X + float64(rng.IntN(5)-2)*step, Y: a.Y + float64(rng.IntN(2)*4-2)*step}
			_, size := x.checkSegment(t, a, b, n < 100 && i%3 == 0, 100)
			largest = max(largest, size, x.checkRay(t, a, b))
		}
		if t.Log(n, largest); largest > 16_000 {
			t.Errorf("%d lines: a proof has %d bytes", n, largest)
		}
	}
}
