package vectors_test

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

// road joins near places, so there are equal lengths, parallel roads, loops, bridges and islands.
func (l lattice) road(id int) feature.Feature {
	i, j := l.IntN(l.side), l.IntN(l.side)
	a, b := l.at(i, j), [...]point{l.at(i+1, j), l.at(i, j+1), l.at(i+1, j+1)}[l.IntN(3)]
	bend := point{a[0] + l.step[0]*l.Float64(), a[1] + l.step[1]*l.Float64()}
	line := [][]point{{a, b}, {b, a}, {a, b}, {a, bend, b}, {a, b, l.at(i+1, j+2)}, {a, bend, {bend[0], a[1]}, a}}[l.IntN(6)]
	// There are more kinds than have a bit of their own.
	kind := []any{nil, 7, "\uFF5E", "\U0001F600", "a", "a b", fmt.Sprint("kind", id%40), fmt.Sprint("kind", id%40)}[l.IntN(8)]
	return newFeature(id, object{"highway": kind, "oneway": []any{"yes", "-1", "no", nil, nil, nil, nil}[l.IntN(7)]}, "LineString", line)
}

func (l lattice) roads(n int) (features []feature.Feature) {
	for id := range n {
		features = append(features, l.road(id))
	}
	return features
}

// trips asks every question of a network, and checks the routes that it gives, spoiled and not.
func (x *site) trips(layer string, l lattice, rounds int) {
	var all []question
	for range rounds {
		near := l.line(2)
		ends := [][]point{{l.place(), l.place()}, near}[l.IntN(2)]
		trip := fmt.Sprintf("?from=%v&to=%v&skipGeometry=%t", ends[0], ends[1], l.IntN(4) == 0)
		for _, query := range []string{"connected", "biconnected", "triconnected", "route"} {
			all = append(all, ask(layer, "/network/%s%s", query, trip))
		}
		all = append(all, ask(layer, "/network/path%s&summary=%t", trip, l.IntN(3) == 0))

		line := []point{ends[0], ends[1]}
		segments, _ := x.answer(ask(layer, "/network/route?from=%v&to=%v", ends[0], ends[1])).json["features"].([]any)
		for i, segment := range segments {
			if i == 0 {
				line = nil
			}
			line = append(line, positions(segment.(object)["geometry"])...)
		}
		for range 2 {
			q := ask(layer, "/network/check?tolerance=%v", []float64{0, 0.5, 1, 1, 8, 50}[l.IntN(6)])
			body := object{"type": "LineString", "coordinates": l.spoil(slices.Compact(slices.Clone(line)))}
			q.body = string(marshal([]object{body, {"type": "Feature", "properties": nil, "geometry": body}}[l.IntN(2)]))
			all = append(all, q)
		}
	}
	x.cover(layer, all)
}

func (l lattice) spoil(line []point) []point {
	if len(line) == 1 {
		return append(line, line[0])
	}
	along := func(a, b point) point {
		t := l.Float64()
		return point{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])}
	}
	last := len(line) - 1
	switch l.IntN(7) {
	case 0:
		slices.Reverse(line)
	case 1:
		line[l.IntN(len(line))] = l.place()
	case 2:
		line[0], line[last] = along(line[0], line[1]), along(line[last-1], line[last])
	case 3:
		return []point{along(line[0], line[1]), along(line[0], line[1]), along(line[0], line[1])}
	case 4:
		for i, p := range line {
			line[i] = along(p, point{p[0] + 5e-6, p[1] - 5e-6})
		}
	case 5:
		return []point{line[0], line[last]}
	}
	return line
}

func (s *suite) networks() {
	x, network := s.newSite(), source.Options{Network: true}
	village, town := lattice{s, point{7.41, 43.72}, point{0.001, 0.001}, 4}, lattice{s, point{0, 0}, point{0.0005, 0.0005}, 12}
	x.publish("plain", village.roads(3), source.Options{})
	x.trips("plain", village, 1)
	x.publish("roadless", nil, network)
	x.trips("roadless", village, 1)
	x.publish("bridge", []feature.Feature{newFeature("only", nil, "LineString", []point{{0, 0}, {1, 0}})}, network)
	x.cover("bridge", []question{ask("bridge", "/network/biconnected?from=0,0&to=1,0"), ask("bridge", "/network/biconnected?from=1,0&to=0,0")})
	x.publish("village", village.roads(24), network)
	x.trips("village", village, 20)
	x.publish("town", town.roads(330), network)
	x.trips("town", town, 20)

	// Junctions with this many roads are not contracted, so the hierarchy has a core, and suburbs below it.
	dense := lattice{s, town.at(11, 11), town.step, 4}.roads(40)
	for a := range 13 * 13 {
		for b := range a {
			dense = append(dense, newFeature(len(dense), nil, "LineString", []point{town.at(a/13, a%13), town.at(b/13, b%13)}))
		}
	}
	x.publish("dense", dense, network)
	for range 6 {
		truths := x.cover("dense", []question{ask("dense", "/network/route?from=%v&to=%v", town.at(s.IntN(16), 11+s.IntN(5)), town.at(11+s.IntN(5), s.IntN(16)))})
		x.markUnfinished(truths[0])
	}

	// Until the source catches up after an edit, routes are searched without a hierarchy.
	x.publish("edited town", town.roads(280), network)
	for round := range 6 {
		x.edit("edited town", town.roads(12), fmt.Sprint(100+round), fmt.Sprint(200+round))
	}
	x.trips("edited town", town, 15)
}

// markUnfinished signs an answer again with each mark that a source has put on a hierarchy with a core. Neither changes the walk.
func (x *site) markUnfinished(t truth) {
	const kindHierarchy = 80
	for _, mark := range []struct{ flags, end []byte }{{flags: []byte{2}}, {flags: []byte{0}, end: []byte{1}}} {
		nodes := t.rewrite(func(_ int, n *node) {
			if n.kind == kindHierarchy {
				n.payload = slices.Concat(mark.flags, n.payload[1:], mark.end)
			}
		})
		marked := t
		marked.reply = t.with("nodes", base64.StdEncoding.EncodeToString(nodes))
		if marked.root() == t.root() {
			x.t.Fatalf("%s opens no hierarchy", t.Request)
		}
		text, _, _ := strings.Cut(t.proof()["digest"].(string), "\n\n")
		signed := sign(strings.Replace(text, t.root(), marked.root(), 1)+"\n", x.Key)
		marked.Want = &want{Document: t.Want.Document, Version: t.Want.Version, ProofSize: len(nodes)}
		x.expect("", "an unfinished hierarchy", marked.vector, marked.with("digest", signed).bytes())
	}
}

// root returns the label of the proof's root, as a digest spells it.
func (t truth) root() string {
	opened := t.parse().opened
	return hex.EncodeToString(opened[len(opened)-1].label[:])
}

func positions(geometry any) []point {
	var line struct{ Coordinates []point }
	err := json.Unmarshal(marshal(geometry), &line)
	return must(line.Coordinates, err)
}
