package sink

import (
	"cmp"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// This file cuts unwrapped paths at the antimeridian. The clipping of package orb would not do: it drops
// heights, and joins the pieces of a ring by edges of no width, which a query would take for part of the shape.

// A chain is a piece of a path that lies within one turn. Its longitudes are those of turn 0.
type chain struct {
	vertices []vertex
	turn     int
}

func onAntimeridian(v vertex) bool { return math.Abs(v.X) == 180 }

// split calls edge for each piece of each edge, in order and moved to turn 0. Between the pieces of an edge is a
// vertex on the antimeridian.
func split(vertices []vertex, edge func(from, to vertex, turn int)) {
	piece := func(from, to vertex) {
		turn := turnOf((from.X + to.X) / 2)
		from.X = turnBack(from.X, turn)
		to.X = turnBack(to.X, turn)
		edge(from, to, turn)
	}
	for i := 1; i < len(vertices); i++ {
		a, b := snapped(vertices[i-1]), snapped(vertices[i])
		var crossings []vertex
		for turn := turnOf(min(a.X, b.X)); eastEdge(turn) < max(a.X, b.X); turn++ {
			if eastEdge(turn) > min(a.X, b.X) {
				crossings = append(crossings, crossing(a, b, eastEdge(turn)))
			}
		}
		if a.X > b.X {
			slices.Reverse(crossings)
		}
		for _, at := range crossings {
			piece(a, at)
			a = at
		}
		piece(a, b)
	}
}

// snapped moves a vertex onto the antimeridian if [turnBack] might round it there.
func snapped(v vertex) vertex {
	if past := math.Remainder(v.X-180, 360); math.Abs(past) < 1e-10 {
		v.X = math.Round(v.X)
	}
	return v
}

// crossing returns the vertex of an edge at a longitude. It is the same in both directions and on every
// processor, so neighbours that shared the edge still do.
func crossing(a, b vertex, lon float64) vertex {
	if a.X > b.X {
		a, b = b, a
	}
	share := (lon - a.X) / (b.X - a.X)
	at := vertex{feature.Point{X: lon, Y: a.Y}, a.z}
	if a.Y != b.Y {
		at.Y = math.Round((a.Y+float64(share*(b.Y-a.Y)))*1e9) / 1e9
	}
	if a.z != b.z {
		at.z = max(min(a.z, b.z), min(float64((1-share)*a.z)+float64(share*b.z), max(a.z, b.z)))
	}
	return at
}

func cutLine(vertices []vertex) (lines []shape) {
	var current int
	split(vertices, func(from, to vertex, turn int) {
		if len(lines) == 0 || turn != current {
			lines = append(lines, shape{{from}})
			current = turn
		}
		last := lines[len(lines)-1]
		last[0] = append(last[0], to)
	})
	return lines
}

// chains breaks a ring wherever it meets the antimeridian, and leaves out its edges along it. Each
// chain then has both ends there, unless the ring never meets it and is the only one.
func chains(ring []vertex) (found []chain) {
	split(ring, func(from, to vertex, turn int) {
		if onAntimeridian(from) && from.X == to.X {
			return
		}
		if len(found) == 0 || onAntimeridian(from) {
			found = append(found, chain{[]vertex{from}, turn})
		}
		last := &found[len(found)-1]
		last.vertices = append(last.vertices, to)
	})
	if last := len(found) - 1; last > 0 && !onAntimeridian(found[0].vertices[0]) {
		found[0].vertices = append(found[last].vertices, found[0].vertices[1:]...)
		found = found[:last]
	}
	return found
}

// cutPolygon returns the polygons, within the world, that cover what the rings do by the even-odd rule.
func cutPolygon(rings []path) ([]shape, error) {
	// Rings that are as the file drew them may overlap after wrapping, as a box from -190 to 190 does, so each
	// turn is cut out by itself. Other rings are known only on the globe, where all turns are one.
	onGlobe := slices.ContainsFunc(rings, func(ring path) bool { return ring.turned })
	var open, shells, holes []chain
	for i, ring := range rings {
		for _, c := range chains(ring.vertices) {
			if onGlobe {
				c.turn = 0
			}
			switch {
			case onAntimeridian(c.vertices[0]):
				open = append(open, c)
			case i == 0:
				shells = append(shells, c)
			default:
				holes = append(holes, c)
			}
		}
	}
	for _, pole := range []float64{-90, 90} {
		if edge, ok := alongPole(rings, pole); ok {
			open = append(open, edge)
		}
	}
	for _, ring := range stitch(open) {
		outer, inner := separate(ring)
		shells = append(shells, outer...)
		holes = append(holes, inner...)
	}
	return assignHoles(shells, holes)
}

// alongPole returns the edge of the world at a pole, if that pole is inside the polygon.
func alongPole(rings []path, pole float64) (edge chain, inside bool) {
	for _, ring := range rings {
		if ring.pole != pole {
			continue
		}
		first, last := ring.vertices[0], ring.vertices[len(ring.vertices)-1]
		if circuits := int(math.Round((last.X - first.X) / 360)); circuits%2 != 0 {
			inside = !inside
		}
		edge.vertices = []vertex{{feature.Point{X: -180, Y: pole}, first.z}, {feature.Point{X: 180, Y: pole}, first.z}}
	}
	return edge, inside
}

// stitch joins chains into rings. Going north along one side of a turn, the polygon begins at the first end
// of a chain, stops at the second, and so on: those pairs are the edges that cutting has made.
func stitch(open []chain) (rings []chain) {
	type end struct {
		id    int // twice the chain's index, and one more for its last vertex
		turn  int
		at    vertex
		slope float64 // of the chain there, which orders ends that meet
	}
	var ends []end
	for i, c := range open {
		last := len(c.vertices) - 1
		for k, edge := range [2][2]vertex{{c.vertices[0], c.vertices[1]}, {c.vertices[last], c.vertices[last-1]}} {
			at, next := edge[0], edge[1]
			ends = append(ends, end{2*i + k, c.turn, at, (next.Y - at.Y) / math.Abs(next.X-at.X)})
		}
	}
	slices.SortFunc(ends, func(a, b end) int {
		return cmp.Or(a.turn-b.turn, cmp.Compare(a.at.X, b.at.X), cmp.Compare(a.at.Y, b.at.Y), cmp.Compare(a.slope, b.slope), a.id-b.id)
	})
	partner := make([]int, len(ends))
	for i := 0; i < len(ends); i += 2 {
		partner[ends[i].id] = ends[i+1].id
		partner[ends[i+1].id] = ends[i].id
	}
	used := make([]bool, len(open))
	for first := range open {
		var ring []vertex
		for id := 2 * first; !used[id/2]; id = partner[id^1] { // id^1 is the chain's other end
			used[id/2] = true
			vertices := open[id/2].vertices
			if id%2 == 1 {
				slices.Reverse(vertices)
			}
			ring = extend(ring, vertices)
		}
		if ring != nil {
			rings = append(rings, chain{extend(ring, ring[:1]), open[first].turn})
		}
	}
	return rings
}

// extend appends vertices, without the first if the ring already ends with it.
func extend(ring, vertices []vertex) []vertex {
	if len(ring) > 0 && ring[len(ring)-1] == vertices[0] {
		vertices = vertices[1:]
	}
	return append(ring, vertices...)
}
