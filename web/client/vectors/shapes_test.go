package vectors_test

import (
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func post(body []byte, layer, format string, args ...any) question {
	q := ask(layer, format, args...)
	q.body = string(body)
	return q
}

func geometryOf(kind string, coordinates any) []byte {
	return marshal(object{"type": kind, "coordinates": coordinates})
}

func (l lattice) shapeQuestions(layer string, rounds int) (all []question) {
	for range rounds {
		skip, limit := fmt.Sprint("skipGeometry=", l.IntN(3) > 0), 1+l.IntN(1+l.IntN(30))
		posted := l.feature(1)
		for string(posted.Geometry) == "null" {
			posted = l.feature(1)
		}
		meters := math.Abs(l.step[1]) * 111_000 * float64(l.IntN(4))
		all = append(all,
			post(posted.AppendJSON(nil), layer, "/intersects?limit=%d&%s", limit, skip),
			post(geometryOf("Polygon", [][]point{l.ring(40)}), layer, "/intersects?limit=%d&%s", 3*limit, skip),
			post(geometryOf("MultiPoint", []point{l.place(), l.place(), l.any()}), layer, "/intersects?%s", skip),
			post(geometryOf("MultiPoint", append(l.line(4), l.place())), layer, "/locate?%s", skip),
			ask(layer, "/near?point=%v&k=%d&%s", l.place(), limit, skip),
			ask(layer, "/near?point=%v&meters=%.3f&skipGeometry=true", l.place(), meters))
	}
	return all
}

func (s *suite) shapes() {
	x := s.newSite()

	// Enough small shapes for a thin figure to be searched in many cells, and for pages that resume in one.
	town := lattice{s, point{179, 60}, point{1.0 / 256, 1.0 / 256}, 256}
	var streets []feature.Feature
	for id := range 2500 {
		streets = append(streets, newFeature(id, nil, "LineString", town.line(3)), newFeature(-1-id, nil, "Point", town.any()))
	}
	x.publish("streets", streets, source.Options{})
	diagonal := geometryOf("LineString", []point{town.at(0, 0), town.at(256, 250)})
	x.cover("streets", []question{
		post(diagonal, "streets", "/intersects?limit=9&skipGeometry=true"),
		post(geometryOf("Polygon", [][]point{{town.at(0, 256), town.at(256, 0), town.at(256, 9), town.at(0, 256)}}), "streets", "/intersects?skipGeometry=true"),
		post(geometryOf("MultiPolygon", []any{}), "streets", "/intersects"),
		post(geometryOf("MultiPoint", []any{}), "streets", "/locate"),
		ask("streets", "/near?point=-179.99,60.5&k=5"),
		ask("streets", "/near?point=0,-60.5"),
		ask("streets", "/near?point=12,90&k=2"),
	})

	// Each polygon is tried at every point, so the first page ends for its work alone.
	var corners []feature.Feature
	for id := range 30 {
		corners = append(corners, newFeature(id, nil, "Polygon", [][]point{{{0, 0}, {10, 0}, {0, 10 + float64(id)/64}, {0, 0}}}))
	}
	x.publish("corners", corners, source.Options{})
	var beyond []point
	for i := range 2000 {
		beyond = append(beyond, point{8 + float64(i%50)/32, 8 + float64(i/50)/32})
	}
	pages := x.cover("corners", []question{post(geometryOf("MultiPoint", beyond), "corners", "/intersects")})
	if len(pages) != 2 {
		s.t.Errorf("the work fills %d pages, want 2", len(pages))
	}

	pages = append(pages[:1], x.answer(post(diagonal, "streets", "/intersects?limit=2")))
	for _, t := range pages {
		ended := t.clone()
		delete(ended.json["result"].(object), "next")
		s.expect(forged, "the pages ended early", t.vector, ended.bytes())
	}
}
