package tiles

import (
	"slices"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/tiles/internal/snap"
)

// grids are those of the details.
var grids = [...]int32{1, 4, 8}

// coarsestForLines keeps what reducing adds to the simplifying of a line under a pixel of the screen.
const coarsestForLines = 4

// pixels are where a vertex lies on each of the grids that are still in use.
type pixels [len(grids)]snap.Point

func (p *piece) vertices() (n int) {
	for _, part := range p.parts {
		n += len(part.points)
	}
	return n
}

// reduce drops each vertex of p that shares its pixel with both its neighbours, on the tile's finest grid and on all
// coarser ones. Every edge that leaves a pixel stays as it is, and rounding looks at no other. So polygons come
// out the same, and still fit their neighbours. It returns the number of those edges.
func (t *tile) reduce(p *piece) (edges int) {
	finest := t.finest
	if p.kind == lines {
		finest = min(finest, coarsestForLines)
	}
	var parts []part
	for i, from := range p.parts {
		kept, leaving := t.reducePath(from.points, finest)
		edges += leaving
		// A part within one pixel draws nothing. But the first says where a feature is that rounding wipes out,
		// and a shell begins the polygon of its holes.
		hasHoles := !from.hole && i+1 < len(p.parts) && p.parts[i+1].hole
		if leaving > 0 || i == 0 || hasHoles {
			parts = append(parts, part{kept, from.hole})
		}
	}
	p.parts = parts
	return edges
}

// reducePath overwrites path. It also counts the edges that leave a pixel of the finest grid.
func (t *tile) reducePath(path []orb.Point, finest int32) (kept []orb.Point, leaving int) {
	first := slices.Index(grids[:], finest)
	locate := func(p orb.Point) (at pixels) {
		units := t.project(p)
		for i, grid := range grids[first:] {
			at[i] = fine(units, grid).Pixel()
		}
		return at
	}
	kept = path[:0]
	here := locate(path[0])
	entered := true
	for i, p := range path[:len(path)-1] {
		next := locate(path[i+1])
		if entered || next != here {
			kept = append(kept, p)
		}
		if next[0] != here[0] {
			leaving++
		}
		entered = next != here
		here = next
	}
	kept = append(kept, path[len(path)-1])
	if len(kept) < len(path) {
		kept = slices.Clone(kept)
	}
	return kept, leaving
}
