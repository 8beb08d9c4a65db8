package outlinebuild

import (
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Under this many edges, opening both halves costs little more than the strips would.
const stripEdges = 16

// appendStrips appends strips if the halves' boxes overlap much, and strips along
// their heading are narrower.
func (t *Tree) appendStrips(dst []byte) []byte {
	a, b := t.Halves[0].Box, t.Halves[1].Box
	shared := feature.Box{W: max(a.W, b.W), S: max(a.S, b.S), E: min(a.E, b.E), N: min(a.N, b.N)}
	if t.Edges < stripEdges || area(shared) <= max(area(a), area(b))/3 {
		return dst
	}
	s := outline.Strips{Normal: t.heading().normal()}
	for i, half := range t.Halves {
		turned := half.turnedBox(s.Normal)
		s.Low[i], s.High[i] = turned.S, turned.N
		// The box's own width in the same direction.
		width := math.Abs(float64(s.Normal.X*(half.Box.E-half.Box.W))) + math.Abs(float64(s.Normal.Y*(half.Box.N-half.Box.S)))
		if s.High[i]-s.Low[i] >= 0.75*width {
			return dst
		}
	}
	for _, v := range [6]float64{s.Normal.X, s.Normal.Y, s.Low[0], s.High[0], s.Low[1], s.High[1]} {
		dst = hashdag.AppendFloat(dst, v)
	}
	return dst
}

// turnedBox returns the box of t on turned axes: from south to north are the offsets along
// normal, exactly as a walk computes them, and from west to east those at right angles to it.
func (t *Tree) turnedBox(normal feature.Point) feature.Box {
	if t.Points == nil {
		return t.Halves[0].turnedBox(normal).Union(t.Halves[1].turnedBox(normal))
	}
	across := outline.Strips{Normal: normal}
	along := outline.Strips{Normal: feature.Point{X: normal.Y, Y: -normal.X}}
	x, y := along.Offset(t.Points[0]), across.Offset(t.Points[0])
	box := feature.Box{W: x, S: y, E: x, N: y}
	for _, p := range t.Points[1:] {
		x, y = along.Offset(p), across.Offset(p)
		box = feature.Box{W: min(box.W, x), S: min(box.S, y), E: max(box.E, x), N: max(box.N, y)}
	}
	return box
}
