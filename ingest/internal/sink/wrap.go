package sink

import (
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A vertex is a position in degrees, with its height or 0.
type vertex struct {
	feature.Point
	z float64
}

// A path is a line or a closed ring, unwrapped: longitudes run on past ±180, so that every edge is straight
// in the plane. A ring around a pole therefore ends a full turn from where it starts.
type path struct {
	vertices []vertex
	pole     float64 // the latitude of the pole that the ring surrounds, or 0
	turned   bool    // unwrapping changed longitudes, so they place the path only up to whole turns
	polar    bool    // it meets a pole that the file's map draws as a point
}

// turn returns the one turn that holds all of the path, if there is one.
func (p *path) turn() (turn int, ok bool) {
	if len(p.vertices) == 0 {
		return 0, true
	}
	west, east := math.Inf(1), math.Inf(-1)
	for _, v := range p.vertices {
		west = min(west, v.X)
		east = max(east, v.X)
	}
	turn = turnOf((west + east) / 2)
	return turn, p.pole == 0 && !p.polar && eastEdge(turn-1) <= west && east <= eastEdge(turn)
}

// wrapParts rebuilds p.placed, one line or polygon at a time.
func (p *placer) wrapParts(g *Geometry) error {
	p.placed = Geometry{Type: g.Type, Rewind: g.Rewind}
	shapes := 0
	for start := 0; start < len(g.Parts); {
		end := start + 1
		for g.hasRings() && end < len(g.Parts) && g.Parts[end].Hole {
			end++
		}
		pieces, err := p.wrapShape(g, g.Parts[start:end])
		if err != nil {
			return err
		}
		for _, piece := range pieces {
			p.placed.addShape(piece, len(g.Heights) > 0)
		}
		shapes += len(pieces)
		start = end
	}
	if p.found&reshaped == 0 {
		return nil
	}
	p.placed.Rewind = true
	if shapes > 1 && g.hasRings() {
		p.placed.Type = MultiPolygon
	} else if shapes > 1 {
		p.placed.Type = MultiLineString
	}
	return nil
}

// A shape is one line, or a shell and then its holes.
type shape [][]vertex

func (g *Geometry) addShape(s shape, heights bool) {
	for i, vertices := range s {
		g.Parts = append(g.Parts, Part{Start: len(g.Points), End: len(g.Points) + len(vertices), Hole: i > 0})
		for _, v := range vertices {
			g.Points = append(g.Points, v.Point)
			if heights {
				g.Heights = append(g.Heights, v.z)
			}
		}
	}
}

// wrapShape returns the pieces of one line or polygon, each within the world.
func (p *placer) wrapShape(g *Geometry, parts []Part) ([]shape, error) {
	paths, err := p.unwrapAll(g, parts, false)
	if err != nil {
		return nil, err
	}
	if whole, ok := moveWhole(paths); ok {
		return []shape{whole}, nil
	}
	p.found |= reshaped
	if p.system.IsProjected() {
		paths, err = p.unwrapAll(g, parts, true)
		if err != nil {
			return nil, err
		}
	}
	if whole, ok := moveWhole(paths); ok {
		return []shape{whole}, nil
	}
	if g.hasRings() {
		return cutPolygon(paths)
	}
	return cutLine(paths[0].vertices), nil
}

// moveWhole brings each path into the world, unless one of them has to be cut.
func moveWhole(paths []path) (whole shape, ok bool) {
	turns := make([]int, len(paths))
	for i := range paths {
		turns[i], ok = paths[i].turn()
		if !ok {
			return nil, false
		}
	}
	for i, p := range paths {
		for k := range p.vertices {
			p.vertices[k].X = turnBack(p.vertices[k].X, turns[i])
		}
		whole = append(whole, p.vertices)
	}
	return whole, true
}

// unwrapAll makes a path of each part. With trace, projected edges get the positions that they need to keep their course.
func (p *placer) unwrapAll(g *Geometry, parts []Part, trace bool) (paths []path, err error) {
	paths = make([]path, len(parts))
	for i, part := range parts {
		nodes := p.nodes(g, part)
		switch {
		case len(nodes) == 0:
		case !p.system.IsProjected():
			paths[i] = p.unwrapDegrees(nodes, g.hasRings())
		case trace:
			paths[i], err = p.trace(nodes, g.hasRings())
		default:
			paths[i], err = p.unwrapProjected(nodes, g.hasRings())
		}
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}

// A node is a vertex, together with its position in the file's system.
type node struct {
	vertex
	source feature.Point
}

// nodes returns those of a part. A ring's are closed.
func (p *placer) nodes(g *Geometry, part Part) []node {
	nodes := make([]node, 0, part.End-part.Start+1)
	for i := part.Start; i < part.End; i++ {
		n := node{vertex: vertex{Point: p.points[i]}, source: g.Points[i]}
		if len(g.Heights) > 0 {
			n.z = g.Heights[i]
		}
		nodes = append(nodes, n)
	}
	if g.hasRings() && len(nodes) > 0 && nodes[0].Point != nodes[len(nodes)-1].Point {
		if nodes[0].source != nodes[len(nodes)-1].source {
			p.found |= ringClosed
		}
		nodes = append(nodes, nodes[0])
	}
	return nodes
}

// unwrapDegrees takes a line or ring as it is drawn, with one exception. Where 360 was added to each negative
// longitude, a shape across Greenwich has edges from near 360 to near 0, and they are meant the short way.
// A box has only level edges of that length, and a ring that would then circle a pole is no such shape either.
func (p *placer) unwrapDegrees(nodes []node, ring bool) path {
	drawn := make([]vertex, len(nodes))
	beyond := false
	for i, n := range nodes {
		drawn[i] = n.vertex
		beyond = beyond || math.Abs(n.X) > 180
	}
	if !beyond {
		for i := 1; i < len(drawn); i++ {
			if isJump(drawn[i-1].Point, drawn[i].Point) {
				p.found |= jumps
			}
		}
		return path{vertices: drawn}
	}
	p.found |= wrapped
	short := slices.Clone(drawn)
	var offset float64
	var long, slanted bool
	for i := 1; i < len(drawn); i++ {
		a, b := drawn[i-1].Point, drawn[i].Point
		if isJump(a, b) && math.Abs(a.X-b.X) > 270 {
			offset += math.Copysign(360, a.X-b.X)
			long = true
			slanted = slanted || a.Y != b.Y
		}
		short[i].X += offset
	}
	if slanted && (!ring || offset == 0) {
		p.found |= shortened
		return path{vertices: short, turned: true}
	}
	if long {
		p.found |= drawnLong
	}
	return path{vertices: drawn}
}
