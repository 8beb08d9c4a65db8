// Package exact holds the arithmetic that steers a verified walk. Its planar
// predicates are exact on float64 values, and its spherical functions give the
// same bits on every processor and in JavaScript.
//
// Products are wrapped in float64() throughout, which stops the compiler from
// fusing them with a sum.
package exact

import (
	"cmp"
	"math"
	"math/big"

	"github.com/geoauth/gisd/geoauth/feature"
)

type point = feature.Point

const (
	// Bounds the relative error of a 2×2 determinant of differences, which is
	// a little over 3·2⁻⁵³.
	orientError = 0x1p-51
	// Below this a product may have lost bits to underflow.
	tiny = 0x1p-900
)

// Orient returns +1 if c lies left of the line from a to b, -1 if it lies
// right, and 0 if the three are collinear or two coincide. Swapping two
// arguments negates the result; rotating them keeps it.
func Orient(a, b, c point) int {
	left, right := float64((b.X-a.X)*(c.Y-a.Y)), float64((b.Y-a.Y)*(c.X-a.X))
	bound := float64((math.Abs(left)+math.Abs(right))*orientError) + tiny
	det := left - right
	if det > bound {
		return 1
	}
	if det < -bound {
		return -1
	}
	return orientSlowly(a, b, c)
}

// orientSlowly decides what rounding leaves in doubt: by signs, then by exact products
// of two floats each, and only then with unbounded precision.
func orientSlowly(a, b, c point) int {
	// The sign of a difference is exact, and so that of each product.
	left := cmp.Compare(b.X, a.X) * cmp.Compare(c.Y, a.Y)
	right := cmp.Compare(b.Y, a.Y) * cmp.Compare(c.X, a.X)
	if left != right || left == 0 {
		return cmp.Compare(left, right)
	}
	if b == c {
		return 0
	}
	p, pe, ok1 := product(b.X, a.X, c.Y, a.Y)
	q, qe, ok2 := product(b.Y, a.Y, c.X, a.X)
	if ok1 && ok2 {
		return cmp.Or(cmp.Compare(p, q), cmp.Compare(pe, qe))
	}
	return cross(a, b, a, c).Sign()
}

// product returns (a-b)·(c-d) as a rounded value and its error, and whether
// their sum is exact.
func product(a, b, c, d float64) (p, e float64, ok bool) {
	p = float64((a - b) * (c - d))
	return p, math.FMA(a-b, c-d, -p), subtractsExactly(a, b) && subtractsExactly(c, d) && math.Abs(p) > tiny
}

// subtractsExactly reports whether a-b is not rounded: Knuth's two-sum finds no error.
func subtractsExactly(a, b float64) bool {
	d := a - b
	virtual := a - d
	return (a-(d+virtual))+(virtual-b) == 0
}

// unrounded returns a zero that holds any sum or product exactly.
func unrounded() *big.Float { return new(big.Float).SetPrec(big.MaxPrec) }

func diff(a, b float64) *big.Float   { return unrounded().Sub(big.NewFloat(a), big.NewFloat(b)) }
func mul(a, b *big.Float) *big.Float { return unrounded().Mul(a, b) }

// cross returns (b-a)×(d-c).
func cross(a, b, c, d point) *big.Float {
	return unrounded().Sub(mul(diff(b.X, a.X), diff(d.Y, c.Y)), mul(diff(b.Y, a.Y), diff(d.X, c.X)))
}
