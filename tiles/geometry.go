package tiles

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
)

// The commands of a tile's geometry.
const (
	moveTo    = 1
	lineTo    = 2
	closePath = 7
)

// A pen writes the geometry of one feature at a time.
type pen struct {
	tile     *tile
	commands []byte
	vertices int
	at       orb.Point
	path     []orb.Point
}

// draw replaces the commands with those of p, simplified to within tolerance units.
func (n *pen) draw(p *piece, tolerance float64) {
	n.commands = n.commands[:0]
	n.vertices = 0
	n.at = orb.Point{}
	if p.kind == points {
		n.drawPoints(p, tolerance)
		return
	}
	shellDrawn := false
	for _, part := range p.parts {
		if part.hole && !shellDrawn {
			continue
		}
		path := n.trace(part.points, tolerance)
		if p.kind == lines {
			if visible(path, tolerance) {
				n.stroke(path, false)
			}
			continue
		}
		size := area(path)
		if !part.hole {
			shellDrawn = size != 0
		}
		if size != 0 {
			if (size < 0) != part.hole { // a shell's area is positive, and a hole's negative
				slices.Reverse(path)
			}
			n.stroke(path[:len(path)-1], true)
		}
	}
	// A feature that simplifying has wiped out is drawn one unit large, so that it stays on the map.
	if n.vertices == 0 {
		at := round(n.tile.project(p.parts[0].points[0]))
		speck := []orb.Point{at, {at[0] + 1, at[1]}, {at[0] + 1, at[1] + 1}, {at[0], at[1] + 1}}
		if p.kind == lines {
			speck = speck[:2]
		}
		n.stroke(speck, p.kind == polygons)
	}
}

// visible reports whether a simplified line bends, or spans the tolerance along an axis.
func visible(line []orb.Point, tolerance float64) bool {
	if len(line) != 2 {
		return len(line) > 2
	}
	width := math.Abs(line[0][0] - line[1][0])
	height := math.Abs(line[0][1] - line[1][1])
	return max(width, height) >= tolerance
}

// drawPoints draws a piece's points. With a tolerance above 1, it keeps the first in each grid square of that side.
func (n *pen) drawPoints(p *piece, tolerance float64) {
	n.path = n.path[:0]
	for _, part := range p.parts {
		for _, point := range part.points {
			n.path = append(n.path, round(n.tile.project(point)))
		}
	}
	if tolerance > 1 && len(n.path) > 1 {
		taken := map[orb.Point]bool{}
		n.path = slices.DeleteFunc(n.path, func(p orb.Point) bool {
			square := orb.Point{math.Floor(p[0] / tolerance), math.Floor(p[1] / tolerance)}
			again := taken[square]
			taken[square] = true
			return again
		})
	}
	n.command(moveTo, n.path)
}

// trace projects, simplifies and rounds a line or a ring. The result lasts until the next call.
func (n *pen) trace(line []orb.Point, tolerance float64) []orb.Point {
	n.path = append(n.path[:0], n.tile.project(line[0]))
	for i := 1; i < len(line); i++ {
		n.bend(line[i-1], line[i], n.tile.project(line[i]))
	}
	path := simplify.DouglasPeucker(tolerance).LineString(n.path)
	for i := range path {
		path[i] = round(path[i])
	}
	return slices.Compact(path)
}

// bend extends the path along an edge that is straight in longitude and latitude, and so curved in
// the projection. It halves the edge until the middle is within a quarter unit of the chord. An edge across
// the equator is S-shaped and may have its middle on the chord, so one of over 2° of latitude is always halved.
func (n *pen) bend(from, to, projected orb.Point) {
	last := n.path[len(n.path)-1]
	if math.Abs(projected[0]-last[0]) > 1 && math.Abs(projected[1]-last[1]) > 8 {
		middle := orb.Point{(from[0] + to[0]) / 2, (from[1] + to[1]) / 2}
		at := n.tile.project(middle)
		offChord := math.Abs(at[1] - (last[1]+projected[1])/2)
		if math.Abs(to[1]-from[1]) > 2 || offChord > 0.25 {
			n.bend(from, middle, at)
			n.bend(middle, to, projected)
			return
		}
	}
	n.path = append(n.path, projected)
}

func round(p orb.Point) orb.Point { return orb.Point{math.Round(p[0]), math.Round(p[1])} }

func (n *pen) stroke(path []orb.Point, closed bool) {
	n.command(moveTo, path[:1])
	n.command(lineTo, path[1:])
	if closed {
		n.commands = append(n.commands, 1<<3|closePath)
	}
}

// command writes a command with its count in the high bits, and each point as a step from the one before.
func (n *pen) command(id int, to []orb.Point) {
	n.commands = binary.AppendUvarint(n.commands, uint64(len(to)<<3|id))
	for _, p := range to {
		n.commands = binary.AppendVarint(n.commands, int64(p[0]-n.at[0]))
		n.commands = binary.AppendVarint(n.commands, int64(p[1]-n.at[1]))
		n.at = p
	}
	n.vertices += len(to)
}
