package outlinebuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// HilbertOrder sorts the numbers below n by the place of their boxes' centres on
// a Hilbert curve over all of them. Each result has that place in its high 32
// bits and the number in its low 32. Empty boxes come first.
func HilbertOrder(n int, box func(int) feature.Box) []uint64 {
	all := feature.BoxOf()
	for i := range n {
		all = all.Union(box(i))
	}
	side := max(all.E-all.W, all.N-all.S)
	order := make([]uint64, n)
	for i := range order {
		order[i] = uint64(i)
		if b := box(i); b.W <= b.E && side > 0 {
			x, y := (float64((b.W+b.E)/2)-all.W)/side, (float64((b.S+b.N)/2)-all.S)/side
			order[i] |= uint64(hilbert(uint32(x*0xffff), uint32(y*0xffff))) << 32
		}
	}
	slices.Sort(order)
	return order
}

func hilbert(x, y uint32) (place uint32) {
	for bit := 15; bit >= 0; bit-- {
		right, up := x>>bit&1, y>>bit&1
		place = place<<2 | (3*right ^ up)
		// The curve in the two lower quarters is transposed, and in the right one mirrored
		// too. Masks do this without branches: lower is all ones in a lower quarter.
		lower := up - 1
		x, y = x^(lower&-right), y^(lower&-right)
		swap := (x ^ y) & lower
		x, y = x^swap, y^swap
	}
	return place
}
