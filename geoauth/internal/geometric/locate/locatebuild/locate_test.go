package locatebuild

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/locate"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// covers is the definition: on an edge, or inside by the even-odd rule.
func covers(shape feature.Shape, at point) bool {
	odd := false
	for _, part := range shape.Parts {
		if part.Kind == feature.Shell && odd {
			return true
		}
		for i, p := range part.Points {
			q := part.Points[(i+1)%len(part.Points)]
			if exact.SegmentsMeet(p, q, at, at) {
				return true
			}
			if (p.Y > at.Y) != (q.Y > at.Y) && (exact.Orient(p, q, at) > 0) == (q.Y > p.Y) {
				odd = !odd
			}
		}
	}
	return odd
}

type index struct {
	shapes []feature.Shape
	deep   []bool
	memory *hashdag.Memory
	root   hashdag.Link
}

func build(t testing.TB, shapes []feature.Shape) index {
	x := index{shapes: shapes, memory: new(hashdag.Memory)}
	w := hashdag.NewWriter(x.memory)
	records := make([]hashdag.Link, len(shapes))
	for i := range records {
		records[i] = w.Add(200, hashdag.AppendInt(nil, i))
	}
	plan := NewPlan(shapes)
	x.root, x.deep = plan.Write(w, records, func(jobs ...func(*hashdag.Writer)) { jobs[1](w); jobs[0](w) }), plan.Deep
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return x
}

// check holds a verified search against the definition, and returns the size of its proof.
func (x index) check(t *testing.T, at point) int {
	t.Helper()
	var got, want []int
	walk := func(r *hashdag.Reader, root hashdag.Ref) {
		got = nil
		for _, ref := range locate.Search(r, root, at, nil) {
			f := hashdag.Fields(r.Open(ref, 200).Payload)
			got = append(got, f.Int())
		}
	}
	proof, err := x.memory.Space().Prove(nil, x.root.Ref, walk)
	if err != nil || hashdag.Verify(x.root.Label, proof, nil, walk) != nil {
		t.Fatalf("%v: no proof: %v", at, err)
	}
	for i, shape := range x.shapes {
		if !x.deep[i] && covers(shape, at) {
			want = append(want, i)
		}
	}
	if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
		t.Fatalf("%v: found %v, want %v, in %.2000s", at, got, want, describe(x.shapes))
	}
	return len(proof)
}

func describe(shapes []feature.Shape) string { return fmt.Sprint(shapes[:min(len(shapes), 20)]) }

func ring(kind feature.PartKind, points ...point) feature.Part {
	return feature.Part{Kind: kind, Points: append(points, points[0])}
}

func polygon(points ...point) feature.Shape {
	return feature.Shape{Parts: []feature.Part{ring(feature.Shell, points...)}}
}

// Random rings on a small grid cross, overlap, repeat and collapse all the
// time. Some grids are a few floats wide, so that crossings fall between them.
func TestDegenerateLayers(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		side := 2 + rng.IntN(7)
		step := [...][2]float64{{1, 1}, {0.1, 0.3}, {0x1p-52, 0.1}, {0x1p-51, 0x1p-51}}[seed%4]
		at := func(i, j float64) point { return point{X: 1 + i*step[0], Y: 1 + j*step[1]} }
		shapes := make([]feature.Shape, 1+rng.IntN(10))
		for i := range shapes {
			for part := range 1 + rng.IntN(3) {
				points := make([]point, 1+rng.IntN(7))
				for k := range points {
					points[k] = at(float64(rng.IntN(side)), float64(rng.IntN(side)))
				}
				shapes[i].Parts = append(shapes[i].Parts, ring(feature.Shell+feature.PartKind(min(part, rng.IntN(2))), points...))
			}
			if i > 0 && rng.IntN(8) == 0 {
				shapes[i] = shapes[i-1]
			}
		}
		x := build(t, shapes)
		if slices.Contains(x.deep, true) {
			t.Fatalf("seed %d: a small layer has deep features", seed)
		}
		for range 150 {
			p := at(float64(rng.IntN(6*side)-3)/6, float64(rng.IntN(6*side)-3)/6)
			switch rng.IntN(4) {
			case 0:
				p = at(float64(rng.IntN(side)), float64(rng.IntN(2*side))/2)
			case 1:
				p.X = math.Nextafter(p.X, float64(rng.IntN(2)*99))
			}
			x.check(t, p)
		}
	}
}

func slivers(n int) (shapes []feature.Shape) {
	for i := range n {
		x, width := 10*float64(i)/float64(n), 5/float64(n)
		shapes = append(shapes, polygon(point{X: x}, point{X: x + width}, point{X: x + width + 60, Y: 60}, point{X: x + 60, Y: 60}))
	}
	return shapes
}

// The slivers' boxes all overlap, so a tree of boxes would open every one.
func TestSliversHaveSmallProofs(t *testing.T) {
	x := build(t, slivers(100_000))
	if slices.Contains(x.deep, true) {
		t.Fatal("slivers do not overlap, but some are deep")
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var inside, onEdge int
	for i := range 20 {
		y := 60 * rng.Float64()
		inside = max(inside, x.check(t, point{X: y + 10*rng.Float64(), Y: y}))
		onEdge = max(onEdge, x.check(t, x.shapes[rng.IntN(len(x.shapes))].Parts[0].Points[i%4]))
	}
	// A point on an outline is searched for on both sides of it.
	if t.Log(inside, onEdge); inside > 3600 || onEdge > 2*3600 {
		t.Errorf("proofs have up to %d bytes, and %d on an outline", inside, onEdge)
	}
}

func TestHeavyOverlapStaysLinear(t *testing.T) {
	for name, shape := range map[string]func(i int, rng *rand.Rand) feature.Shape{
		"discs":      func(_ int, rng *rand.Rand) feature.Shape { return disc(rng.Float64(), rng.Float64(), 5) },
		"concentric": func(i int, _ *rand.Rand) feature.Shape { return disc(0, 0, 1+float64(i)/1000) },
		"identical":  func(int, *rand.Rand) feature.Shape { return disc(0, 0, 5) },
		"lattice": func(i int, _ *rand.Rand) feature.Shape {
			a, b, c, d := float64(i)/1000, float64(i+1)/1000, -1.0, 9.0
			if i%2 == 0 {
				a, b, c, d = c, d, a, b
			}
			return polygon(point{X: a, Y: c}, point{X: b, Y: c}, point{X: b, Y: d}, point{X: a, Y: d})
		},
	} {
		for _, n := range []int{1000, 4000} {
			rng := rand.New(rand.NewPCG(2, 2))
			shapes := make([]feature.Shape, n)
			for i := range shapes {
				shapes[i] = shape(i, rng)
			}
			x := build(t, shapes)
			vertices := n * len(shapes[0].Parts[0].Points)
			if size := x.memory.Size(); size > 1000*vertices+16<<20 {
				t.Errorf("%s: %d bytes for %d vertices", name, size, vertices)
			}
			for range 20 {
				x.check(t, point{X: 12*rng.Float64() - 6, Y: 12*rng.Float64() - 6})
				x.check(t, shapes[rng.IntN(n)].Parts[0].Points[rng.IntN(4)])
			}
		}
	}
}

func disc(x, y, radius float64) feature.Shape {
	points := make([]point, 16)
	for i := range points {
		sin, cos := math.Sincos(math.Pi * float64(i) / 8)
		points[i] = point{X: x + radius*cos, Y: y + radius*sin}
	}
	return polygon(points...)
}
