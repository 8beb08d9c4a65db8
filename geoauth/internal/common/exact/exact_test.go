package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

func rat(v float64) *big.Rat       { return new(big.Rat).SetFloat64(v) }
func sub(a, b float64) *big.Rat    { return new(big.Rat).Sub(rat(a), rat(b)) }
func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func area(a, b, c point) *big.Rat {
	return new(big.Rat).Sub(times(sub(b.X, a.X), sub(c.Y, a.Y)), times(sub(b.Y, a.Y), sub(c.X, a.X)))
}

// nearLine returns points that are nearly or wholly collinear, at one of
// several scales down to the subnormal.
func nearLine(rng *rand.Rand) func() point {
	scale := []float64{1, 0.1, 17.3, 1e-160, 5e-324}[rng.IntN(5)]
	dx, dy, x0 := float64(rng.IntN(5)-2), float64(rng.IntN(5)-2), float64(rng.IntN(2))*0.3*scale
	return func() point {
		k := float64(rng.IntN(9) - 4)
		p := point{X: x0 + k*dx*scale, Y: k * dy * scale}
		if rng.IntN(3) == 0 {
			p.Y = math.Nextafter(p.Y, rng.NormFloat64())
		}
		return p
	}
}

func TestOrient(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		next := nearLine(rng)
		a, b, c := next(), next(), next()
		if got, want := Orient(a, b, c), area(a, b, c).Sign(); got != want {
			t.Fatalf("Orient(%v, %v, %v) = %d, want %d", a, b, c, got, want)
		}
	}
}

func TestAfterCrossing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		next := nearLine(rng)
		a, b, p, q := next(), next(), next(), next()
		sa, sb := area(p, q, a), area(p, q, b)
		if sa.Sign()*sb.Sign() >= 0 {
			continue
		}
		x := times(sub(b.X, a.X), new(big.Rat).Quo(sa, new(big.Rat).Sub(sa, sb)))
		x.Add(x, rat(a.X))
		got := AfterCrossing(a, b, p, q)
		if rat(got).Cmp(x) <= 0 || rat(math.Nextafter(got, -1e9)).Cmp(x) > 0 {
			t.Fatalf("AfterCrossing(%v, %v, %v, %v) = %v", a, b, p, q, got)
		}
	}
}

// On a 3×3 grid, segments meet only at multiples of 1/12 along each.
func TestSegmentsOnAGrid(t *testing.T) {
	at := func(i int) point { return point{X: float64(i % 3 * 12), Y: float64(i / 3 % 3 * 12)} }
	for i := range 9 * 9 * 9 * 9 {
		a, b, p, q := at(i), at(i/9), at(i/81), at(i/729)
		const steps = 840 // a multiple of every determinant on the grid
		first, inBox := -1, false
		var want point
		for k := 2 * steps; k >= 0; k-- {
			s := point{X: a.X*steps + (b.X-a.X)*float64(k), Y: a.Y*steps + (b.Y-a.Y)*float64(k)}
			box := feature.Box{W: min(p.X, q.X) * steps, S: min(p.Y, q.Y) * steps, E: max(p.X, q.X) * steps, N: max(p.Y, q.Y) * steps}
			inBox = inBox || k <= steps && box.Meets(feature.BoxOf(s))
			if box.Meets(feature.BoxOf(s)) && (q.X-p.X)*(s.Y-p.Y*steps) == (q.Y-p.Y)*(s.X-p.X*steps) {
				first, want = k, point{X: s.X / steps, Y: s.Y / steps}
			}
		}
		if SegmentsMeet(a, b, p, q) != (first >= 0 && first <= steps) || SegmentMeetsBox(a, b, Span(p, q)) != inBox {
			t.Fatalf("%v–%v against %v–%v", a, b, p, q)
		}
		if a != b {
			if f, hit := RayHit(a, b, p, q); hit != (first >= 0) || hit && f.Point(a, b) != want {
				t.Fatalf("ray %v→%v against %v–%v: want %v", a, b, p, q, want)
			}
		}
	}
}

func TestMetersAgainstHaversine(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 20000 {
		a := point{X: 360*rng.Float64() - 180, Y: 180*rng.Float64() - 90}
		pull := math.Pow(10, -8*rng.Float64())
		b := point{X: a.X + pull*(360*rng.Float64()-180-a.X), Y: a.Y + pull*(180*rng.Float64()-90-a.Y)}
		const rad = math.Pi / 180
		h := math.Pow(math.Sin((b.Y-a.Y)*rad/2), 2) + math.Cos(a.Y*rad)*math.Cos(b.Y*rad)*math.Pow(math.Sin((b.X-a.X)*rad/2), 2)
		if got, want := Meters(Chord2(Unit(a), Unit(b))), 2*Radius*math.Asin(math.Sqrt(h)); math.Abs(got-want) > 1e-6 {
			t.Fatalf("%v to %v: %v m, want %v", a, b, got, want)
		}
	}
	if Unit(point{X: 180, Y: 7}) != Unit(point{X: -180, Y: 7}) || Unit(point{X: 33, Y: 90}) != Unit(point{Y: 90}) {
		t.Error("one place has two unit vectors")
	}
}
