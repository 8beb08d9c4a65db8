package exact

import (
	"math"
	"math/rand/v2"
	"testing"
)

// arc is the great-circle distance by the runtime's trigonometry, in a form that is accurate at every length.
func arc(a, b point) float64 {
	sin1, cos1 := math.Sincos(a.Y * math.Pi / 180)
	sin2, cos2 := math.Sincos(b.Y * math.Pi / 180)
	sin, cos := math.Sincos((b.X - a.X) * math.Pi / 180)
	return Radius * math.Atan2(math.Hypot(cos2*sin, cos1*sin2-sin1*cos2*cos), sin1*sin2+cos1*cos2*cos)
}

// sampled tries 200 points of an edge, and narrows down each that is nearer than its neighbours.
func sampled(from, a, b point) float64 {
	const n = 200
	at := func(t float64) float64 { return arc(from, point{X: a.X + t*(b.X-a.X), Y: a.Y + t*(b.Y-a.Y)}) }
	best, before := math.Inf(1), math.Inf(1)
	for i := 0.0; i <= n; i++ {
		here := at(i / n)
		if here < before && (i == n || here <= at((i+1)/n)) {
			low, high := max(i-1, 0)/n, min(i+1, n)/n
			for range 70 {
				if third := (high - low) / 3; at(low+third) < at(high-third) {
					high -= third
				} else {
					low += third
				}
			}
			best = min(best, here, at(low))
		}
		before = here
	}
	return best
}

func TestDistancesToEdges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	beside := func(p point) point {
		reach := math.Pow(10, 3-10*rng.Float64())
		move := func(v, most float64) float64 {
			return min(max(v+float64(min(rng.IntN(5), 1))*reach*rng.NormFloat64(), -most), most)
		}
		return point{X: move(p.X, 180), Y: move(p.Y, 90)}
	}
	for range 3000 {
		a := beside(point{X: float64(90*rng.IntN(5) - 180), Y: float64(30*rng.IntN(7) - 90)})
		b := beside(a)
		along := rng.Float64()
		from := beside(point{X: a.X + along*(b.X-a.X), Y: a.Y + along*(b.Y-a.Y)})
		switch rng.IntN(6) {
		case 0:
			from.X = -from.X
		case 1:
			from = point{X: from.X - math.Copysign(180, from.X), Y: -from.Y}
		}
		o := From(from)
		chord2 := o.Edge(VertexAt(a), VertexAt(b), math.Inf(1))
		got, want := Meters(chord2), sampled(from, a, b)
		tolerance := 0.0002 + 1e-6*want
		if want > 19e6 {
			tolerance = 0.0006 * want
		}
		if math.Abs(got-want) > tolerance {
			t.Errorf("from %v to %v %v: %v m, want %v", from, a, b, got, want)
		}
		if bound := o.Box(Span(a, b)); !(bound <= chord2) {
			t.Errorf("from %v to %v %v: the bound %v is above %v", from, a, b, bound, chord2)
		}
		box, beyond := o.Around(math.Ldexp(1, rng.IntN(18)-10))
		outside := a.Y < box.S || a.Y > box.N || box.W <= box.E && (a.X < box.W || a.X > box.E) || box.E < a.X && a.X < box.W
		if outside && beyond > Chord2(o.Unit(), Unit(a)) {
			t.Errorf("%v is outside %v, and nearer to %v than its bound", a, box, from)
		}
	}
}

func TestBearing(t *testing.T) {
	for degrees := -179.75; degrees <= 180; degrees += 0.25 {
		y, x := math.Sincos(degrees * math.Pi / 180)
		if got := Bearing(x/1e9, y/1e9); math.Abs(got-degrees) > 1e-12 {
			t.Errorf("%v, want %v", got, degrees)
		}
	}
}
