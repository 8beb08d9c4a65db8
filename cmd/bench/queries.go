//go:build linux

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A query is one kind of question in the words of both servers, each of which takes the same numbers.
type query struct {
	name, request, sql string
	numbers            func(*layer, *rand.Rand) []any
	// sameRows says that the peer gives a row for each feature, which the benchmark then checks.
	sameRows bool
}

// A body stands alone in place of a question's numbers. It is posted to gisd, and is the peer's one parameter.
type body string

// bodyOf splits a question into what fills the request and what is posted.
func bodyOf(question []any) (numbers []any, posted []byte) {
	if text, ok := question[0].(body); ok {
		return nil, []byte(text)
	}
	return question, nil
}

const (
	first   = "ST_Point($1, $2, 4326)"
	second  = "ST_Point($3, $4, 4326)"
	segment = "ST_MakeLine(" + first + ", " + second + ")"
	// A ray is a segment to the peer. Ten times the step leaves few without a hit.
	ray = "ST_MakeLine(" + first + ", ST_Point($1 + 10 * ($3 - $1), $2 + 10 * ($4 - $2), 4326))"

	inBox = "SELECT fid, properties, ST_AsGeoJSON(geom) FROM points WHERE geom && ST_MakeEnvelope($1, $2, $3, $4, 4326)"

	// The subquery makes the peer parse the text once.
	shape = "(SELECT ST_GeomFromGeoJSON($1::text))"

	graph = "'SELECT id, source, target, cost, cost AS reverse_cost FROM segments'"
	start = "(SELECT id FROM junctions ORDER BY geom <-> " + first + " LIMIT 1)"
	end   = "(SELECT id FROM junctions ORDER BY geom <-> " + second + " LIMIT 1)"
)

const (
	byName   = "look-up by property"
	byRadius = "near, within 10 km"
)

// suits reports whether to put the query to a layer.
func (q query) suits(l *layer) bool {
	if !strings.Contains(q.name, *onlyQuery) {
		return false
	}
	switch q.name {
	case byName:
		return l.named // as generated features are
	case byRadius:
		return l.extent.E-l.extent.W > 5 // degrees; in a town, that radius takes in more than one answer holds
	}
	return true
}

var queries = map[feature.PartKind][]query{
	feature.Shell: {
		{"locate", "locate?skipGeometry=true&point=%v,%v",
			"SELECT fid, properties FROM pieces WHERE ST_Intersects(geom, " + first + ")", onePlace, true},
		{"crossings", "crossings?skipGeometry=true&from=%v,%v&to=%v,%v",
			"SELECT DISTINCT fid, properties FROM outlines WHERE ST_Intersects(geom, " + segment + ")", oneStep, true},
		{"ray", "ray?skipGeometry=true&from=%v,%v&toward=%v,%v",
			"SELECT fid, properties, ST_AsGeoJSON(hit) FROM (SELECT fid, properties, ST_ClosestPoint(ST_Intersection(geom, " + ray + "), " + first +
				") AS hit FROM (SELECT * FROM outlines WHERE ST_Intersects(geom, " + ray + ") ORDER BY geom <-> " + first +
				" LIMIT 2) near) hits ORDER BY hit <-> " + first + " LIMIT 1", oneStep, false},
		{"intersects", "intersects?skipGeometry=true",
			"SELECT DISTINCT fid, properties FROM pieces WHERE ST_Intersects(geom, " + shape + ")", dodecagon, true},
		{byRadius, "near?skipGeometry=true&meters=10000&point=%v,%v",
			"SELECT fid, properties, min(ST_Distance(geog, " + first + "::geography, false)) AS meters FROM pieces WHERE ST_DWithin(geog, " +
				first + "::geography, 10000, false) GROUP BY fid, properties ORDER BY meters", onePlace, true},
		{"locate 5,000 points", "locate?skipGeometry=true",
			"SELECT fid, properties, array_agg(p.path[1]) FROM ST_Dump(" + shape + ") p JOIN pieces ON ST_Intersects(pieces.geom, p.geom) " +
				"GROUP BY fid, properties", batch, true},
	},
	feature.Points: {
		{"box of 100", "items?limit=10000&bbox=%v,%v,%v,%v", inBox, boxOfHundred, true},
		{"box of fixed size", "items?limit=10000&bbox=%v,%v,%v,%v", inBox, boxOfFixedSize, true},
		{"nearest 5", "nearest?k=5&point=%v,%v",
			"SELECT fid, properties, ST_AsGeoJSON(geom), geog <-> " + first + "::geography AS meters FROM points ORDER BY meters LIMIT 5", onePlace, true},
		{"intersects", "intersects?limit=10000",
			"SELECT fid, properties, ST_AsGeoJSON(geom) FROM points WHERE ST_Intersects(geom, " + shape + ")", dodecagon, true},
		{byRadius, "near?meters=10000&point=%v,%v",
			"SELECT fid, properties, ST_AsGeoJSON(geom), geog <-> " + first + "::geography AS meters FROM points WHERE ST_DWithin(geog, " +
				first + "::geography, 10000, false) ORDER BY meters", onePlace, true},
		{byName, "items?filter=name%%3D%%27place+%v%%27",
			"SELECT fid, properties, ST_AsGeoJSON(geom) FROM points WHERE name = 'place ' || $1::text", oneName, true},
	},
	feature.Line: {
		{"route", "network/route?from=%v,%v&to=%v,%v",
			"SELECT r.edge, r.agg_cost, ST_AsGeoJSON(s.geom) FROM pgr_bdDijkstra(" + graph + ", " + start + ", " + end +
				") r JOIN segments s ON s.id = r.edge ORDER BY r.seq", twoPlaces, false},
		{"connected", "network/connected?from=%v,%v&to=%v,%v",
			"SELECT count(DISTINCT component) = 1 FROM pgr_connectedComponents(" + graph + ") WHERE node IN (" + start + ", " + end + ")", twoPlaces, false},
	},
}

func onePlace(l *layer, rng *rand.Rand) []any {
	p := l.place(rng)
	return []any{p.X, p.Y}
}

func twoPlaces(l *layer, rng *rand.Rand) []any { return append(onePlace(l, rng), onePlace(l, rng)...) }

func oneStep(l *layer, rng *rand.Rand) []any {
	for {
		a := l.place(rng)
		if b := l.near(a, rng); a != b {
			return []any{a.X, a.Y, b.X, b.Y}
		}
	}
}

func oneName(l *layer, rng *rand.Rand) []any { return []any{1 + rng.IntN(l.vertices)} }

// dodecagon is a polygon that spans a two-hundredth of the layer's width.
func dodecagon(l *layer, rng *rand.Rand) []any {
	const corners = 12
	centre, radius := l.place(rng), (l.extent.E-l.extent.W)/400
	var ring []byte
	for i := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%corners) / corners)
		ring = appendPosition(ring, max(-180, min(180, centre.X+radius*cos)), max(-90, min(90, centre.Y+radius*sin)))
		ring = append(ring, ',')
	}
	return []any{body(fmt.Sprintf(`{"type":"Polygon","coordinates":[[%s]]}`, ring[:len(ring)-1]))}
}

func batch(l *layer, rng *rand.Rand) []any {
	var positions []byte
	for range 5000 {
		p := l.place(rng)
		positions = appendPosition(positions, p.X, p.Y)
		positions = append(positions, ',')
	}
	return []any{body(fmt.Sprintf(`{"type":"MultiPoint","coordinates":[%s]}`, positions[:len(positions)-1]))}
}
