package snap

import "slices"

// SimplifyLine drops vertices of a line in place, so that it moves by at most tolerance pixels.
func SimplifyLine(line []Point, tolerance float64) []Point {
	kept := 1
	// A part's end is written at or before its place, once nothing before that is needed.
	douglasPeucker(line, tolerance, func(_, to int) bool {
		line[kept] = line[to]
		kept++
		return true
	})
	return line[:kept]
}

// douglasPeucker cuts a path into parts that are within tolerance of their chords, and offers them to accept from
// first to last. One that is refused is cut further. A single edge must not be refused.
func douglasPeucker(path []Point, tolerance float64, accept func(from, to int) bool) {
	var room [32]int
	ends := append(room[:0], len(path)-1)
	for from := 0; from < len(path)-1; {
		to := ends[len(ends)-1]
		farthest, most := from+1, 0.0
		for i := from + 1; i < to; i++ {
			if d := squaredDistance(path[from], path[to], path[i]); d > most {
				farthest = i
				most = d
			}
		}
		if most <= tolerance*tolerance && accept(from, to) {
			from = to
			ends = ends[:len(ends)-1]
		} else {
			ends = append(ends, farthest)
		}
	}
}

// squaredDistance is that of p from the segment between a and b.
func squaredDistance(a, b, p Point) float64 {
	along, length := dot(a, b, p), dot(a, b, b)
	if along <= 0 {
		return float64(dot(a, p, p))
	} else if along >= length {
		return float64(dot(b, p, p))
	}
	off := cross(a, b, p)
	return float64(off*off) / float64(length)
}

// Simplify drops vertices so that no border moves by more than a pixel, or past a vertex.
//
// An arc is a border from one junction to the next. Every ring that has a part of it has all of it. Its vertices are
// marked as dropped once, and so for all those rings.
func (m *Map) Simplify() {
	m.findJunctions()
	for _, r := range m.rings {
		if len(r.walk) == 0 {
			continue
		}
		start := max(slices.IndexFunc(r.walk, func(v int32) bool { return m.vertices[v].junction }), 0)
		m.vertices[r.walk[start]].junction = true // an island's arc needs an end too
		m.arc = append(m.arc[:0], r.walk[start])
		for i := range r.walk {
			v := r.walk[(start+1+i)%len(r.walk)]
			m.arc = append(m.arc, v)
			if m.vertices[v].junction {
				m.simplifyArc()
				m.arc = append(m.arc[:0], v)
			}
		}
	}
}

// findJunctions marks the vertices that do not have the same neighbours each time that a ring passes.
func (m *Map) findJunctions() {
	for _, r := range m.rings {
		for i, number := range r.walk {
			before := r.walk[(i+len(r.walk)-1)%len(r.walk)]
			after := r.walk[(i+1)%len(r.walk)]
			neighbours := [2]int32{min(before, after), max(before, after)}
			v := &m.vertices[number]
			if !v.used {
				v.used = true
				v.neighbours = neighbours
			} else if v.neighbours != neighbours {
				v.junction = true
			}
		}
	}
}

func (m *Map) simplifyArc() {
	if len(m.arc) < 3 || m.vertices[m.arc[1]].stamp != 0 {
		return // it has nothing to drop, or has been simplified
	}
	first := m.stamp + 1
	m.path = m.path[:0]
	for _, v := range m.arc {
		m.stamp++
		m.vertices[v].stamp = m.stamp
		m.path = append(m.path, m.vertices[v].Point)
	}
	douglasPeucker(m.path, 1, func(from, to int) bool {
		if to > from+1 && m.blocked(m.path[from:to+1], first+int32(from)) {
			return false
		}
		for _, v := range m.arc[from+1 : to] {
			m.vertices[v].dropped = true
		}
		return true
	})
}

// blocked reports whether a part of an arc, whose stamps count from first, must not be replaced by its chord.
//
// It is free if no other vertex is in its convex hull. An edge that went through the hull would then cross the part
// itself, which none does. The test uses the rectangle along the chord that holds the hull.
func (m *Map) blocked(part []Point, first int32) bool {
	a, b := part[0], part[len(part)-1]
	if a == b {
		return true
	}
	var left, right, back, ahead int64
	for _, p := range part {
		left = max(left, cross(a, b, p))
		right = min(right, cross(a, b, p))
		back = min(back, dot(a, b, p))
		ahead = max(ahead, dot(a, b, p))
	}
	return m.anyNear(a, b, func(v *vertex) bool {
		own := v.Point == a || first <= v.stamp && v.stamp < first+int32(len(part))
		if own || !v.used {
			return false
		}
		off, along := cross(a, b, v.Point), dot(a, b, v.Point)
		return right <= off && off <= left && back <= along && along <= ahead
	})
}
