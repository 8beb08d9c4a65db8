package tiles

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/tiles/internal/snap"
)

// The commands of a tile's geometry.
const (
	moveTo    = 1
	lineTo    = 2
	closePath = 7
)

// mostCommands bounds the bytes of one feature's geometry.
const mostCommands = maxContent / 2

// A detail says how finely to draw.
type detail struct {
	grid     int32 // the side of a pixel, in units
	simplify bool  // whether lines and borders may move by a pixel
}

// A pen writes the geometry of one feature at a time.
type pen struct {
	tile     *tile
	commands []byte
	vertices int
	at       snap.Point
	path     []snap.Point

	together, alone snap.Map
	tangled         bool // the tile's polygons could not be rounded together
	coarsened       bool // a feature was drawn with less detail than was asked
	parted          bool // that was a polygon, which then fits its neighbours no more
}

// lift forgets the commands.
func (n *pen) lift() {
	n.commands = n.commands[:0]
	n.vertices = 0
	n.at = snap.Point{}
}

// draw replaces the commands with those of p. Before it, the tile has that many pieces of polygons.
func (n *pen) draw(p *piece, polygonsBefore int, d detail) {
	if p.kind == polygons {
		n.drawPolygons(p, polygonsBefore, d.grid)
	} else {
		n.drawPaths(p, d)
		for len(n.commands) > mostCommands {
			n.coarsened = true
			d = detail{grid: 2 * d.grid, simplify: true}
			n.drawPaths(p, d)
		}
	}
	// A feature that rounding has wiped out is drawn one unit large, so that it stays on the map.
	if n.vertices == 0 {
		at := fine(n.tile.project(p.parts[0].points[0]), 1).Pixel()
		speck := []snap.Point{at, {X: at.X + 1, Y: at.Y}, {X: at.X + 1, Y: at.Y + 1}, {X: at.X, Y: at.Y + 1}}
		if p.kind == lines {
			speck = speck[:2]
		}
		n.stroke(speck, 1, p.kind == polygons)
	}
}

// drawPaths draws a piece of points or of lines.
func (n *pen) drawPaths(p *piece, d detail) {
	n.lift()
	if p.kind == points {
		n.drawPoints(p, d.grid)
		return
	}
	for _, part := range p.parts {
		path := n.trace(part.points, 1)
		for i := range path {
			path[i] = path[i].Pixel()
		}
		path = slices.Compact(path)
		if d.simplify {
			path = snap.SimplifyLine(path, float64(d.grid))
		}
		if visible(path, d.grid) {
			n.stroke(path, 1, false)
		}
	}
}

// visible reports whether a simplified line bends, or spans a pixel along an axis.
func visible(line []snap.Point, grid int32) bool {
	if len(line) != 2 {
		return len(line) > 2
	}
	width, height := line[0].X-line[1].X, line[0].Y-line[1].Y
	return max(width, -width, height, -height) >= grid
}

// drawPoints draws a piece's points. With a grid above 1, it keeps the first in each pixel.
func (n *pen) drawPoints(p *piece, grid int32) {
	n.path = n.path[:0]
	for _, part := range p.parts {
		for _, point := range part.points {
			n.path = append(n.path, fine(n.tile.project(point), 1).Pixel())
		}
	}
	if grid > 1 && len(n.path) > 1 {
		taken := map[snap.Point]bool{}
		n.path = slices.DeleteFunc(n.path, func(p snap.Point) bool {
			pixel := fine(orb.Point{float64(p.X), float64(p.Y)}, grid).Pixel()
			again := taken[pixel]
			taken[pixel] = true
			return again
		})
	}
	n.command(moveTo, n.path, 1)
}

// fine returns the fine position, on a grid, of a place that is given in units.
func fine(p orb.Point, grid int32) snap.Point {
	return snap.Fine(p[0]/float64(grid), p[1]/float64(grid))
}

// trace projects a line or a ring to fine positions. The result lasts until the next call.
func (n *pen) trace(line []orb.Point, grid int32) []snap.Point {
	from := place{line[0], n.tile.project(line[0])}
	n.path = append(n.path[:0], fine(from.units, grid))
	for _, p := range line[1:] {
		to := place{p, n.tile.project(p)}
		n.bend(from, to, grid)
		from = to
	}
	return n.path
}

// A place is a position before and after the projection.
type place struct{ degrees, units orb.Point }

// bend extends the path along an edge that is straight in longitude and latitude, and so curved in
// the projection. It halves the edge until the middle is within a quarter unit of the chord. An edge across
// the equator is S-shaped and may have its middle on the chord, so one of over 2° of latitude is always halved.
// An edge gets the same vertices in either direction, as neighbours need.
func (n *pen) bend(from, to place, grid int32) {
	if math.Abs(to.units[0]-from.units[0]) > 1 && math.Abs(to.units[1]-from.units[1]) > 8 {
		halfway := orb.Point{(from.degrees[0] + to.degrees[0]) / 2, (from.degrees[1] + to.degrees[1]) / 2}
		middle := place{halfway, n.tile.project(halfway)}
		offChord := math.Abs(middle.units[1] - (from.units[1]+to.units[1])/2)
		if math.Abs(to.degrees[1]-from.degrees[1]) > 2 || offChord > 0.25 {
			n.bend(from, middle, grid)
			n.bend(middle, to, grid)
			return
		}
	}
	n.path = append(n.path, fine(to.units, grid))
}

func (n *pen) stroke(path []snap.Point, grid int32, closed bool) {
	n.command(moveTo, path[:1], grid)
	n.command(lineTo, path[1:], grid)
	if closed {
		n.commands = append(n.commands, 1<<3|closePath)
	}
}

// command writes a command with its count in the high bits, and each pixel as a step from the one before, in units.
func (n *pen) command(id int, pixels []snap.Point, grid int32) {
	n.commands = binary.AppendUvarint(n.commands, uint64(len(pixels)<<3|id))
	for _, pixel := range pixels {
		p := snap.Point{X: pixel.X * grid, Y: pixel.Y * grid}
		n.commands = binary.AppendVarint(n.commands, int64(p.X-n.at.X))
		n.commands = binary.AppendVarint(n.commands, int64(p.Y-n.at.Y))
		n.at = p
	}
	n.vertices += len(pixels)
}
