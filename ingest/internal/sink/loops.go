package sink

import (
	"math"
	"slices"
)

// separate takes apart a stitched ring that touches itself, which OGC's rules forbid. A hole with a vertex
// on the antimeridian makes one: the ring runs around the hole and back to that vertex. Stitching keeps the
// polygon on one side, so the loops that are wound like the largest are shells, and the others holes.
func separate(ring chain) (shells, holes []chain) {
	loops := splitLoops(ring.vertices)
	areas := make([]float64, len(loops))
	var largest float64
	for i, loop := range loops {
		areas[i] = loopArea(loop)
		if math.Abs(areas[i]) > math.Abs(largest) {
			largest = areas[i]
		}
	}
	if slices.Contains(areas, 0) { // a spike is no ring by itself
		return []chain{ring}, nil
	}
	for i, loop := range loops {
		if (areas[i] > 0) == (largest > 0) {
			shells = append(shells, chain{loop, ring.turn})
		} else {
			holes = append(holes, chain{loop, ring.turn})
		}
	}
	return shells, holes
}

// splitLoops cuts out a closed loop whenever a ring comes back to a vertex. A vertex that is given twice in a row makes none.
func splitLoops(ring []vertex) (loops [][]vertex) {
	var path []vertex
	onPath := map[vertex]int{}
	for _, v := range ring {
		start, seen := onPath[v]
		if !seen {
			onPath[v] = len(path)
		}
		if !seen || path[len(path)-1] == v {
			path = append(path, v)
			continue
		}
		loops = append(loops, slices.Concat(path[start:], []vertex{v}))
		for _, passed := range path[start:] {
			delete(onPath, passed)
		}
		onPath[v] = start
		path = path[:start+1]
	}
	if len(loops) <= 1 {
		return [][]vertex{ring}
	}
	return loops
}

// loopArea is [Area] for vertices.
func loopArea(loop []vertex) (sum float64) {
	for i := 2; i < len(loop); i++ {
		sum += Cross(loop[0].Point, loop[i-1].Point, loop[i].Point)
	}
	return sum
}
