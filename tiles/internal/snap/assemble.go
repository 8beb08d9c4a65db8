package snap

import "slices"

// ends returns the points of a border's edge in the direction that has the covered side on the left.
func (e edge) ends() (from, to Point) {
	if e.rise > 0 {
		return e.a, e.b
	}
	return e.b, e.a
}

// assemble joins the edges of a border into shells, each followed by its holes.
func assemble(edges []edge) (rings [][]Point) {
	loops, loopOf := findLoops(edges)
	isShell := make([]bool, len(loops))
	for i, loop := range loops {
		isShell[i] = area(loop) > 0
	}
	if !slices.Contains(isShell, false) {
		return loops
	}
	// Beneath a hole's first edge lies the inside of its polygon. The next edge down is therefore of its shell,
	// or of another of its holes, which the sweep has met before.
	shellOf := slices.Repeat([]int{-1}, len(loops))
	holes := make([][][]Point, len(loops))
	for i, under := range beneath(edges) {
		loop := loopOf[i]
		if isShell[loop] {
			shellOf[loop] = loop
		} else if shellOf[loop] < 0 {
			shell := shellOf[loopOf[under]]
			shellOf[loop] = shell
			holes[shell] = append(holes[shell], loops[loop])
		}
	}
	for i, loop := range loops {
		if isShell[i] {
			rings = append(rings, loop)
			rings = append(rings, holes[i]...)
		}
	}
	return rings
}

// findLoops returns the rings of a border, and the number of each edge's ring.
//
// It walks round each connected piece of the inside, so pieces that touch at a point get shells of their own. Where a
// walk comes back to a point, as it does round a hole that touches its shell, that loop is cut off as a ring.
func findLoops(edges []edge) (loops [][]Point, loopOf []int) {
	// The edges that leave a point form a list. Its links are 1 + an edge's number, and 0 ends it.
	type node struct {
		leaving int
		place   int // 1 + the place in the walk of the edge that left it, or 0
	}
	numbers := make(map[Point]int, len(edges))
	nodes := make([]node, 0, len(edges))
	startOf := make([]int, len(edges))
	sibling := make([]int, len(edges))
	for i, e := range edges {
		from, _ := e.ends()
		n, ok := numbers[from]
		if !ok {
			n = len(nodes)
			numbers[from] = n
			nodes = append(nodes, node{})
		}
		startOf[i] = n
		sibling[i] = nodes[n].leaving
		nodes[n].leaving = i + 1
	}
	loopOf = slices.Repeat([]int{-1}, len(edges))
	var walk []int
	for first := range edges {
		for i := first; loopOf[i] < 0; {
			walk = append(walk, i)
			nodes[startOf[i]].place = len(walk)
			from, at := edges[i].ends()
			n := nodes[numbers[at]]
			if n.place > 0 {
				loop := make([]Point, len(walk)-n.place+1)
				for k, j := range walk[n.place-1:] {
					loop[k], _ = edges[j].ends()
					loopOf[j] = len(loops)
					nodes[startOf[j]].place = 0
				}
				loops = append(loops, loop)
				walk = walk[:n.place-1]
			}
			i = n.leaving - 1
			for other := sibling[i]; other > 0; other = sibling[other-1] {
				_, best := edges[i].ends()
				_, to := edges[other-1].ends()
				if turnsMoreLeft(from, at, to, best) {
					i = other - 1
				}
			}
		}
	}
	return loops, loopOf
}

// turnsMoreLeft reports whether a walk from one point to at turns further left by going on to p than to q.
func turnsMoreLeft(from, at, p, q Point) bool {
	pLeft, qLeft := cross(from, at, p) > 0, cross(from, at, q) > 0
	if pLeft != qLeft {
		return pLeft
	}
	return cross(at, q, p) > 0
}
