package exact

import (
	"math"
	"math/big"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Fraction t names the point a + t·(b-a) of a line from a to b.
type Fraction struct{ num, den *big.Float } // den > 0

func fraction(num, den *big.Float) Fraction {
	if den.Sign() < 0 {
		return Fraction{num.Neg(num), den.Neg(den)}
	}
	return Fraction{num, den}
}

// Compare orders two fractions.
func (t Fraction) Compare(u Fraction) int { return mul(t.num, u.den).Cmp(mul(u.num, t.den)) }

// RayHit returns the first point of the closed segment pq on the ray from a
// through b, which must differ.
func RayHit(a, b, p, q point) (t Fraction, hit bool) {
	sp, sq := Orient(a, b, p), Orient(a, b, q)
	if sp*sq > 0 {
		return t, false
	}
	if sp != sq {
		// These are the signs of the fraction's two parts.
		if Orient(a, p, q)*(sq-sp) < 0 {
			return t, false
		}
		return crossing(a, b, p, q), true
	}
	along := func(p point) Fraction {
		if a.X != b.X {
			return fraction(diff(p.X, a.X), diff(b.X, a.X))
		}
		return fraction(diff(p.Y, a.Y), diff(b.Y, a.Y))
	}
	t, far := along(p), along(q)
	if t.Compare(far) > 0 {
		t, far = far, t
	}
	if t.num.Sign() < 0 {
		t = along(a)
	}
	return t, far.num.Sign() >= 0
}

// crossing returns where the line ab meets the line pq, which is not parallel.
func crossing(a, b, p, q point) Fraction { return fraction(cross(a, p, p, q), cross(a, b, p, q)) }

// scaled returns den·(from + t·(to-from)).
func (t Fraction) scaled(from, to float64) *big.Float {
	return unrounded().Add(mul(big.NewFloat(from), t.den), mul(t.num, diff(to, from)))
}

// Point returns the point that t names on the line from a to b, with each
// coordinate rounded to the nearest float64.
func (t Fraction) Point(a, b point) feature.Point {
	round := func(from, to float64) float64 {
		scaled := t.scaled(from, to)
		if v, _ := new(big.Float).SetPrec(53).Quo(scaled, t.den).Float64(); math.Abs(v) > tiny {
			return v
		}
		// A subnormal has fewer bits, and would be rounded twice.
		num, _ := scaled.Rat(nil)
		den, _ := t.den.Rat(nil)
		if v, _ := num.Quo(num, den).Float64(); v != 0 {
			return v
		}
		return 0 // and never -0
	}
	return point{X: round(a.X, b.X), Y: round(a.Y, b.Y)}
}

// AfterCrossing returns the least float64 above the x where the lines ab and
// pq cross. They must not be parallel.
func AfterCrossing(a, b, p, q point) float64 {
	t := crossing(a, b, p, q)
	num := t.scaled(a.X, b.X)
	// Rounding, even twice, gives one of the two floats around the quotient.
	x, _ := new(big.Float).SetPrec(64).Quo(num, t.den).Float64()
	if mul(big.NewFloat(x), t.den).Cmp(num) > 0 {
		return x
	}
	return math.Nextafter(x, math.Inf(1))
}
