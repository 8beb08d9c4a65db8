package tiles

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"

	"github.com/geoauth/gisd/geoauth/feature"
)

// The types of geometry, numbered as in a tile.
const (
	points = 1 + iota
	lines
	polygons
)

// A piece is the points, the lines or the polygons of one feature, within some tile: a feature of
// a tile has one type. It does not change, so tiles share it.
type piece struct {
	bound orb.Bound
	item  *item
	parts []part
	kind  byte
	fills bool // it covers the whole tile
}

// A part is some points, a line or a ring.
type part struct {
	points []orb.Point
	hole   bool // a later ring of the same polygon
}

func piecesOf(it *item, shape feature.Shape) (pieces []*piece) {
	var byKind [polygons + 1][]part
	for _, from := range shape.Parts {
		to := part{make([]orb.Point, len(from.Points)), from.Kind == feature.Hole}
		for i, p := range from.Points {
			to.points[i] = orb.Point{p.X, p.Y}
		}
		kind := [...]int{feature.Points: points, feature.Line: lines, feature.Shell: polygons, feature.Hole: polygons}[from.Kind]
		if kind == lines && len(to.points) == 1 {
			to.points = append(to.points, to.points[0])
		}
		byKind[kind] = append(byKind[kind], to)
		if kind == lines {
			byKind[kind] = append(byKind[kind], acrossAntimeridian(to.points)...)
		}
	}
	for kind, parts := range byKind {
		if p := newPiece(it, byte(kind), parts); p != nil {
			pieces = append(pieces, p)
		}
	}
	return pieces
}

// acrossAntimeridian returns the stretches of a line that run along 180°, as they lie on the other side of the map.
func acrossAntimeridian(line []orb.Point) (parts []part) {
	for len(line) > 0 {
		n := 1
		for n < len(line) && math.Abs(line[0][0]) == 180 && line[n][0] == line[0][0] {
			n++
		}
		if n > 1 {
			stretch := slices.Clone(line[:n])
			for i := range stretch {
				stretch[i][0] = -stretch[i][0]
			}
			parts = append(parts, part{points: stretch})
		}
		line = line[n:]
	}
	return parts
}

func newPiece(it *item, kind byte, parts []part) *piece {
	if len(parts) == 0 {
		return nil
	}
	p := &piece{bound: parts[0].points[0].Bound(), item: it, parts: parts, kind: kind}
	for _, part := range parts {
		p.bound = p.bound.Union(boundOf(part.points))
	}
	return p
}

// boundOf is several times quicker than orb's, which a long ring needs again for each tile that it is clipped to.
func boundOf(points []orb.Point) orb.Bound {
	b := points[0].Bound()
	for _, p := range points[1:] {
		for axis, v := range p {
			if v < b.Min[axis] {
				b.Min[axis] = v
			} else if v > b.Max[axis] {
				b.Max[axis] = v
			}
		}
	}
	return b
}

func within(inner, outer orb.Bound) bool {
	return outer.Contains(inner.Min) && outer.Contains(inner.Max)
}

// clip returns what of p lies in b, or nil.
func (p *piece) clip(b orb.Bound) *piece {
	if !b.Intersects(p.bound) {
		return nil
	} else if within(p.bound, b) {
		return p
	}
	var parts []part
	fills := p.kind == polygons
	for rest := p.parts; len(rest) > 0; {
		n := 1 // the parts that this step takes: for a polygon, its shell and holes
		switch p.kind {
		case points:
			if kept := clip.MultiPoint(b, rest[0].points); len(kept) > 0 {
				parts = append(parts, part{points: kept})
			}
		case lines:
			for _, line := range clip.LineString(b, rest[0].points) {
				parts = append(parts, part{points: line})
			}
		case polygons:
			for n < len(rest) && rest[n].hole {
				n++
			}
			rings, covers := clipPolygon(b, rest[:n])
			fills = fills && len(rings) == 0
			// Where rings go round the whole box, the box is the shell, and those that pass through cut holes in it.
			if covers {
				parts = append(parts, part{points: b.ToRing()})
			}
			for i, ring := range rings {
				parts = append(parts, part{ring, covers || i > 0})
			}
		}
		rest = rest[n:]
	}
	clipped := newPiece(p.item, p.kind, parts)
	if clipped != nil {
		clipped.fills = fills
	}
	return clipped
}

// clipPolygon returns the rings that pass through b, and whether the others go round it an odd
// number of times.
func clipPolygon(b orb.Bound, polygon []part) (rings [][]orb.Point, covers bool) {
	for _, part := range polygon {
		ring := part.points
		if bound := boundOf(ring); !b.Intersects(bound) {
			continue
		} else if !within(bound, b) {
			ring = clip.Ring(b, slices.Clone(ring)) // it changes its input
		}
		if len(ring) == 0 {
			continue
		}
		if !alongSides(b, ring) {
			rings = append(rings, ring)
			continue
		}
		// A ring that stays on the sides has the box's area once for each time that it goes round.
		turns := math.Round(area(ring) / area(b.ToRing()))
		if int(turns)%2 != 0 {
			covers = !covers
		}
	}
	return rings, covers
}

// alongSides reports whether every edge of a ring lies on a side of b.
func alongSides(b orb.Bound, ring []orb.Point) bool {
	from := ring[len(ring)-1]
	for _, to := range ring {
		along := func(axis int) bool {
			return from[axis] == to[axis] && (to[axis] == b.Min[axis] || to[axis] == b.Max[axis])
		}
		if !along(0) && !along(1) {
			return false
		}
		from = to
	}
	return true
}

// area returns twice the signed area of a ring.
func area(ring []orb.Point) (sum float64) {
	for i := 2; i < len(ring); i++ {
		o, a, b := ring[0], ring[i-1], ring[i]
		sum += float64((a[0]-o[0])*(b[1]-o[1])) - float64((a[1]-o[1])*(b[0]-o[0]))
	}
	return sum
}
