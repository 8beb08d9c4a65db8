package outlinebuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
)

// Cutting a bucket stores its points again, so only a crowd's are cut: that is a group of more than
// crowdChains chains, whose boxes cover its own more than crowdCover times. Lower numbers here
// make proofs among contours smaller, and the store larger.
const (
	crowdChains = 8
	crowdCover  = 2
	stripCover  = 4  // how many times over a crowd's strips may cover its box
	longShare   = 32 // a piece that is this much smaller than its crowd is left to a smaller group to cut
)

// crowded reports whether the boxes of the pieces lie on top of each other, and are too many to open.
func crowded(pieces []piece) bool {
	chains := 0
	cover := 0.0
	for _, p := range pieces {
		chains += (p.edges + outline.ChainEdges - 1) / outline.ChainEdges
		cover += area(p.box)
	}
	return chains > crowdChains && cover > crowdCover*area(boxOf(pieces))
}

// divideCrowd is [divide] on axes along and across the pieces, where strips will tell the halves
// apart. If the pieces bend so much that their strips pile up too, it first cuts the worst.
func divideCrowd(pieces []piece) (divided []piece, at int) {
	all := turn(pieces)
	cover := 0.0
	for _, p := range pieces {
		cover += p.tree.stripArea()
	}
	if room := stripCover * area(all); cover > room {
		share := room / float64(len(pieces))
		long := halfPerimeter(all) / longShare
		count := len(pieces)
		pieces = cut(pieces, func(p piece) bool { return halfPerimeter(p.box) > long && p.tree.stripArea() > share })
		if len(pieces) > count {
			turn(pieces)
		}
	}
	// A short query meets a box in proportion to its area. By area alone groups would grow long,
	// and then bend out of their strips.
	at = divide(pieces, func(b feature.Box) float64 { return area(b) * halfPerimeter(b) })
	for i, p := range pieces {
		pieces[i].box = p.tree.Box
	}
	return pieces, at
}

// turn gives the pieces their boxes on the axes of their common heading, and returns the box of all.
func turn(pieces []piece) feature.Box {
	var sum heading
	for _, p := range pieces {
		sum = sum.plus(p.tree.heading())
	}
	normal := unit(sum.normal())
	for i, p := range pieces {
		pieces[i].box = p.tree.turnedBox(normal)
	}
	return boxOf(pieces)
}

// stripArea is the area of t's box on the axes of its own heading.
func (t *Tree) stripArea() float64 {
	if t.strip == 0 && t.Edges > 1 {
		t.strip = area(t.turnedBox(unit(t.heading().normal())))
	}
	return t.strip
}

func unit(v feature.Point) feature.Point {
	length := math.Sqrt(float64(v.X*v.X) + float64(v.Y*v.Y))
	return feature.Point{X: v.X / length, Y: v.Y / length}
}
