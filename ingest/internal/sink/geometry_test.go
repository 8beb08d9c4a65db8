package sink

import (
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
)

func TestGeometriesAreCanonical(t *testing.T) {
	clockwise := []feature.Point{{X: 0, Y: 0}, {X: 0, Y: 1}, {X: 1, Y: 0}}
	whole := []Part{{End: 3}}
	for want, g := range map[string]*Geometry{
		`null`:                                nil,
		`{"coordinates":[],"type":"Point"}`:   {Type: Point},
		`{"coordinates":[],"type":"Polygon"}`: {Type: Polygon},
		`{"coordinates":[[[0,0],[0,1],[1,0],[0,0]]],"type":"Polygon"}`:           {Type: Polygon, Points: clockwise, Parts: whole},
		`{"coordinates":[[[[0,0],[1,0],[0,1],[0,0]],[]]],"type":"MultiPolygon"}`: {Type: MultiPolygon, Points: clockwise, Parts: []Part{{End: 3}, {3, 3, true}}, Rewind: true},
		`{"coordinates":[[],[[0,0],[0,1],[1,0]]],"type":"MultiLineString"}`:      {Type: MultiLineString, Points: clockwise, Parts: []Part{{}, {End: 3}}},
		`{"geometries":[{"coordinates":[0,0,5],"type":"Point"},{"geometries":[],"type":"GeometryCollection"}],"type":"GeometryCollection"}`: {
			Type: Collection, Members: []Geometry{{Type: Point, Points: clockwise[:1], Heights: []float64{5}}, {Type: Collection}},
		},
	} {
		s := New(Options{MaxFeatures: 1, CheckMemory: func(int64) error { return nil }, Notices: &report.Notices{}})
		if err := s.Add([]byte("1"), []byte("{}"), g); err != nil {
			t.Fatal(err)
		}
		f := only(s)
		if err := f.Validate(); err != nil || string(f.Geometry) != want {
			t.Errorf("got  %s, %v\nwant %s", f.Geometry, err, want)
		}
	}
}

// only returns the one feature of a sink.
func only(s *Sink) feature.Feature {
	features, _ := s.Features().Features() // they are in memory
	return features[0]
}
