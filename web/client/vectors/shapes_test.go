package vectors_test

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/pathacc/hashdag"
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
			ask(layer, "/near?point=%v&meters=%.3f&skipGeometry=true%s", l.place(), meters, []string{"", "&k=3"}[l.IntN(2)]))
	}
	return all
}

// dropBoxes rewrites a layer of one run without its tree of boxes, as format 1 was released.
func (x *site) dropBoxes(layer string) {
	const indexBoxes = 11
	tx := must(x.Store.Begin(x.t.Context()))
	defer tx.Close()
	w := hashdag.NewWriter(tx.Sink(layer))
	var root hashdag.Link
	err := tx.Space().Read(func(r *hashdag.Reader) {
		children := func(n hashdag.Node) (links []hashdag.Link) {
			for i := range n.Len() {
				links = append(links, r.Link(n.Child(i)))
			}
			return links
		}
		top := r.OpenAny(must(tx.Layer(layer)).Ref)
		run := r.OpenAny(top.Child(0))
		rest := hashdag.Fields(run.Payload)
		mask := rest.Int()
		place := bits.OnesCount(uint(mask % (1 << indexBoxes)))
		payload := append(hashdag.AppendInt(nil, mask-1<<indexBoxes), rest...)
		links := children(top)
		links[0] = w.Add(run.Kind, payload, slices.Delete(children(run), place, place+1)...)
		root = w.Add(top.Kind, top.Payload, links...)
	})
	must(0, errors.Join(err, w.Close(), tx.Update(layer, root)))
	must(tx.Commit(func(d geoauth.Digest) ([]byte, error) {
		d.Issued = time.Now().Truncate(time.Millisecond)
		d.Expires = d.Issued.Add(time.Hour)
		return x.Key.Sign(d)
	}))
}

func (s *suite) shapes() {
	x := s.newSite()
	x.coverShapes(x.publishPlainly)
	released := func(layer string, features []feature.Feature) {
		x.publishPlainly(layer, features)
		x.dropBoxes(layer)
	}
	x.coverShapes(released)
	world := lattice{s, point{-180, -90}, point{30, 15}, 12}
	released("released", world.features(60))
	x.edit("released", world.features(5), "7")
	x.cover("released", world.shapeQuestions("released", 4))
}

func (x *site) publishPlainly(layer string, features []feature.Feature) {
	x.publish(layer, features, source.Options{})
}

func (x *site) coverShapes(publish func(layer string, features []feature.Feature)) {
	s := x.suite

	// Enough small shapes for a thin figure to be searched in many cells, and for pages that resume in one.
	town := lattice{s, point{179, 60}, point{1.0 / 256, 1.0 / 256}, 256}
	var streets []feature.Feature
	for id := range 1200 {
		streets = append(streets, newFeature(id, nil, "LineString", town.line(3)), newFeature(-1-id, nil, "Point", town.any()))
	}
	publish("streets", streets)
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
	publish("corners", corners)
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
