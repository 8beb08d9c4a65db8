package layer

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
	"github.com/geoauth/gisd/geoauth/internal/geometric/ortho"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// A cell is halved if it has this many more small shapes than tall ones. Ruling out that
	// many costs about as much as the searches of two halves.
	crowd = 128
	// Both halves may hold a tall shape, so a cell with this many is not halved at all.
	mostTall = 4096
	// deepestCell bounds the halvings.
	deepestCell = 24
)

// cells searches the range tree of shapes for a figure, in a run that was written before there were trees
// of boxes. It starts with one cell, the box around the figure, halves the cells that are crowded, and drops
// those that the figure misses. So a thin figure costs about what lies along it.
//
// A shape may meet several cells. It belongs to the first in which its envelope meets the figure, which a
// page can tell without knowing what earlier pages found. A cursor's key is the way to its cell: a byte
// for each halving, 0 for the first half and 1 for the second.
type cells struct {
	*FigureSearch
	u     *Run
	root  hashdag.Ref
	from  Cursor
	yield Yield

	earlier []feature.Box // the first half at each halving where the way takes the second
}

func overlap(a, b feature.Box) feature.Box {
	return feature.Box{W: max(a.W, b.W), S: max(a.S, b.S), E: min(a.E, b.E), N: min(a.N, b.N)}
}

// visit searches the cell at the end of a way. With resuming, that way leads toward the cursor.
func (c *cells) visit(cell feature.Box, way []byte, resuming bool) bool {
	if !c.figure.MeetsBox(cell) {
		return true
	}
	if !c.step(c.cursor(way, ortho.Mark{})) {
		return false
	}
	toward := resuming && len(way) < min(len(c.from.Key), deepestCell)
	if resuming && !toward && c.from.Mark.List > 0 {
		return c.search(cell, way, c.from.Mark)
	}
	if !toward && (len(way) == deepestCell || !c.crowded(cell)) {
		return c.search(cell, way, ortho.Mark{})
	}
	first, second := halve(cell)
	pastFirst := toward && c.from.Key[len(way)] != 0
	if !pastFirst && !c.visit(first, append(slices.Clip(way), 0), toward) {
		return false
	}
	c.earlier = append(c.earlier, first)
	more := c.visit(second, append(slices.Clip(way), 1), pastFirst)
	c.earlier = c.earlier[:len(c.earlier)-1]
	return more
}

func (c *cells) cursor(way []byte, mark ortho.Mark) Cursor {
	return Cursor{Run: c.from.Run, Stage: stageShapes, Mark: mark, Key: way}
}

// halve cuts a cell across its longer side.
func halve(cell feature.Box) (first, second feature.Box) {
	first, second = cell, cell
	if cell.E-cell.W > cell.N-cell.S {
		first.E = (cell.W + cell.E) / 2
		second.W = first.E
	} else {
		first.N = (cell.S + cell.N) / 2
		second.S = first.N
	}
	return first, second
}

// crowded reports whether a cell is worth halving.
func (c *cells) crowded(cell feature.Box) bool {
	width, height := cell.E-cell.W, cell.N-cell.S
	if width == 0 || height == 0 {
		return false
	}
	middle := feature.Box{W: cell.W + width/6, S: cell.S + height/6, E: cell.E - width/6, N: cell.N - height/6}
	if c.figure.Side(middle) == figure.Inside {
		return false // the figure fills much of it
	}
	small, tall := 0, 0
	ortho.Heights(c.l.r, c.root, cell, func(h float64) bool {
		if h > height {
			tall++
		} else {
			small++
		}
		return small < tall+crowd && tall < mostTall
	})
	c.steps += small + tall
	return small == tall+crowd
}

// search tests the shapes whose envelopes meet a cell.
func (c *cells) search(cell feature.Box, way []byte, from ortho.Mark) bool {
	return ortho.Search(c.l.r, c.root, cell, from, func(ref hashdag.Ref, mark ortho.Mark) bool {
		at := c.cursor(way, mark)
		if !c.step(at) {
			return false
		}
		shape := outline.OpenShape(c.l.r, ref)
		if !c.belongs(shape.Envelope, cell) || !c.Meets(c.u, shape) {
			return true
		}
		return !c.l.live(c.u, shape.Record) || c.yield(shape.Record, at)
	})
}

func (c *cells) belongs(envelope, cell feature.Box) bool {
	meetsIn := func(cell feature.Box) bool { return envelope.Meets(cell) && c.figure.MeetsBox(overlap(envelope, cell)) }
	return meetsIn(cell) && !slices.ContainsFunc(c.earlier, meetsIn)
}
