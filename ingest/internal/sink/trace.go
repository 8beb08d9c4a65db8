package sink

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// This file follows edges that are straight on a projected map, to learn which way round the world they go.

const (
	nearPole = 90 - 1e-5 // the latitude, a metre from a pole, from which a position is at it
	overPole = 179       // the degrees of longitude from which an edge may pass over a pole

	// A traced edge is halved until it spans at most tracedSpan degrees of longitude, or its middle
	// is within tracedBend degrees of the straight line.
	tracedSpan = 1
	tracedBend = 1e-5

	// Tracing may add freePositions to a layer, and addedPerPosition for each that it has.
	freePositions    = 1 << 22
	addedPerPosition = 16
)

var (
	errBothPoles = errors.New("a ring surrounds both poles; split the shape in two")
	errTracing   = fmt.Errorf("%w: cutting shapes at the antimeridian and the poles adds too many positions; split the layer", report.ErrTooLarge)
)

// atPole reports whether a node's longitude means nothing.
func (p *placer) atPole(n node) bool { return p.system.PolesArePoints() && math.Abs(n.Y) >= nearPole }

func (p *placer) middle(a, b node) (node, error) {
	source := feature.Point{X: (a.source.X + b.source.X) / 2, Y: (a.source.Y + b.source.Y) / 2}
	lon, lat, err := p.system.ToWGS84(source.X, source.Y)
	if err != nil {
		return node{}, errors.New("an edge leaves the map of its system, so its course is unknown; " +
			"to join its ends directly, convert the file first: " + p.cutCommand())
	}
	return node{vertex{feature.Point{X: lon, Y: lat}, a.z/2 + b.z/2}, source}, nil
}

// sweep returns the degrees that an edge runs east. Longitudes that are far apart may be so on a map of the
// whole world, or only because the edge crosses the meridian at which they start again. A long edge comes
// apart into short ones when it is halved; that step never does.
func (p *placer) sweep(a, b node) (float64, error) {
	const halvings = 4
	return p.sweepHalves(a, b, halvings)
}

func (p *placer) sweepHalves(a, b node, halvings int) (float64, error) {
	if math.Abs(b.X-a.X) <= 180 || halvings == 0 {
		return math.Remainder(b.X-a.X, 360), nil
	}
	m, err := p.middle(a, b)
	if err != nil {
		return 0, err
	}
	first, err := p.sweepHalves(a, m, halvings-1)
	if err != nil {
		return 0, err
	}
	second, err := p.sweepHalves(m, b, halvings-1)
	return first + second, err
}

// unwrapProjected keeps a vertex for each node. It leaves a path that meets a pole to [placer.trace].
func (p *placer) unwrapProjected(nodes []node, ring bool) (path, error) {
	if slices.ContainsFunc(nodes, p.atPole) {
		return path{vertices: []vertex{nodes[0].vertex}, polar: true}, nil
	}
	result, err := p.follow(nodes, ring)
	for i := 1; i < len(result.vertices) && p.system.PolesArePoints(); i++ {
		span := math.Abs(result.vertices[i].X - result.vertices[i-1].X)
		result.polar = result.polar || math.Abs(span-180) <= 180-overPole
	}
	return result, err
}

// trace adds positions where edges bend in degrees, as they do sharply near a pole, and unwraps the result.
func (p *placer) trace(nodes []node, ring bool) (_ path, err error) {
	const halvings = 40 // enough to come from any distance to within nearPole
	dense := []node{nodes[0]}
	for i := 1; i < len(nodes); i++ {
		dense, err = p.appendEdge(dense, nodes[i-1], nodes[i], halvings)
		if err != nil {
			return path{}, err
		}
	}
	start := slices.IndexFunc(dense, func(n node) bool { return !p.atPole(n) })
	if start < 0 { // all of it is at the pole
		return path{vertices: slices.Repeat([]vertex{{feature.Point{Y: dense[0].Y}, dense[0].z}}, len(dense))}, nil
	}
	if ring {
		dense = slices.Concat(dense[start:len(dense)-1], dense[:start+1])
	}
	return p.follow(dense, ring)
}

// appendEdge appends b, after the nodes that the edge from a needs.
func (p *placer) appendEdge(dst []node, a, b node, halvings int) ([]node, error) {
	m, needed, err := p.bend(a, b)
	if err != nil || !needed || halvings == 0 {
		return append(dst, b), err
	}
	p.spare--
	if p.spare < -freePositions {
		return nil, errTracing
	}
	p.traced++
	if err := p.checkSize(len(p.points)+p.traced, cuttingBytes); err != nil {
		return nil, err
	}
	dst, err = p.appendEdge(dst, a, m, halvings-1)
	if err != nil {
		return nil, err
	}
	return p.appendEdge(dst, m, b, halvings-1)
}

// bend returns the middle of an edge, if the edge needs it.
func (p *placer) bend(a, b node) (m node, needed bool, err error) {
	// An edge to a pole is meant as a meridian, even where the map curves those: Antarctica ends so in Mollweide.
	// If both ends are poles, only its middle can say which meridian.
	if p.atPole(a) && p.atPole(b) && a.Y*b.Y < 0 {
		m, err = p.middle(a, b)
		return m, true, err
	}
	if p.atPole(a) || p.atPole(b) {
		return m, false, nil
	}
	span, err := p.sweep(a, b)
	if err != nil || math.Abs(span) <= tracedSpan {
		return m, false, err
	}
	m, err = p.middle(a, b)
	if err != nil {
		return m, false, err
	}
	toMiddle, err := p.sweep(a, m)
	aside := Cross(feature.Point{Y: a.Y}, feature.Point{X: span, Y: b.Y}, feature.Point{X: toMiddle, Y: m.Y})
	return m, p.atPole(m) || math.Abs(aside) > tracedBend*math.Hypot(span, b.Y-a.Y), err
}

// follow unwraps nodes. A ring's first node is not at a pole. In degrees a pole is a line, so a visit
// to one becomes an edge along it, from the meridian on which the path came to that on which it leaves.
func (p *placer) follow(nodes []node, ring bool) (path, error) {
	var result path
	var offset float64
	leftPole := -1 // the vertex at which the path last left a pole
	for i, n := range nodes {
		fromPole := i > 0 && p.atPole(nodes[i-1])
		switch {
		case p.atPole(n):
			if i > 0 && !fromPole {
				result.vertices = append(result.vertices, n.onPole(nodes[i-1].X+offset))
			}
			continue
		case fromPole:
			leftPole = len(result.vertices)
			result.vertices = append(result.vertices, nodes[i-1].onPole(n.X+offset))
			result.turned = true
		case i > 0:
			span, err := p.sweep(nodes[i-1], n)
			if err != nil {
				return path{}, err
			}
			offset += 360 * math.Round((nodes[i-1].X+span-n.X)/360)
			result.turned = result.turned || offset != 0
		}
		n.X += offset
		result.vertices = append(result.vertices, n.vertex)
	}
	switch {
	case !ring:
	case leftPole >= 0: // the edge along the pole goes whichever way closes the ring
		for i := leftPole; i < len(result.vertices); i++ {
			result.vertices[i].X -= offset
		}
		result.vertices[len(result.vertices)-1].X = result.vertices[0].X
	case offset != 0: // the inside is on the left of a counterclockwise ring, and north is left of east
		result.pole = math.Copysign(90, offset*sourceArea(nodes))
	case result.turned && p.isInsideOut(nodes, result.vertices):
		return path{}, errBothPoles
	}
	return result, nil
}

func (n node) onPole(lon float64) vertex {
	return vertex{feature.Point{X: lon, Y: math.Copysign(90, n.Y)}, n.z}
}

// isInsideOut reports whether a ring that covers much of the world has changed its direction in degrees.
func (p *placer) isInsideOut(nodes []node, vertices []vertex) bool {
	const large = 1e14 // square metres: a fifth of the Earth
	area := sourceArea(nodes) / 2 * p.system.Unit() * p.system.Unit()
	if math.Abs(area) < large {
		return false
	}
	points := make([]feature.Point, len(vertices))
	for i, v := range vertices {
		points[i] = v.Point
	}
	return area*Area(points) < 0
}

// sourceArea is [Area] in the file's system.
func sourceArea(ring []node) (sum float64) {
	for i := 2; i < len(ring); i++ {
		sum += Cross(ring[0].source, ring[i-1].source, ring[i].source)
	}
	return sum
}
