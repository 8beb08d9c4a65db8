package vectors_test

import (
	"fmt"
	"math"
	"net/url"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

type point [2]float64

// String never writes a plus sign, since no coordinate is large.
func (p point) String() string { return fmt.Sprintf("%v,%v", p[0], p[1]) }

func newFeature(id any, properties object, kind string, coordinates any) feature.Feature {
	f := feature.Feature{ID: canonical(id), Properties: canonical(properties), Geometry: []byte("null")}
	if kind == "GeometryCollection" {
		f.Geometry = canonical(object{"type": kind, "geometries": coordinates})
	} else if kind != "" {
		f.Geometry = canonical(object{"type": kind, "coordinates": coordinates})
	}
	return f
}

// A lattice is the few places that a layer and its questions use, so that they coincide or nearly do.
type lattice struct {
	*suite
	origin, step point
	side         int
}

func (l lattice) at(i, j int) point {
	return point{l.origin[0] + float64(l.step[0]*float64(i)), l.origin[1] + float64(l.step[1]*float64(j))}
}

func (l lattice) any() point { return l.at(l.IntN(l.side+1), l.IntN(l.side+1)) }

// place is for questions: on the lattice, one float64 beside it, or between.
func (l lattice) place() point {
	p, q, axis := l.any(), l.any(), l.IntN(2)
	switch l.IntN(5) {
	case 0:
		p[axis] = math.Nextafter(p[axis], q[axis])
	case 1:
		p = point{(p[0] + 2*q[0]) / 3, (p[1] + 2*q[1]) / 3}
	}
	return p
}

func (l lattice) box() string {
	a, b := l.place(), l.place()
	if l.IntN(3) == 0 {
		b = point{a[0] + (b[0]-a[0])/64, a[1] + (b[1]-a[1])/64}
	}
	west, east := min(a[0], b[0]), max(a[0], b[0])
	if l.IntN(4) == 0 {
		west, east = east, west
	}
	return fmt.Sprintf("%v,%v", point{west, min(a[1], b[1])}, point{east, max(a[1], b[1])})
}

// line wanders, so it doubles back, crosses itself and stands still.
func (l lattice) line(n int) (points []point) {
	for i, j := l.IntN(l.side+1), l.IntN(l.side+1); len(points) < n; {
		points = append(points, l.at(i, j))
		i, j = min(max(i+l.IntN(7)-3, 0), l.side), min(max(j+l.IntN(7)-3, 0), l.side)
	}
	return points
}

func (l lattice) ring(n int) []point {
	points := l.line(n)
	return append(points, points[0])
}

func (l lattice) feature(id any) feature.Feature {
	n := 1 + l.IntN(7)
	properties := object{"n": n}
	shapes := []object{
		{"type": "Point", "coordinates": l.any()},
		{"type": "Point", "coordinates": []float64{l.any()[0], l.any()[1], 12.5}},
		{"type": "MultiPoint", "coordinates": l.line(n)},
		{"type": "LineString", "coordinates": l.line(n)},
		{"type": "MultiLineString", "coordinates": [][]point{l.line(n), l.line(2)}},
		{"type": "Polygon", "coordinates": [][]point{l.ring(n)}},
		{"type": "Polygon", "coordinates": [][]point{l.ring(n + 2), l.ring(3)}},
		{"type": "MultiPolygon", "coordinates": [][][]point{{l.ring(n)}, {l.ring(4)}}},
	}
	switch l.IntN(20) {
	case 0:
		return newFeature(id, nil, "", nil)
	case 1:
		return newFeature(id, properties, "MultiPolygon", []any{})
	case 2:
		return newFeature(id, properties, "GeometryCollection", shapes[l.IntN(6):][:3])
	}
	shape := shapes[l.IntN(len(shapes))]
	return newFeature(id, properties, shape["type"].(string), shape["coordinates"])
}

func (l lattice) features(n int) (features []feature.Feature) {
	for id := range n {
		features = append(features, l.feature(id))
	}
	return features
}

func (l lattice) questions(layer string, rounds int) []question {
	all := []question{ask(layer, ""), ask(layer, "/items?limit=%d", 1+l.IntN(40))}
	for range rounds {
		a, b := l.place(), l.place()
		for a == b {
			b = l.place()
		}
		skip, limit := fmt.Sprint("skipGeometry=", l.IntN(3) > 0), 1+l.IntN(1+l.IntN(30))
		all = append(all,
			ask(layer, "/items/%d?%s", l.IntN(80), skip),
			ask(layer, "/locate?point=%v&%s", a, skip),
			ask(layer, "/locate?point=%v&%s", b, skip),
			ask(layer, "/items?bbox=%s&limit=%d&%s", l.box(), limit, skip),
			ask(layer, "/envelopes?%s&limit=%d&%s", []string{"point=" + a.String(), "bbox=" + l.box()}[l.IntN(2)], limit, skip),
			ask(layer, "/crossings?from=%v&to=%v&line=%t&limit=%d&%s", a, b, l.IntN(3) == 0, 3*limit, skip),
			ask(layer, "/ray?from=%v&toward=%v&%s", a, b, skip),
			ask(layer, "/ray?from=%v&toward=%v&%s", b, a, skip),
			ask(layer, "/nearest?point=%v&k=%d&%s", a, limit, skip),
			ask(layer, "/count?bbox=%s", l.box()))
	}
	return append(all, l.shapeQuestions(layer, (rounds+1)/2)...)
}

func (s *suite) geometry() {
	x := s.newSite()
	world, town := lattice{s, point{-180, -90}, point{30, 15}, 12}, lattice{s, point{14.4, 35.8}, point{0.1, 0.07}, 16}
	layer := func(name string, l lattice, rounds int, features []feature.Feature) source.Receipt {
		receipt := x.publish(name, features, source.Options{})
		x.cover(name, l.questions(name, rounds))
		return receipt
	}
	layer("empty", world, 1, nil)
	layer("world", world, 8, world.features(60))
	// Collinear on paper and not in float64.
	layer("rounded", town, 8, town.features(80))
	// Products underflow here, and coordinates are subnormal there.
	for i, step := range []float64{1e-170, 3 * math.SmallestNonzeroFloat64} {
		tiny := lattice{s, point{-4 * step, -4 * step}, point{step, step}, 8}
		layer(fmt.Sprint("tiny", i), tiny, 3, tiny.features(20))
	}

	// Enough for range trees of several levels, and for pages that resume deep inside a list.
	wide := lattice{s, point{-100, -50}, point{0.25, 0.125}, 800}
	var many []feature.Feature
	for id := range 3500 {
		many = append(many, newFeature(id, nil, "Point", wide.any()), newFeature(-1-id, nil, "LineString", []point{wide.any(), wide.any()}))
	}
	layer("many", wide, 4, many)
	x.cover("many", []question{ask("many", "/count?bbox=-99,0,99,90"), ask("many", "/count?bbox=-99,-90,99,-50")})

	// Outlines of over 256 edges, and overlap beyond what point location takes in.
	var deep []feature.Feature
	for id := range 250 {
		a := wide.any()
		deep = append(deep, newFeature(id, nil, "Polygon", [][]point{{a, wide.any(), wide.any(), a}}))
	}
	if len(layer("deep", wide, 2, deep).Notices) == 0 {
		s.t.Error("the overlap is not deep")
	}
	layer("long", town, 4, []feature.Feature{
		newFeature(1, nil, "Polygon", [][]point{town.ring(300)}), newFeature(2, nil, "Polygon", [][]point{town.ring(280)}),
	})
	// A box that meets none of so many edges is settled by point location.
	for range 12 {
		p := town.at(1+s.IntN(14), 1+s.IntN(14))
		p = point{p[0] + 0.0123, p[1] + 0.0257}
		x.cover("long", []question{ask("long", "/items?bbox=%v,%v&skipGeometry=true", p, p)})
	}

	// Long edges side by side, which branches bound by strips.
	var diagonals []feature.Feature
	for id := range 300 {
		diagonals = append(diagonals, newFeature(id, nil, "LineString", []point{wide.at(id, 0), wide.at(id+250, 400), wide.at(id+500, 800)}))
	}
	layer("diagonals", wide, 6, diagonals)

	// Edits of falling size leave several runs, each with removed features.
	x.publish("edited", world.features(300), source.Options{})
	for round, size := range []int{60, 14, 3, 1} {
		removed := strconv.Itoa(79 - round)
		x.edit("edited", world.features(size), removed)
		x.cover("edited", append(world.questions("edited", 3), ask("edited", "/items/%s", removed), ask("edited", "/items/0")))
	}

	// Partitions: runs of like size, side by side, whose nodes have a fourth number.
	if r := x.publish("parted", world.features(150), source.Options{Memory: 56<<20 + 40_000}); len(r.Notices) == 0 {
		s.t.Error("the layer fits in one run")
	}
	x.cover("parted", world.questions("parted", 2))
	x.edit("parted", world.features(5), "79")
	x.cover("parted", world.questions("parted", 2))

	// Texts on which JavaScript's objects, order of names and printing of numbers could differ from Go's.
	properties := object{
		"10": 1e21, "9": 1e-7, "__proto__": object{"toJSON": 1, "2": 0, "1": 0}, "constructor": 9007199254740992.0, "": 1.2345678901234568e20,
		"\U0001F600": "\u2028\x00\x7f</script>", "\uFF5E": []any{object{"b": nil, "a": true}, "\uFEFF"},
	}
	const name = "Straße 1"
	var odd []feature.Feature
	questions := []question{{request: "/collections"}, ask("none", ""), ask("none", "/count?bbox=0,0,1,1"), ask(name, "/items?limit=2")}
	for _, id := range []string{"way/12", "a b+c,d?e#%", "\uFEFF\U0001F600", "__proto__", `"\`} {
		odd = append(odd, newFeature(id, properties, "Point", point{}))
		questions = append(questions, ask(name, "/items/%s", url.PathEscape(id)), ask(name, "/items/%s!", url.PathEscape(id)))
	}
	x.publish(name, odd, source.Options{})
	x.cover("texts", questions)
}
