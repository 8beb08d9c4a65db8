package query

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func siteOfRoads(t *testing.T, features []feature.Feature) *site {
	s := &site{memory: new(hashdag.Memory)}
	link, _, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{Network: true})
	if err != nil {
		t.Fatal(err)
	}
	s.sign(t, link)
	return s
}

// oneWayBlock is a square of 111 m whose south side leads only east, and a road apart.
func oneWayBlock(t *testing.T) *site {
	var features []feature.Feature
	for i, line := range []string{"[0,0],[0.001,0]", "[0.001,0],[0.001,0.001]", "[0,0],[0,0.001],[0.001,0.001]", "[1,1],[1,2]"} {
		features = append(features, numbered(i, fmt.Appendf(nil, `{"coordinates":[%s],"type":"LineString"}`, line)))
	}
	features[0].Properties = []byte(`{"oneway":"yes"}`)
	return siteOfRoads(t, features)
}

func lineString(coordinates string) string {
	return `{"type": "LineString", "coordinates": [` + coordinates + `]}`
}

func parsePosted(t *testing.T, request, body string) *Query {
	t.Helper()
	q, err := Parse("/collections/it/network/"+request, []byte(body))
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func TestRouteAndCheckResults(t *testing.T) {
	roads, empty := oneWayBlock(t), siteOfRoads(t, nil)
	for _, c := range []struct {
		*site
		request, body, ids, result string
	}{
		{roads, "route?from=0,0&to=0.001,0", "", "0", `{"from":[0,0],"from_meters":0,"meters":111.195,"reachable":true,"to":[0.001,0],"to_meters":0}`},
		{roads, "route?from=0.001,0&to=0,0&skipGeometry=true", "", "12", `{"from":[0.001,0],"from_meters":0,"meters":333.585,"reachable":true,"to":[0,0],"to_meters":0}`},
		{roads, "route?from=0,0&to=0.0001,0", "", "", `{"from":[0,0],"from_meters":0,"meters":0,"reachable":true,"to":[0,0],"to_meters":11.12}`},
		{roads, "route?from=0,0&to=1,1", "", "", `{"from":[0,0],"from_meters":0,"reachable":false,"to":[1,1],"to_meters":0}`},
		{empty, "route?from=0,0&to=1,1", "", "", `{"from":null,"reachable":false,"to":null}`},
		{roads, "check", lineString("[0,0,7],[0,0.001,7],[0.001,0.001,7],[0.001,0,7]"), "", `{"meters":333.585,"shortest_meters":111.195,"valid":true}`},
		{roads, "check", "\ufeff" + `{"type":"Feature","properties":{"b":1,"a":"é"},"geometry":` + lineString("[0.001,0],[0,0]") + "}\n", "", `{"fault":{"index":1,"reason":"wrong-way"},"valid":false}`},
		{roads, "check", lineString("[0,0],[0.0005,0.00002]"), "", `{"fault":{"index":1,"reason":"off-network"},"valid":false}`},
		{roads, "check?tolerance=2.5", lineString("[0,0],[0.0005,0.00002]"), "", `{"meters":55.598,"shortest_meters":55.598,"valid":true}`},
		{roads, "check", lineString("[0,0],[1,1]"), "", `{"fault":{"index":1,"reason":"jump"},"valid":false}`},
		{roads, "check", lineString("[180,90],[-180,-90]"), "", `{"fault":{"index":0,"reason":"off-network"},"valid":false}`},
		{empty, "check", lineString("[0,0],[1,1]"), "", `{"fault":{"index":0,"reason":"off-network"},"valid":false}`},
	} {
		q := parsePosted(t, c.request, c.body)
		claim, _, err := c.verify(q, c.prove(t, q))
		if err != nil {
			t.Fatalf("%s %s: %v", c.request, c.body, err)
		}
		ids := ""
		for _, f := range claim.Features {
			ids += f.Key()
		}
		if ids != c.ids || string(claim.Result) != c.result || string(claim.Body) != string(q.body) {
			t.Errorf("%s %s: roads %q, %s, body %s", c.request, c.body, ids, claim.Result, claim.Body)
		}
	}
}

// Each mirror here runs a walk of its own, so its nodes hash to the signed root
// and its document is what those nodes say. It lies once with a proof that has
// only what the lie needs, and once with all that the true answer needs too.
func TestLiesAboutRoutes(t *testing.T) {
	s := oneWayBlock(t)
	east, northEast := feature.Point{X: 0.001}, feature.Point{X: 0.001, Y: 0.001}
	// routeOf claims a length, or none, between the junctions that the question names.
	routeOf := func(millimeters int, segments func(w *walk, roads *routing.Roads, t trip)) func(*walk, *network.Network) {
		return func(w *walk, n *network.Network) {
			t := snapEnds(w, n)
			w.writeEnd("from", "from_meters", t.from)
			w.writeEnd("to", "to_meters", t.to)
			w.result.Name("reachable").Bool(segments != nil)
			if segments != nil {
				w.writeLength("meters", millimeters)
				segments(w, routing.On(w.r, n), t)
			}
		}
	}
	backwards := func(w *walk) func(network.Segment, bool) {
		return func(s network.Segment, reversed bool) { w.addSegment(s, !reversed) }
	}
	checking := func(within tolerance, line ...feature.Point) func(*walk, *network.Network) {
		return func(w *walk, n *network.Network) {
			(&checkQuestion{tolerance: within, line: line}).fill(w, routing.On(w.r, n))
		}
	}
	for name, c := range map[string]struct {
		request, body, claims string
		lie                   func(*walk, *network.Network)
	}{
		"a real but longer route": {"route?from=0,0&to=0.001,0", "", `"meters":333.585`, routeOf(333585, func(w *walk, roads *routing.Roads, t trip) {
			via, _ := roads.SnapToJunction(northEast, 1)
			roads.Route(via, t.from, backwards(w))
			roads.Route(via, t.to, w.addSegment)
		})},
		"a shorter route the wrong way": {"route?from=0.001,0&to=0,0", "", `"meters":111.195`, routeOf(111195, func(w *walk, roads *routing.Roads, t trip) {
			roads.Route(t.to, t.from, backwards(w))
		})},
		"unreachable": {"route?from=0.001,0&to=0,0", "", `"reachable":false`, routeOf(0, nil)},
		"invalid, by a smaller tolerance": {"check", lineString("[0,0],[0.0005,0.000005]"), "off-network",
			checking(0.1, feature.Point{}, feature.Point{X: 0.0005, Y: 0.000005})},
		"invalid, by another line": {"check", lineString("[0,0],[0.001,0]"), "wrong-way", checking(1, east, feature.Point{})},
		"valid, by another line":   {"check", lineString("[0.001,0],[0,0]"), `"valid":true`, checking(1, feature.Point{}, east)},
	} {
		for _, thorough := range []bool{false, true} {
			q := parsePosted(t, c.request, c.body)
			lying := withWalk(q, func(w *walk) {
				n, _, _ := w.openRoads("")
				w.collection(func() {
					if check, ok := q.question.(*checkQuestion); thorough && ok {
						routing.On(w.r, n).Check(check.line, float64(check.tolerance))
					} else if thorough {
						t := snapEnds(w, n)
						routing.On(w.r, n).Route(t.from, t.to, func(s network.Segment, _ bool) { s.Road(w.r); s.Points(w.r) })
					}
					c.lie(w, n)
				})
			})
			lie := s.prove(t, lying)
			if claim, _, err := s.verify(lying, lie); err != nil && !thorough || !strings.Contains(string(lie), c.claims) {
				t.Fatalf("%s: the lie is not consistent: %v, %v", name, claim, err)
			}
			if _, _, err := s.verify(q, lie); err == nil {
				t.Errorf("%s: accepted", name)
			}
		}
	}
}

// snapEnds snaps the ends of the route that a liar was asked for.
func snapEnds(w *walk, n *network.Network) trip {
	asked := w.q.question.(liar).question.(*routeQuestion)
	t := trip{Network: n}
	t.from, _ = routing.On(w.r, n).SnapToJunction(asked.from.Point, 1)
	t.to, _ = routing.On(w.r, n).SnapToJunction(asked.to.Point, 1)
	return t
}

func TestCheckRefusals(t *testing.T) {
	line := lineString("[0,0],[1,1]")
	for _, c := range [][3]string{
		{"check", "", `"body" is missing`},
		{"route?from=0,0&to=1,1", line, `"body" is not taken`},
		{"check?tolerance=50.1", line, "from 0 to 50"},
		{"check?tolerance=-1", line, "from 0 to 50"},
		{"check?tolerance=NaN", line, "not a finite number"},
		{"check?tolerance=1,2", line, "wrong form"},
		{"check", line + line, "more text follows"},
		{"check", line[:20], "cut short"},
		{"check", `{"coordinates":[],` + line[1:], "cannot be read"},
		{"check", `{"a":` + strings.Repeat("[", 106) + strings.Repeat("]", 106) + "," + line[1:], "too deep"},
		{"check", "[[0,0],[1,1]]", "no GeoJSON geometry"},
		{"check", `{"type":"Feature","geometry":null}`, "no GeoJSON geometry"},
		{"check", `{"type":"Feature","geometry":"_p~iF~ps|U"}`, "encoded polyline"},
		{"check", `{"type":"FeatureCollection","features":[]}`, `of type "FeatureCollection"`},
		{"check", `{"type":"LineString"}`, "fewer than two"},
		{"check", lineString("[0,0]"), "fewer than two"},
		{"check", lineString("[0,0],[1]"), "[1] at index 1"},
		{"check", lineString("[0,0],[1,null]"), "at index 1"},
		{"check", lineString(`[0,0],"1,1"`), "at index 1"},
		{"check", lineString("[[0,0],[1,1]],[1,1]"), "at index 0"},
		{"check", lineString("[0,0],[40,116]"), "latitude outside"},
		{"check", lineString(strings.Repeat("[0,0],", maxCoordinates) + "[0,0]"), "more than 50000"},
	} {
		_, err := Parse("/collections/it/network/"+c[0], []byte(c[1]))
		if !errors.As(err, new(*ParamError)) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s %.80s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
	for given, want := range map[string]string{"check?tolerance=1.0": "check", "check?tolerance=-0": "check?tolerance=0"} {
		if got := Canonical(parsePosted(t, given, line)); !strings.HasSuffix(got, "/"+want) {
			t.Errorf("%s is spelled %s", given, got)
		}
	}
}
