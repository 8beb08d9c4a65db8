package snap

import "slices"

const (
	leafSegments = 12 // a cell with more is halved, unless it is one pixel

	// Work counts tests of segments. The bound lets each segment cross about two others.
	workPerSegment  = 512
	workPerCrossing = 256
	leastWork       = 1 << 21
)

// A cell is a node of the tree in which the hot pixels are found. Cells are stored in preorder.
type cell struct {
	box
	first, end int32 // its vertices
	next       int32 // the cell after those beneath it
}

// A hit is a segment's passage through a hot pixel.
type hit struct{ segment, vertex int32 }

// findHotPixels sets the vertices, cells and hits, and reports whether the work sufficed.
func (m *Map) findHotPixels() bool {
	m.vertices = m.vertices[:0]
	m.cells = m.cells[:0]
	m.hits = m.hits[:0]
	m.stack = m.stack[:0]
	if len(m.segments) == 0 {
		return true
	}
	start := m.segments[0].a.Pixel()
	all := box{start, start}
	for i, s := range m.segments {
		all = all.with(s.a.Pixel()).with(s.b.Pixel())
		m.stack = append(m.stack, int32(i))
	}
	m.work = leastWork + workPerSegment*len(m.segments)
	m.search(all, 0)
	return m.work >= 0
}

// search adds the cell of a box, which the segments in m.stack[from:] meet.
func (m *Map) search(b box, from int) {
	number := len(m.cells)
	m.cells = append(m.cells, cell{box: b, first: int32(len(m.vertices))})
	end := len(m.stack)
	m.work -= end - from
	if end-from <= leafSegments || b.low == b.high {
		m.searchLeaf(b, m.stack[from:])
	} else {
		for _, half := range b.halves() {
			for _, s := range m.stack[from:end] {
				if m.segments[s].meets(&half) {
					m.stack = append(m.stack, s)
				}
			}
			if len(m.stack) > end && m.work >= 0 {
				m.search(half, end)
			}
			m.stack = m.stack[:end]
		}
	}
	m.cells[number].end = int32(len(m.vertices))
	m.cells[number].next = int32(len(m.cells))
}

func (m *Map) searchLeaf(b box, segments []int32) {
	var room [2 * leafSegments]Point
	hot := room[:0]
	isNew := func(p Point) bool { return b.holds(p) && !slices.Contains(hot, p) }
	for _, s := range segments {
		for _, p := range [...]Point{m.segments[s].a.Pixel(), m.segments[s].b.Pixel()} {
			if isNew(p) {
				hot = append(hot, p)
			}
		}
	}
	for i, s := range segments {
		if m.work < 0 || b.low == b.high && len(hot) > 0 {
			break
		}
		m.work -= i
		for _, t := range segments[:i] {
			if p, ok := m.segments[s].crossing(&m.segments[t]); ok && isNew(p) {
				hot = append(hot, p)
				m.work -= workPerCrossing
			}
		}
	}
	for _, p := range hot {
		pixel := box{p, p}
		for _, s := range segments {
			if m.segments[s].meets(&pixel) {
				m.hits = append(m.hits, hit{s, int32(len(m.vertices))})
			}
		}
		m.vertices = append(m.vertices, vertex{Point: p})
	}
}

// anyNear reports whether test holds for a vertex. It tries all that are within a pixel of the line from a to b.
func (m *Map) anyNear(a, b Point, test func(*vertex) bool) bool {
	line := newSegment(Fine(float64(a.X), float64(a.Y)), Fine(float64(b.X), float64(b.Y)))
	for i := int32(0); int(i) < len(m.cells); i++ {
		c := &m.cells[i]
		around := box{Point{c.low.X - 1, c.low.Y - 1}, Point{c.high.X + 1, c.high.Y + 1}}
		if !line.meets(&around) {
			i = c.next - 1
		} else if c.next == i+1 {
			for v := c.first; v < c.end; v++ {
				if test(&m.vertices[v]) {
					return true
				}
			}
		}
	}
	return false
}
