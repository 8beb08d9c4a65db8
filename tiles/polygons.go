package tiles

import "github.com/geoauth/gisd/tiles/internal/snap"

// mostPolygons is more than fit in a tile: a feature with a triangle takes 15 bytes.
const mostPolygons = maxContent / 15

// roundTogether rounds and simplifies all the polygons of the tile as one map, whose features are the pieces of
// polygons in their order. That is what keeps neighbours from overlapping or parting.
func (n *pen) roundTogether(d detail) {
	n.together.Reset()
	count := 0
	for _, p := range n.tile.pieces {
		if p.kind == polygons && count < mostPolygons {
			n.addRings(&n.together, p, d.grid)
			count++
		}
	}
	n.tangled = !n.together.Round()
	if d.simplify && !n.tangled {
		n.together.Simplify()
	}
}

func (n *pen) addRings(m *snap.Map, p *piece, grid int32) {
	m.Begin()
	for _, part := range p.parts {
		m.Add(n.trace(part.points, grid), part.hole)
	}
}

// drawPolygons draws a piece, which has the given number in the map that roundTogether made.
func (n *pen) drawPolygons(p *piece, number int, grid int32) {
	if !n.tangled {
		n.strokeRings(n.together.Rings(number), grid)
		if len(n.commands) <= mostCommands {
			return
		}
		n.parted = true
		n.coarsened = true
		grid *= 2
	}
	// Polygons that cross each other all over are rounded one by one. They are not simplified, so they still agree on
	// the vertices that they share. One that is too tangled or too large by itself gets a coarser grid, until
	// at the worst it lies in one pixel.
	for ; ; grid *= 2 {
		n.alone.Reset()
		n.addRings(&n.alone, p, grid)
		if n.alone.Round() {
			n.strokeRings(n.alone.Rings(0), grid)
			if len(n.commands) <= mostCommands {
				return
			}
		}
		n.coarsened = true
	}
}

func (n *pen) strokeRings(rings [][]snap.Point, grid int32) {
	n.lift()
	for _, ring := range rings {
		n.stroke(ring, grid, true)
	}
}
