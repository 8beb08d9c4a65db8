package outline

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Strips bound the two halves of a branch between parallel lines. Boxes cannot
// tell apart long edges that run diagonally side by side, and strips can.
type Strips struct {
	Normal    feature.Point // with |x| + |y| = 1
	Low, High [2]float64    // of Offset, in each half
}

// Offset returns a point's place across the strips.
func (s *Strips) Offset(p feature.Point) float64 {
	return float64(s.Normal.X*p.X) + float64(s.Normal.Y*p.Y)
}

func readStrips(f hashdag.Fields) *Strips {
	if len(f) == 0 {
		return nil
	}
	s := &Strips{Normal: feature.Point{X: f.Float(), Y: f.Float()}}
	for i := range 2 {
		s.Low[i], s.High[i] = f.Float(), f.Float()
	}
	return s
}
