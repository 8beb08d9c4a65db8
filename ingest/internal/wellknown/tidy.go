package wellknown

import (
	"errors"
	"math"
	"slices"

	"github.com/geoauth/gisd/ingest/internal/sink"
)

// MeasuresNotice is for a geometry that had measures.
const MeasuresNotice = "measures (M values) were left out"

// Tidy readies a geometry, other than a collection, in which NaN stands for what is missing: a point
// of two NaNs is empty, and a height of NaN is unknown. It leaves out empty lines and rings.
func Tidy(g *sink.Geometry, tally func(notice string)) error {
	if g.Type == sink.Point || g.Type == sink.MultiPoint {
		dropEmptyPoints(g)
	}
	if slices.ContainsFunc(g.Heights, func(z float64) bool { return math.IsNaN(z) || math.IsInf(z, 0) }) {
		tally("shapes that lack some of their heights were read without any")
		g.Heights = nil
	}
	emptyShell := false
	for _, part := range g.Parts {
		if !part.Hole {
			emptyShell = part.Start == part.End
		} else if emptyShell && part.Start < part.End {
			return errors.New("a polygon has a hole but no outer ring: repair or remove the shape")
		}
	}
	g.Parts = slices.DeleteFunc(g.Parts, func(part sink.Part) bool { return part.Start == part.End })
	return nil
}

func dropEmptyPoints(g *sink.Geometry) {
	kept := 0
	for i, at := range g.Points {
		if math.IsNaN(at.X) && math.IsNaN(at.Y) {
			continue
		}
		g.Points[kept] = at
		if len(g.Heights) > 0 {
			g.Heights[kept] = g.Heights[i]
		}
		kept++
	}
	g.Points = g.Points[:kept]
	g.Heights = g.Heights[:min(kept, len(g.Heights))]
}
