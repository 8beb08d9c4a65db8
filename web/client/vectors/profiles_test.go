package vectors_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func withProfiles(texts ...string) source.Options {
	o := source.Options{Network: true, Profiles: new(source.Profiles)}
	for _, text := range texts {
		must(0, o.Profiles.Add(text))
	}
	return o
}

// restrictedRoads are those of roads, with speeds and with restrictions between those that meet.
func (l lattice) restrictedRoads(n int) []feature.Feature {
	roads := l.roads(n)
	lines := make([][]point, n)
	for id, f := range roads {
		lines[id] = positions(decode(f.Geometry))
	}
	for id, line := range lines {
		var restrictions []object
		for other := range lines {
			if via := line[l.IntN(len(line))]; slices.Contains(lines[other], via) && l.IntN(3) == 0 {
				restrictions = append(restrictions, object{"via": via, "to": other, "only": l.IntN(6) == 0})
			}
		}
		properties := object{"class": l.IntN(7), "oneway": decode(roads[id].Properties)["oneway"], "restrictions": restrictions}
		roads[id] = newFeature(id, properties, "LineString", line)
	}
	return roads
}

// journeys asks every question with ends that snap to roads, and checks routes with a profile.
func (x *site) journeys(layer string, l lattice, rounds int) {
	var all []question
	for range rounds {
		ends := [][]point{{l.place(), l.place()}, l.line(2)}[l.IntN(2)]
		if l.IntN(5) == 0 {
			ends[1] = point{ends[0][0] + l.step[0]/9, ends[0][1] - l.step[1]/7}
		}
		trip := fmt.Sprintf("?from=%v&to=%v", ends[0], ends[1])
		options := []string{"", "", "", "&skipGeometry=true", "&snapMeters=0", "&snapMeters=12.5"}[l.IntN(6)]
		other := []string{"connected", "biconnected", "triconnected", "path"}[l.IntN(4)]
		all = append(all,
			ask(layer, "/network/%s%s&snap=%s%s", other, trip, []string{"road", "road", "junction"}[l.IntN(3)], options),
			ask(layer, "/network/route%s&snap=road%s", trip, options),
			ask(layer, "/network/route%s&profile=van%s", trip, options))
		for _, by := range []string{"", "&profile=van"} {
			var line []point
			segments, _ := x.answer(ask(layer, "/network/route%s%s", trip, by)).json["features"].([]any)
			for _, segment := range segments {
				line = append(line, positions(segment.(object)["geometry"])...)
			}
			if line == nil {
				line = ends
			}
			body := geometryOf("LineString", l.spoil(slices.Compact(slices.Clone(line))))
			all = append(all, post(body, layer, "/network/check?profile=van&tolerance=%v", []float64{0, 1, 1, 8, 50}[l.IntN(5)]))
		}
	}
	x.cover("profiles, "+layer, all)
}

func (s *suite) profiles() {
	const van = `{"name": "van", "rules": [{"where": "class = 1", "kmh": 9, "oneway": false}, {"where": "class > 4", "kmh": 80}, {"where": "class > 0", "kmh": 30}]}`
	x, options := s.newSite(), withProfiles("foot", van)
	town, polar := lattice{s, point{7.41, 43.72}, point{0.0005, 0.0005}, 7}, lattice{s, point{170, 88.5}, point{2, 0.2}, 4}
	x.publish("town", town.restrictedRoads(120), options)
	x.journeys("town", town, 30)
	x.edit("town", town.restrictedRoads(12), "100", "101")
	x.journeys("town", town, 20)
	must(0, x.CatchUp(s.t.Context()))
	x.journeys("town", town, 5)
	x.publish("polar", polar.restrictedRoads(30), options)
	x.journeys("polar", polar, 6)
	x.publish("roadless", nil, options)
	x.journeys("roadless", town, 2)
	x.publish("without", town.roads(9), source.Options{Network: true})
	x.journeys("without", town, 1)
	x.cover("profiles", []question{
		ask("town", "/metadata"),
		ask("town", "/network/route?from=0,0&to=1,1&profile=bus"),
		ask("town", "/network/route?from=0,0&to=1,1&profile=foot"),
		ask("town", "/network/route?from=0,0&to=1,1&profile=foot&snapMeters=5"),
	})
	s.liesAboutProfiles()
}

// liesAboutProfiles answers for a van as another profile of the same layer would. Such a lie is made of signed nodes alone.
func (s *suite) liesAboutProfiles() {
	x := s.newSite()
	west, middle, east, north := point{-0.001, 0}, point{0, 0}, point{0.001, 0}, point{0, 0.001}
	x.publish("fork", []feature.Feature{
		newFeature("west", object{"restrictions": []object{{"via": middle, "to": "north"}}}, "LineString", []point{west, middle}),
		newFeature("north", nil, "LineString", []point{middle, north}),
		newFeature("east", object{"toll": true}, "LineString", []point{middle, east}),
		newFeature("round", object{"toll": true}, "LineString", []point{west, {-0.003, 0.003}, north}),
		newFeature("lane", nil, "LineString", []point{middle, {0.0005, -0.002}, east}),
	}, withProfiles(
		`{"name": "van", "rules": [{"where": "TRUE", "kmh": 30}]}`,
		`{"name": "reckless", "restrictions": false, "rules": [{"where": "TRUE", "kmh": 30}]}`,
		`{"name": "thrifty", "rules": [{"where": "toll IS NULL", "kmh": 30}]}`,
	))
	check := func(line ...point) question {
		return post(geometryOf("LineString", line), "fork", "/network/check?profile=van")
	}
	route := func(from, to point) question {
		return ask("fork", "/network/route?from=%v&to=%v&profile=van", from, to)
	}
	lie := func(group string, q question, liar, truly, falsely string) {
		t := x.answer(q)
		other := x.answer(question{strings.Replace(q.request, "van", liar, 1), q.body})
		if !bytes.Contains(t.Reply, []byte(truly)) || !bytes.Contains(other.Reply, []byte(falsely)) {
			s.t.Fatalf("%s: the truth is %s, and the lie %s", group, t.json["result"], other.json["result"])
		}
		s.expect("", group, t.vector, t.Reply)
		forgery := other.with("request", t.Request)
		s.expect(forged, group, t.vector, forgery.bytes())

		// With the nodes of the true walk too, none is missing.
		both, honest := other.parse(), t.parse()
		for _, n := range honest.opened {
			n.named = -1
		}
		graft(both.opened[len(both.opened)-1], honest.opened[len(honest.opened)-1])
		s.expect(forged, group+", with all nodes", t.vector, forgery.with("nodes", both.encode()).bytes())
	}
	for range 2 { // with hierarchies, and after an edit without
		lie("a slower route", route(west, east), "thrifty", `"meters":222.39`, `"id":"lane"`)
		lie("a route with a forbidden turn", route(west, north), "reckless", `"id":"east"`, `"meters":222.39`)
		lie("a forbidden turn called valid", check(west, middle, north), "reckless", "forbidden-turn", `"valid":true`)
		lie("a false closed", check(west, middle, east), "thrifty", `"valid":true`, `"closed"`)
		x.edit("fork", []feature.Feature{newFeature("island", nil, "LineString", []point{{1, 1}, {1, 2}})})
	}
}
