package nearest

import (
	"encoding/binary"
	"math"

	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A box holds the unit vectors of some points. In space there is no
// antimeridian and no pole.
type box struct{ lo, hi [3]float64 }

type path = pathacc.Path[box]

var boxes = &pathacc.Scheme[box]{Join: union, Append: appendBox, Read: readBox}

const (
	finestGrid = 50  // keeps grid positions below 2⁵³
	pointBox   = 255 // in place of a grid: the box is one point, given exactly
)

func union(a, b box) box {
	for i := range 3 {
		a.lo[i], a.hi[i] = min(a.lo[i], b.lo[i]), max(a.hi[i], b.hi[i])
	}
	return a
}

// bound returns the squared chord to the nearest place in b. Rounding cannot
// lift it above that of a point in b, since Chord2 is monotone on each axis.
func (b box) bound(from [3]float64) float64 {
	at := from
	for i := range 3 {
		if at[i] < b.lo[i] {
			at[i] = b.lo[i]
		} else if at[i] > b.hi[i] {
			at[i] = b.hi[i]
		}
	}
	return exact.Chord2(from, at)
}

// grid returns the finest grid on which each side of b fits in a byte. Grids
// nest, so a box that is read and written again does not grow.
func (b *box) grid() int {
	grid := finestGrid
	for i := range 3 {
		if side := b.hi[i] - b.lo[i]; side > 0 {
			_, exponent := math.Frexp(side)
			grid = min(grid, 8-exponent)
		}
	}
	for i := range 3 {
		for math.Ceil(b.hi[i]*steps(grid))-math.Floor(b.lo[i]*steps(grid)) > math.MaxUint8 {
			grid--
		}
	}
	return grid
}

func steps(grid int) float64 { return float64(uint64(1) << grid) }

// appendBox rounds b outwards, which takes a third of the bytes of six floats.
// A point stays exact, so that many copies of it tie with their box and the
// search need not open them all.
func appendBox(dst []byte, b box) []byte {
	if b.lo == b.hi {
		dst = append(dst, pointBox)
		for _, v := range b.lo {
			dst = hashdag.AppendFloat(dst, v)
		}
		return dst
	}
	grid := b.grid()
	dst = append(dst, byte(grid))
	for i := range 3 {
		lo, hi := int64(math.Floor(b.lo[i]*steps(grid))), int64(math.Ceil(b.hi[i]*steps(grid)))
		dst = append(binary.AppendUvarint(dst, uint64(lo+2<<grid)), byte(hi-lo))
	}
	return dst
}

func readBox(f hashdag.Fields) (b box, rest hashdag.Fields) {
	grid := int(f.Byte())
	if grid == pointBox {
		b.lo = [3]float64{f.Float(), f.Float(), f.Float()}
		return box{b.lo, b.lo}, f
	}
	step := 1 / steps(grid) // a power of two, so the products are exact
	for i := range 3 {
		lo := int64(f.Uvarint()) - 2<<grid
		b.lo[i], b.hi[i] = float64(lo)*step, float64(lo+int64(f.Byte()))*step
	}
	return b, f
}
