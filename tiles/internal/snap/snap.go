// Package snap puts the polygons of several features on a grid of pixels, so that each is valid and neighbours
// neither overlap nor part. All its decisions are exact.
//
// [Map.Round] is snap rounding (Hobby, 1999). A pixel is hot if a segment ends in it or two cross in it, and each
// segment is led through the centre of every hot pixel that it meets. Edges may then coincide, but never cross, and
// no vertex lies inside an edge. [Map.Simplify] keeps that so. [Map.Rings] then reads a feature's area off its edges.
package snap

import (
	"cmp"
	"slices"
)

// A Map holds the rings of some features. Call Reset, then Begin and Add, Round, perhaps Simplify, and Rings.
type Map struct {
	rings    []ring
	features []int // the first ring of each
	segments []segment
	numbers  map[segment]int32 // of the segments, so that one which features share is rounded once
	steps    []step            // of all rings, one after another

	vertices []vertex // the hot pixels
	cells    []cell
	hits     []hit
	stack    []int32 // the segments of the cells that are being searched
	work     int     // that is left

	starts, routes []int32 // routes[starts[s]:starts[s+1]] are the vertices along segment s
	walks          []int32 // room for the rings' vertices
	arc            []int32
	path           []Point
	stamp          int32 // the last that was given to a vertex
}

type ring struct {
	first, end int     // its steps
	hole       bool    // it belongs to the polygon of the ring before
	walk       []int32 // its vertices, once it is rounded
}

type step struct {
	segment   int32
	backwards bool
}

type vertex struct {
	Point
	neighbours [2]int32 // in the first ring that has it, the lesser first
	stamp      int32    // tells which arc or ring saw it last

	used     bool // a ring has it
	junction bool // borders meet or part here
	dropped  bool // by simplifying
}

// Reset empties the map, and keeps its memory.
func (m *Map) Reset() {
	m.rings = m.rings[:0]
	m.features = m.features[:0]
	m.segments = m.segments[:0]
	m.steps = m.steps[:0]
	// Clearing takes time in proportion to the most that a map has held.
	if m.numbers == nil || len(m.numbers) > 512 {
		m.numbers = map[segment]int32{}
	}
	clear(m.numbers)
}

// Room returns the number of edges that the map has memory for.
func (m *Map) Room() int { return cap(m.steps) }

// Begin starts a feature, which must get a ring. Features are numbered from 0.
func (m *Map) Begin() { m.features = append(m.features, len(m.rings)) }

// Add gives the feature a ring of fine positions, wound either way. Unless it is a hole, it starts a polygon.
// A polygon covers what an odd number of its rings go round, and a feature what any of its polygons covers.
func (m *Map) Add(positions []Point, hole bool) {
	first := len(m.steps)
	for i, from := range positions {
		to := positions[0]
		if i+1 < len(positions) {
			to = positions[i+1]
		}
		if from.Pixel() == to.Pixel() {
			continue // it rounds to nothing, and the segment that leaves the pixel makes it hot
		}
		s := newSegment(from, to)
		number, ok := m.numbers[s]
		if !ok {
			number = int32(len(m.segments))
			m.numbers[s] = number
			m.segments = append(m.segments, s)
		}
		m.steps = append(m.steps, step{number, s.a != from})
	}
	m.rings = append(m.rings, ring{first: first, end: len(m.steps), hole: hole})
}

// Round rounds all rings together. It gives up, and reports false, if they are so tangled that the work would be
// out of proportion to their size.
func (m *Map) Round() bool {
	if !m.findHotPixels() {
		return false
	}
	m.route()
	m.stamp = 0
	m.walks = m.walks[:0]
	for i := range m.rings {
		r := &m.rings[i]
		r.walk = m.walk(m.steps[r.first:r.end])
	}
	return true
}

// route groups the hits by segment, and orders them along it.
func (m *Map) route() {
	m.starts = append(m.starts[:0], make([]int32, len(m.segments)+1)...)
	for _, h := range m.hits {
		m.starts[h.segment]++
	}
	for s := range m.segments {
		m.starts[s+1] += m.starts[s]
	}
	m.routes = append(m.routes[:0], make([]int32, len(m.hits))...)
	for _, h := range m.hits {
		m.starts[h.segment]--
		m.routes[m.starts[h.segment]] = h.vertex
	}
	for i, s := range m.segments {
		eastwards := int32(cmp.Compare(s.b.X, s.a.X))
		slices.SortFunc(m.routes[m.starts[i]:m.starts[i+1]], func(u, v int32) int {
			p, q := m.vertices[u].Point, m.vertices[v].Point
			return int(p.Y - q.Y + eastwards*(p.X-q.X))
		})
	}
}

// walk returns the vertices of a ring, without those where it goes out and comes straight back.
func (m *Map) walk(steps []step) []int32 {
	first := len(m.walks)
	for _, s := range steps {
		route := m.routes[m.starts[s.segment]:m.starts[s.segment+1]]
		for i, v := range route {
			if s.backwards {
				v = route[len(route)-1-i]
			}
			switch n := len(m.walks); {
			case n > first && m.walks[n-1] == v:
			case n > first+1 && m.walks[n-2] == v:
				m.walks = m.walks[:n-1]
			default:
				m.walks = append(m.walks, v)
			}
		}
	}
	walk := m.walks[first:] // it ends as it starts
	for len(walk) > 3 && walk[1] == walk[len(walk)-2] {
		walk = walk[1 : len(walk)-1]
	}
	if len(walk) <= 3 {
		return nil
	}
	return walk[:len(walk)-1]
}
