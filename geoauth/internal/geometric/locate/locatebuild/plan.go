package locatebuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Plan is an index that is ready to be written.
type Plan struct {
	// Deep marks the features that overlap too much for an index of linear
	// size. The index leaves them out.
	Deep []bool

	sets      *sets
	edges     []edge
	rims      []rim
	rank      []int32 // by region
	pieces    groups[piece]
	stretches groups[stretch]
}

// NewPlan subdivides the plane by the polygons of the shapes, in O(n log n)
// time and O(n) space.
func NewPlan(shapes []feature.Shape) *Plan {
	s := runSweep(shapes)
	s.names = nil
	p := &Plan{Deep: s.deep, sets: s.sets, edges: s.edges, rims: s.touching, rank: rankRegions(len(s.slots), s.pieces)}
	ranks := int(slices.Max(p.rank)) + 1
	p.stretches = group(s.stretches, ranks, func(t *stretch) int { return int(p.rank[t.region]) })
	// An inner vertex goes by the least rank of its upper half.
	p.pieces = group(s.pieces, ranks, func(c *piece) int {
		for lo, hi := 0, ranks; ; {
			switch mid := (lo + hi) / 2; {
			case int(p.rank[c.above]) < mid:
				hi = mid
			case int(p.rank[c.below]) >= mid:
				lo = mid
			default:
				return mid
			}
		}
	})
	return p
}

// groups arranges items by a small number, keeping their order within each group.
type groups[T any] struct {
	items []T
	order []int32
	start []int32
}

func group[T any](items []T, count int, key func(*T) int) groups[T] {
	g := groups[T]{items, make([]int32, len(items)), make([]int32, count+2)}
	// A counting sort. Group k is counted in start[k+2], so that after the sums start[k+1] is
	// where it begins. Filling it moves that to its end, which is where group k+1 begins.
	keys := make([]int32, len(items))
	for i := range items {
		keys[i] = int32(key(&items[i]))
		g.start[keys[i]+2]++
	}
	for k := range count {
		g.start[k+2] += g.start[k+1]
	}
	for i, k := range keys {
		g.order[g.start[k+1]] = int32(i)
		g.start[k+1]++
	}
	g.start = g.start[:count+1]
	return g
}

func (g *groups[T]) of(k int) []int32 { return g.order[g.start[k]:g.start[k+1]] }

// gather appends the items of group k.
func (g *groups[T]) gather(dst []T, k int) []T {
	for _, i := range g.of(k) {
		dst = append(dst, g.items[i])
	}
	return dst
}

// rankRegions returns each region's longest distance from the bottom one.
func rankRegions(regions int, pieces []piece) []int32 {
	rank := make([]int32, regions)
	unranked := make([]int32, regions) // pieces under each region whose lower side has no rank yet
	for i := range pieces {
		unranked[pieces[i].above]++
	}
	over := group(pieces, regions, func(c *piece) int { return int(c.below) })
	for ready := []int32{0}; len(ready) > 0; {
		region := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		for _, i := range over.of(int(region)) {
			above := pieces[i].above
			rank[above] = max(rank[above], rank[region]+1)
			unranked[above]--
			if unranked[above] == 0 {
				ready = append(ready, above)
			}
		}
	}
	return rank
}
