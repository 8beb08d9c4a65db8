package query

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func posted(t testing.TB, request string, body []byte) *Query {
	t.Helper()
	q, err := Parse("/collections/it/"+request, body)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func geometryOf(kind string, points ...feature.Point) []byte {
	var list []byte
	for _, p := range points {
		list = append(appendPosition(list, p.X, p.Y), ',')
	}
	text := string(closeWith(append([]byte("["), list...), ']'))
	if kind == "Polygon" {
		text = "[" + text + "]"
	}
	return fmt.Appendf(nil, `{"coordinates":%s,"type":%q}`, text, kind)
}

func (l literal) intersects(other literal) (met bool) {
	l.edges(true, func(_ feature.Part, a, b feature.Point) {
		met = met || other.covers(a)
		other.edges(true, func(_ feature.Part, p, q feature.Point) { met = met || exact.SegmentsMeet(a, b, p, q) })
	})
	other.edges(true, func(_ feature.Part, p, _ feature.Point) { met = met || l.covers(p) })
	return met
}

func keys(pages []*Claim) (all []string) {
	for _, page := range pages {
		for _, f := range page.Features {
			all = append(all, f.Key())
		}
	}
	slices.Sort(all)
	return all
}

func (r reference) keys(match func(literal) bool) (all []string) {
	for _, l := range r.features {
		if match(l) {
			all = append(all, l.Key())
		}
	}
	slices.Sort(all)
	return all
}

func (r reference) tryIntersects(geometry []byte, limit int) []*Claim {
	r.Helper()
	shape, err := feature.ParseShape(geometry)
	if err != nil {
		r.Fatal(err)
	}
	f := figure.New(shape.Parts)
	want := r.keys(func(l literal) bool {
		met := l.intersects(literal{Shape: shape})
		if f.Meets(l.Parts) != met {
			r.Fatalf("%.300s meets %.300s: want %t", geometry, l.Geometry, met)
		}
		return met
	})
	q := posted(r, fmt.Sprint("intersects?skipGeometry=true&limit=", limit), geometry)
	pages := r.site.pages(r, q)
	if got := keys(pages); !slices.Equal(got, want) {
		r.Fatalf("intersects %.300s: %d features, want %d", geometry, len(got), len(want))
	}
	return pages
}

func (r reference) tryNear(at feature.Point, within float64, k int) {
	r.Helper()
	origin := exact.From(at)
	away := map[string]float64{}
	var all []float64
	for _, l := range r.features {
		best := math.Inf(1)
		if l.covers(at) {
			best = 0
		}
		l.edges(true, func(_ feature.Part, p, q feature.Point) {
			best = origin.Edge(exact.VertexAt(p), exact.VertexAt(q), best)
		})
		if meters := exact.Millimeters(exact.Meters(best)) / 1000; len(l.Parts) > 0 && meters <= within {
			away[l.Key()] = meters
			all = append(all, meters)
		}
	}
	slices.Sort(all)
	request := fmt.Sprint("near?skipGeometry=true&point=", formatNumbers(at.X, at.Y), "&meters=", formatNumbers(within))
	more := k > 0 && len(all) > k
	if k > 0 {
		request += fmt.Sprint("&k=", k)
		all = all[:min(k, len(all))]
	}
	page := r.site.ask(r, request)[0]
	if strings.Contains(string(page.Result), `"more":true`) != more {
		r.Fatalf("%s: %s, want more to be %t", request, page.Result, more)
	}
	meters := readResult(r, page).Meters
	if len(page.Features) != len(all) || len(meters) != len(all) || !slices.IsSorted(meters) {
		r.Fatalf("%s: %v, want %v", request, meters, all)
	}
	for i, f := range page.Features {
		d, ok := away[f.Key()]
		delete(away, f.Key())
		// The order of an outline's edges can move its distance within the tolerance.
		if most := 0.002 + 1e-5*d; !ok || math.Abs(d-all[i]) > most || math.Abs(meters[i]-d) > most {
			r.Fatalf("%s: number %d is %v m away, want %v", request, i, meters[i], all[i])
		}
	}
}

func (r reference) tryBatch(points ...feature.Point) {
	page := r.site.pages(r, posted(r, "locate", geometryOf("MultiPoint", points...)))
	var result struct{ Matches [][]any }
	if err := json.Unmarshal(page[0].Result, &result); err != nil || len(result.Matches) != len(points) {
		r.Fatalf("%v: %s", err, page[0].Result)
	}
	for i, p := range points {
		var got []string
		for _, id := range result.Matches[i] {
			got = append(got, fmt.Sprint(id))
		}
		slices.Sort(got)
		if want := r.keys(func(l literal) bool { return l.covers(p) }); !slices.Equal(got, want) {
			r.Fatalf("point %d, %v: %v, want %v", i, p, got, want)
		}
	}
	if want := r.keys(func(l literal) bool { return slices.ContainsFunc(points, l.covers) }); !slices.Equal(keys(page), want) {
		r.Fatalf("%v: features %v, want %v", points, keys(page), want)
	}
}

func (r reference) tryShapes(g grid) {
	g.side *= 1 + g.IntN(3)
	if f := g.feature(1); string(f.Geometry) != "null" {
		r.tryIntersects(f.Geometry, 2<<g.IntN(6))
	}
	a, b := g.point(), g.point()
	r.tryIntersects(geometryOf("MultiPoint", feature.Point{X: a.X * 0.99, Y: a.Y * 0.98}, b), 1000)
	r.tryNear(a, []float64{0, 777e3, 3456e3, 3e7}[g.IntN(4)], g.IntN(3)*g.IntN(10))
	r.tryBatch(a, b, g.point(), a)
	box := feature.Box{W: a.X, S: min(a.Y, b.Y), E: b.X, N: max(a.Y, b.Y)}
	r.expect("items?bbox="+formatNumbers(box.W, box.S, box.E, box.N), true, func(l literal) bool {
		return l.Null || figure.OfBox(box).Meets(l.Parts)
	})
}

// dropBoxes rewrites a layer of one run without its tree of boxes, as format 1 was released.
func (s *site) dropBoxes(t *testing.T) {
	w := hashdag.NewWriter(s.memory)
	var link hashdag.Link
	err := s.signed.Space.Read(func(r *hashdag.Reader) {
		children := func(n hashdag.Node) (links []hashdag.Link) {
			for i := range n.Len() {
				links = append(links, r.Link(n.Child(i)))
			}
			return links
		}
		top := r.Open(s.link.Ref, format.KindLayer)
		l := layer.Open(r, s.link.Ref)
		boxes := l.Index(&l.Runs[0], format.IndexBoxes)
		run := r.Open(top.Child(0), format.KindRun)
		rest := hashdag.Fields(run.Payload)
		payload := hashdag.AppendInt(nil, rest.Int()&^(1<<format.IndexBoxes))
		indexes := slices.DeleteFunc(children(run), func(link hashdag.Link) bool { return link.Ref == boxes })
		links := children(top)
		links[0] = w.Add(format.KindRun, append(payload, rest...), indexes...)
		link = w.Add(format.KindLayer, top.Payload, links...)
	})
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	s.sign(t, link)
}

func TestShapesAgainstTheDefinitions(t *testing.T) {
	for seed := range uint64(14) {
		g := grid{rand.New(rand.NewPCG(seed, 3)), 3 + int(seed)%7*5}
		features := g.features(10 + 3*int(seed))
		s := newSite(t, features)
		if seed%2 == 1 {
			s.dropBoxes(t)
		}
		for round := range 4 {
			for range 2 {
				newReference(t, s, features).tryShapes(g)
			}
			changed := g.features(8 >> round)
			copy(features, changed)
			s.edit(t, changed, features[len(features)-1].Key())
			features = features[:len(features)-1]
		}
	}
}

// streets returns short lines, triangles and points on a lattice, with a few long lines among them.
func streets(n int) (features []feature.Feature) {
	rng := rand.New(rand.NewPCG(4, 4))
	for id := range n {
		a := feature.Point{X: float64(rng.IntN(256)) / 8, Y: float64(rng.IntN(256)) / 8}
		b := feature.Point{X: a.X + float64(rng.IntN(3))/8, Y: a.Y + float64(rng.IntN(3))/8}
		geometry := geometryOf("LineString", a, b)
		switch {
		case id%100 == 0:
			geometry = geometryOf("LineString", a, feature.Point{X: a.Y, Y: a.X})
		case id%4 == 1:
			geometry = geometryOf("Polygon", a, b, feature.Point{X: a.X, Y: b.Y}, a)
		case id%4 == 2:
			geometry = fmt.Appendf(nil, `{"coordinates":%s,"type":"Point"}`, appendPosition(nil, a.X, a.Y))
		}
		features = append(features, numbered(id, geometry))
	}
	return features
}

// star returns a polygon whose long spikes lie side by side.
func star(centre feature.Point, radius float64, vertices int) []byte {
	var points []feature.Point
	for i := range vertices - 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(vertices-1))
		reach := radius / float64(1+i%2)
		points = append(points, feature.Point{X: centre.X + reach*cos, Y: centre.Y + reach*sin})
	}
	return geometryOf("Polygon", append(points, points[0])...)
}

func TestAThinFigureCostsWhatLiesAlongIt(t *testing.T) {
	features := streets(12_000)
	r := newReference(t, newSite(t, features), features)
	diagonal := geometryOf("LineString", feature.Point{}, feature.Point{X: 32, Y: 32})
	whole := 0
	for _, page := range r.site.ask(t, "envelopes?skipGeometry=true&limit=10000&bbox=0,0,32,32") {
		whole += len(page.Nodes)
	}
	for _, share := range []int{6, 2} { // with the tree of boxes, and then without
		r.tryIntersects(diagonal, 7)
		r.tryIntersects(star(feature.Point{X: 16, Y: 16}, 9, 21), 100)
		thin := len(r.site.pages(t, posted(t, "intersects?skipGeometry=true", diagonal))[0].Nodes)
		if thin > whole/share {
			t.Errorf("the diagonal's proof has %d bytes, and its box's %d", thin, whole)
		}
		r.site.dropBoxes(t)
	}

	// All within a distance are either given or refused.
	var fault *ParamError
	if _, _, err := Prove(nil, parse(t, "near?point=1,1&meters=9e6"), r.site.signed, nil); !errors.As(err, &fault) || fault.Name != "meters" {
		t.Errorf("more than a page of features: %v", err)
	}
}

func TestAPageEndsWhenItHasDoneItsWork(t *testing.T) {
	var features []feature.Feature
	for id := range 60 {
		reach := 10 + float64(id%2)*6.1
		features = append(features, numbered(id, geometryOf("Polygon", feature.Point{}, feature.Point{X: reach}, feature.Point{Y: reach}, feature.Point{})))
	}
	var points []feature.Point
	for i := range 2000 {
		points = append(points, feature.Point{X: 8 + float64(i%50)/32, Y: 8 + float64(i/50)/32})
	}
	r := newReference(t, newSite(t, features), features)
	for range 2 {
		pages := r.tryIntersects(geometryOf("MultiPoint", points...), 1000)
		if len(pages) != 3 || len(keys(pages)) != 30 {
			t.Errorf("%d features in %d pages", len(keys(pages)), len(pages))
		}
		r.site.dropBoxes(t)
	}
}

// Each liar opens true nodes, and writes a whole answer that agrees with them.
func TestLiesAboutShapes(t *testing.T) {
	s, _ := lyingGround(t)
	a, b, c := feature.Point{X: -90, Y: -45}, feature.Point{X: 60, Y: 15}, feature.Point{}
	intersects := posted(t, "intersects", geometryOf("LineString", a, b))
	batch := posted(t, "locate", geometryOf("MultiPoint", a, b, c))
	near := parse(t, "near?point=1,1&meters=4e6")
	asks := func(q *Query) func(*walk) { return q.question.answer }
	search := func(lie func(w *walk, ref hashdag.Ref, at layer.Cursor) bool) func(*walk) {
		return func(w *walk) {
			yield := func(ref hashdag.Ref, at layer.Cursor) bool { return lie(w, ref, at) }
			w.collection(func() {
				w.layer.SearchFigure(intersects.question.(*intersectsQuestion).figure).All(layer.Cursor{}, yield)
			})
		}
	}
	seen := 0
	for name, lie := range map[string]*Query{
		"a match hidden": withWalk(intersects, search(func(w *walk, ref hashdag.Ref, at layer.Cursor) bool {
			seen++
			return seen == 2 || w.page(ref, at)
		})),
		"the pages ended early": withWalk(intersects, search(func(w *walk, ref hashdag.Ref, at layer.Cursor) bool {
			return w.returned < 2 && w.page(ref, at)
		})),
		"all that meet the box": withWalk(intersects, asks(parse(t, "envelopes?bbox=-90,-45,60,15"))),
		"points reordered":      withWalk(batch, asks(posted(t, "locate", geometryOf("MultiPoint", c, b, a)))),
		"a point left out":      withWalk(batch, asks(posted(t, "locate", geometryOf("MultiPoint", a, b)))),
		"only the nearest":      withWalk(near, asks(parse(t, "near?point=1,1&k=2"))),
		"some beyond":           withWalk(near, asks(parse(t, "near?point=1,1&meters=9e6"))),
		"in another order":      withWalk(near, asks(parse(t, "near?point=-1,-1&meters=4e6"))),
		"only Points":           withWalk(near, asks(parse(t, "nearest?point=1,1&k=2"))),
	} {
		honest := *lie
		honest.question = lie.question.(liar).question
		if _, _, err := s.verify(&honest, s.prove(t, lie)); err == nil {
			t.Errorf("accepted: %s", name)
		}
	}
}

func TestBadBodiesNameThePlaceAndTheFix(t *testing.T) {
	const ring = `[[0,0],[1,0],[1,1],[0,0]]`
	for _, c := range [][3]string{
		{"intersects", ``, "is missing"},
		{"intersects", `{"type":"FeatureCollection","features":[]}`, "post one geometry"},
		{"intersects", `{"type":"Feature","geometry":null}`, "null at geometry"},
		{"intersects", `{"type":"polygon","coordinates":[]}`, "no GeoJSON geometry"},
		{"intersects", `{"type":"Polygon"}`, "nothing at coordinates"},
		{"intersects", `{"type":"Polygon","coordinates":` + ring + `}`, "0 at coordinates[0][0], which is not a position"},
		{"intersects", `{"type":"MultiPolygon","coordinates":[[` + ring + `,[[0,1],[1,1]]]]}`, "at coordinates[0][1] that is not closed: end it with its first position, [0,1]"},
		{"intersects", `{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[500000,4e6]}]}`, "geometries[0].coordinates, which has a longitude outside -180 to 180: it looks projected"},
		{"intersects", `{"type":"Point","coordinates":[1,null]}`, "not a position"},
		{"intersects", `{"type":"Point","coordinates":[1,1],"crs":{"properties":{"name":"EPSG:3857"}}}`, "convert it"},
		{"locate", `{"type":"LineString","coordinates":` + ring + `}`, "is a LineString: post a GeoJSON MultiPoint"},
		{"locate", `{"type":"MultiPoint","coordinates":[[0,0],[]]}`, "at coordinates[1]"},
		{"locate", string(geometryOf("MultiPoint", make([]feature.Point, maxPoints+1)...)), "more than 10000"},
		{"locate?point=1,1", `{"type":"MultiPoint","coordinates":[]}`, "cannot be given with a body"},
	} {
		if _, err := Parse("/collections/it/"+c[0], []byte(c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s %.80s: %v, want %q", c[0], c[1], err, c[2])
		}
	}
}
