package outlinebuild

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	maxBins    = 16 // the most slices of an axis between which a division is tried
	leastShare = 8  // a division is balanced if each half has one in this many edges, which keeps the depth O(log n)
)

// A bin sums up pieces.
type bin struct {
	box   feature.Box
	edges int
}

func (b bin) plus(other bin) bin { return bin{b.box.Union(other.box), b.edges + other.edges} }

// An axis is x or y, with the range of the pieces' centres on it.
type axis struct {
	vertical  bool
	low, high float64
	bins      int
}

// centre returns twice the centre of a box.
func (a *axis) centre(b feature.Box) float64 {
	if a.vertical {
		return b.S + b.N
	}
	return b.W + b.E
}

func (a *axis) bin(b feature.Box) int {
	return min(a.bins-1, int((a.centre(b)-a.low)/(a.high-a.low)*float64(a.bins)))
}

// divide reorders two or more pieces into two halves, and returns where the second starts. Of the
// divisions that are balanced, it takes the one with the least sum of each half's edges times the size of its box.
func divide(pieces []piece, size func(feature.Box) float64) int {
	if len(pieces) == 2 {
		return 1
	}
	bins := min(maxBins, 2*len(pieces))
	centres := feature.BoxOf()
	for i := range pieces {
		b := pieces[i].box
		centres = centres.Union(feature.Box{W: b.W + b.E, S: b.S + b.N, E: b.W + b.E, N: b.S + b.N})
	}
	x := axis{false, centres.W, centres.E, bins}
	y := axis{true, centres.S, centres.N, bins}
	best := &x
	second, cost := x.cheapest(pieces, size)
	if ySecond, yCost := y.cheapest(pieces, size); yCost < cost {
		best = &y
		second = ySecond
	}
	if second == 0 {
		if y.high-y.low > x.high-x.low {
			best = &y
		}
		return best.median(pieces)
	}
	at := 0
	for i := range pieces {
		if best.bin(pieces[i].box) < second {
			pieces[at], pieces[i] = pieces[i], pieces[at]
			at++
		}
	}
	return at
}

// cheapest returns the first bin of the second half, and the cost of dividing there.
// They are zero and infinity if no division between bins is balanced.
func (a *axis) cheapest(pieces []piece, size func(feature.Box) float64) (second int, least float64) {
	least = math.Inf(1)
	if a.low == a.high {
		return 0, least
	}
	empty := bin{box: feature.BoxOf()}
	var bins, from [maxBins + 1]bin // from[i] sums the bins from i on
	for i := range a.bins {
		bins[i] = empty
	}
	for i := range pieces {
		p := &pieces[i]
		b := &bins[a.bin(p.box)]
		*b = b.plus(bin{p.box, p.edges})
	}
	from[a.bins] = empty
	for i := a.bins - 1; i >= 0; i-- {
		from[i] = from[i+1].plus(bins[i])
	}
	before := empty
	for i := 1; i < a.bins; i++ {
		before = before.plus(bins[i-1])
		if leastShare*min(before.edges, from[i].edges) < from[0].edges {
			continue
		}
		cost := float64(float64(before.edges)*size(before.box)) + float64(float64(from[i].edges)*size(from[i].box))
		if cost < least {
			second = i
			least = cost
		}
	}
	return second, least
}

// median sorts the pieces by their centres, and returns how many hold about half the edges.
func (a *axis) median(pieces []piece) int {
	slices.SortStableFunc(pieces, func(p, q piece) int { return cmp.Compare(a.centre(p.box), a.centre(q.box)) })
	total := 0
	for _, p := range pieces {
		total += p.edges
	}
	at := 1
	for before := pieces[0].edges; at < len(pieces)-1 && 2*before+pieces[at].edges < total; at++ {
		before += pieces[at].edges
	}
	return at
}
