package topology

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Census counts how lines visit each point. The zero value is ready.
type Census struct{ visits map[feature.Point]int32 }

// A point's count is the number of segments' ends that would meet there, with a mark if a
// line ends there. So only a point that one line just passes has the count passVisit,
// and all others are junctions.
const (
	endVisit  = 1
	passVisit = 2
	endMark   = 1 << 30
)

// Add counts the points of a line.
func (c *Census) Add(line Line) {
	if c.visits == nil {
		c.visits = map[feature.Point]int32{}
	}
	for i, p := range line.Points {
		if i == 0 || i == len(line.Points)-1 {
			c.visits[p] = (c.visits[p] + endVisit) | endMark
		} else {
			c.visits[p] += passVisit
		}
	}
}

// Junctions are numbered from 0, in the order of their [Cell].
type Junctions struct {
	Points   []feature.Point
	Cells    []uint64
	DeadEnds []int32 // those where only one segment ends

	numbers map[feature.Point]int32 // notJunction for other points
}

const notJunction = -1

// Junctions returns the junctions of the lines added, and empties the Census.
func (c *Census) Junctions() *Junctions {
	type placed struct {
		cell    uint64
		point   feature.Point
		deadEnd bool
	}
	var all []placed
	for p, count := range c.visits {
		if count == passVisit {
			c.visits[p] = notJunction
		} else {
			all = append(all, placed{Cell(p), p, count == endVisit|endMark})
		}
	}
	slices.SortFunc(all, func(a, b placed) int {
		if a.cell != b.cell {
			return cmp.Compare(a.cell, b.cell)
		}
		return cmp.Or(cmp.Compare(a.point.X, b.point.X), cmp.Compare(a.point.Y, b.point.Y))
	})
	j := &Junctions{Points: make([]feature.Point, len(all)), Cells: make([]uint64, len(all)), numbers: c.visits}
	for i, at := range all {
		j.Points[i] = at.point
		j.Cells[i] = at.cell
		j.numbers[at.point] = int32(i)
		if at.deadEnd {
			j.DeadEnds = append(j.DeadEnds, int32(i))
		}
	}
	c.visits = nil
	return j
}

// Number returns the number of the junction at a point of the lines, or -1.
func (j *Junctions) Number(p feature.Point) int32 { return j.numbers[p] }

// Has reports whether a point of the lines is a junction.
func (j *Junctions) Has(p feature.Point) bool { return j.numbers[p] != notJunction }

const cellBits = 23

// Cell returns the place, below 2⁴⁶, of a point on a Hilbert curve over the
// Earth. A cell is about 5 m wide.
func Cell(p feature.Point) (place uint64) {
	const scale = (1<<cellBits - 1) / 360.0
	x, y := uint64((p.X+180)*scale), uint64((p.Y+90)*scale)
	for bit := cellBits - 1; bit >= 0; bit-- {
		// The curve takes the quarters of a square in the order south-west (0), north-west,
		// north-east, south-east (3). In the first and the last it is mirrored in a diagonal.
		east, north := x>>bit&1, y>>bit&1
		quarter := (3 * east) ^ north
		place = place<<2 | quarter
		switch quarter {
		case 0:
			x, y = y, x
		case 3:
			x, y = ^y, ^x
		}
	}
	return place
}
