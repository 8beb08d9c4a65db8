package nearest

import (
	"encoding/binary"
	"math"

	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Box holds the unit vectors of some points. In space there is no
// antimeridian and no pole.
type Box struct{ Lo, Hi [3]float64 }

// A Path is a sequence of buckets.
type Path = pathacc.Path[Box]

// Boxes is the scheme of an index's accumulator.
var Boxes = &pathacc.Scheme[Box]{Join: Union, Append: appendBox, Read: readBox}

const (
	finestGrid = 50  // keeps grid positions below 2⁵³
	pointBox   = 255 // in place of a grid: the box is one point, given exactly
)

// Union returns the least box around two.
func Union(a, b Box) Box {
	for i := range 3 {
		a.Lo[i], a.Hi[i] = min(a.Lo[i], b.Lo[i]), max(a.Hi[i], b.Hi[i])
	}
	return a
}

// Bound returns the squared chord to the nearest place in b. Rounding cannot
// lift it above that of a point in b, since Chord2 is monotone on each axis.
func (b Box) Bound(from [3]float64) float64 {
	at := from
	for i := range 3 {
		if at[i] < b.Lo[i] {
			at[i] = b.Lo[i]
		} else if at[i] > b.Hi[i] {
			at[i] = b.Hi[i]
		}
	}
	return exact.Chord2(from, at)
}

// grid returns the finest grid on which each side of b fits in a byte. Grids
// nest, so a box that is read and written again does not grow.
func (b *Box) grid() int {
	grid := finestGrid
	for i := range 3 {
		if side := b.Hi[i] - b.Lo[i]; side > 0 {
			_, exponent := math.Frexp(side)
			grid = min(grid, 8-exponent)
		}
	}
	for i := range 3 {
		for math.Ceil(b.Hi[i]*steps(grid))-math.Floor(b.Lo[i]*steps(grid)) > math.MaxUint8 {
			grid--
		}
	}
	return grid
}

func steps(grid int) float64 { return float64(uint64(1) << grid) }

// appendBox rounds b outwards, which takes a third of the bytes of six floats.
// A point stays exact, so that many copies of it tie with their box and the
// search need not open them all.
func appendBox(dst []byte, b Box) []byte {
	if b.Lo == b.Hi {
		dst = append(dst, pointBox)
		for _, v := range b.Lo {
			dst = hashdag.AppendFloat(dst, v)
		}
		return dst
	}
	grid := b.grid()
	dst = append(dst, byte(grid))
	for i := range 3 {
		lo, hi := int64(math.Floor(b.Lo[i]*steps(grid))), int64(math.Ceil(b.Hi[i]*steps(grid)))
		dst = binary.AppendUvarint(dst, uint64(lo+2<<grid)) // from -2, so never negative
		dst = append(dst, byte(hi-lo))
	}
	return dst
}

func readBox(f hashdag.Fields) (b Box, rest hashdag.Fields) {
	grid := int(f.Byte())
	if grid == pointBox {
		b.Lo = [3]float64{f.Float(), f.Float(), f.Float()}
		return Box{b.Lo, b.Lo}, f
	}
	step := 1 / steps(grid) // a power of two, so the products are exact
	for i := range 3 {
		lo := int64(f.Uvarint()) - 2<<grid
		b.Lo[i], b.Hi[i] = float64(lo)*step, float64(lo+int64(f.Byte()))*step
	}
	return b, f
}
