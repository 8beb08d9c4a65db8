// Package wellknown turns well-known binary (WKB), and the geometries that go-geom decodes, into those of package sink.
//
// Heights are kept and measures are not. Rings keep their order and their winding.
package wellknown

import (
	"fmt"
	"math"

	"github.com/twpayne/go-geom"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// MaxCollections is how deep geometry collections may nest.
const MaxCollections = 16

// ErrNested reports collections that nest deeper than [MaxCollections].
var ErrNested = fmt.Errorf("geometry collections are nested more than %d deep", MaxCollections)

// Convert returns g for [sink.Sink.Add]. It gives tally, which is usually [sink.Sink.Tally], a notice of what it leaves out.
func Convert(g geom.T, tally func(notice string)) (*sink.Geometry, error) {
	converted := new(sink.Geometry)
	if err := convert(converted, g, tally, MaxCollections); err != nil {
		return nil, err
	}
	return converted, nil
}

// convert fills dst. room is how many more collections may nest.
func convert(dst *sink.Geometry, g geom.T, tally func(string), room int) error {
	switch g := g.(type) {
	case *geom.Point:
		dst.Type = sink.Point
	case *geom.MultiPoint:
		dst.Type = sink.MultiPoint
	case *geom.LineString:
		dst.Type = sink.LineString
		dst.Parts = []sink.Part{{End: g.NumCoords()}}
	case *geom.MultiLineString:
		dst.Type = sink.MultiLineString
		addParts(dst, g.Ends(), g.Stride())
	case *geom.Polygon:
		dst.Type = sink.Polygon
		addParts(dst, g.Ends(), g.Stride())
	case *geom.MultiPolygon:
		dst.Type = sink.MultiPolygon
		for _, ends := range g.Endss() {
			addParts(dst, ends, g.Stride())
		}
	case *geom.GeometryCollection:
		return convertCollection(dst, g.Geoms(), tally, room)
	default:
		return fmt.Errorf("a geometry of type %T is not read", g)
	}
	addPoints(dst, g, tally)
	return Tidy(dst, tally)
}

func convertCollection(dst *sink.Geometry, members []geom.T, tally func(string), room int) error {
	if room == 0 {
		return ErrNested
	}
	dst.Type = sink.Collection
	dst.Members = make([]sink.Geometry, len(members))
	for i, member := range members {
		if err := convert(&dst.Members[i], member, tally, room-1); err != nil {
			return err
		}
	}
	return nil
}

// addParts adds the lines of a MultiLineString, or the rings of one polygon. ends count ordinates, not points.
func addParts(dst *sink.Geometry, ends []int, stride int) {
	start := 0
	if len(dst.Parts) > 0 {
		start = dst.Parts[len(dst.Parts)-1].End
	}
	for i, end := range ends {
		isHole := i > 0 && dst.Type != sink.MultiLineString
		dst.Parts = append(dst.Parts, sink.Part{Start: start, End: end / stride, Hole: isHole})
		start = end / stride
	}
}

func addPoints(dst *sink.Geometry, g geom.T, tally func(string)) {
	ordinates := g.FlatCoords()
	if len(ordinates) == 0 {
		return
	}
	stride := g.Stride()
	z, m := g.Layout().ZIndex(), g.Layout().MIndex()
	hasMeasures := false
	dst.Points = make([]feature.Point, 0, len(ordinates)/stride)
	for ; len(ordinates) > 0; ordinates = ordinates[stride:] {
		dst.Points = append(dst.Points, feature.Point{X: ordinates[0], Y: ordinates[1]})
		if z >= 0 {
			dst.Heights = append(dst.Heights, ordinates[z])
		}
		if m >= 0 && !math.IsNaN(ordinates[m]) {
			hasMeasures = true
		}
	}
	if hasMeasures {
		tally(MeasuresNotice)
	}
}
