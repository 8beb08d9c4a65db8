package pyramidbuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
)

// The accuracy that a layer calls for is a share of its median edge, and never finer than finestMeters.
const (
	finestMeters = 5
	edgeShare    = 50
)

// The budgets count bytes and never seconds, so that the same features give the same pyramid.
const (
	tileCost    = 256       // what a tile costs beside its content
	leastBudget = 1 << 20   // for a small layer
	mostBudget  = 512 << 20 // for a large one
	crowdBudget = 32 << 20  // more, with the budget doubled, while features do not fit their tiles
	largeBudget = 128 << 20 // more, until the tiles are accurate
	streetZoom  = 14        // at which a tile's unit is 60 cm; only crowded tiles call for more

	// Even a zoom that was asked for has bounds.
	mostTiles       = 4 << 20
	mostCost  int64 = 4 << 30
)

// zoomFor returns the lowest zoom that is accurate enough for an edge of some length.
func zoomFor(meters float64) (z int) {
	for pyramid.Accuracy(z) > max(finestMeters, meters/edgeShare) {
		z++
	}
	return z
}

// A census counts what decides the top zoom of a layer.
type census struct {
	text  int64
	edges [pyramid.MaxZoom + 1]int // by the zoom that they call for
}

var finestZoom = zoomFor(0)

// add counts a feature. A point counts as an edge of no length, so that a few long lines do not decide for a layer of points.
func (c *census) add(f feature.Feature, shape feature.Shape) {
	c.text += textSize(f)
	for _, part := range shape.Parts {
		if part.Kind == feature.Points || len(part.Points) < 2 {
			c.edges[finestZoom] += len(part.Points)
			continue
		}
		from := exact.Unit(part.Points[0])
		for _, p := range part.Points[1:] {
			to := exact.Unit(p)
			c.edges[zoomFor(exact.Radius*math.Sqrt(exact.Chord2(from, to)))]++
			from = to
		}
	}
}

func textSize(f feature.Feature) int64 { return int64(len(f.ID) + len(f.Properties) + len(f.Geometry)) }

// accurateZoom returns the lowest zoom that is accurate enough for the median edge.
func (c *census) accurateZoom() int {
	total := 0
	for _, n := range c.edges {
		total += n
	}
	shorter := 0
	for z := finestZoom; z > 0; z-- {
		shorter += c.edges[z]
		if 2*shorter >= total {
			return z
		}
	}
	return 0
}

// An allowance is what a layer's tiles should achieve, and may cost, if its top zoom is left to the data.
type allowance struct {
	accurate int   // the zoom to reach
	budget   int64 // twice the length of the features' text
}

func (c *census) allowance() allowance {
	return allowance{accurate: c.accurateZoom(), budget: min(max(2*c.text, leastBudget), mostBudget)}
}

func allowanceOf(features []feature.Feature) allowance {
	var c census
	for _, f := range features {
		shape, _ := feature.ParseShape(f.Geometry) // the layer has checked it
		c.add(f, shape)
	}
	return c.allowance()
}

// upTo returns what all zooms up to z may cost together. The zoom before z may be crowded: features did not fit it.
func (a allowance) upTo(z int, crowded bool) (cost int64) {
	if z > pyramid.MaxZoom {
		return 0
	}
	if z <= streetZoom {
		cost = a.budget
	}
	if crowded {
		cost = 2*a.budget + crowdBudget
	}
	if z <= a.accurate {
		cost = max(cost, a.budget+largeBudget)
	}
	return cost
}

// A ledger adds up what the zooms cost.
type ledger struct {
	spent, last int64
	growth      float64 // from the zoom before the last
}

func (l *ledger) add(cost int64) {
	l.growth = 1
	if l.last > 0 {
		l.growth = min(float64(cost)/float64(l.last), 4)
	}
	l.spent += cost
	l.last = cost
}

// after returns what will have been spent after some more zooms, if each grows as the last one did.
func (l ledger) after(zooms int) int64 {
	for range zooms {
		l.last = int64(l.growth * float64(l.last))
		l.spent += l.last
	}
	return l.spent
}
