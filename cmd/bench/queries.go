//go:build linux

package main

import (
	"math"
	"math/rand/v2"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A query is one kind of question in the words of both servers, each of which takes the same numbers.
type query struct {
	name, request, sql string
	numbers            func(*layer, *rand.Rand) []any
	// sameRows says that the peer gives a row for each feature, which the benchmark then checks.
	sameRows bool
}

const (
	first   = "ST_Point($1, $2, 4326)"
	second  = "ST_Point($3, $4, 4326)"
	segment = "ST_MakeLine(" + first + ", " + second + ")"
	// A ray is a segment to the peer. Ten times the step leaves few without a hit.
	ray = "ST_MakeLine(" + first + ", ST_Point($1 + 10 * ($3 - $1), $2 + 10 * ($4 - $2), 4326))"

	graph = "'SELECT id, source, target, cost, cost AS reverse_cost FROM segments'"
	start = "(SELECT id FROM junctions ORDER BY geom <-> " + first + " LIMIT 1)"
	end   = "(SELECT id FROM junctions ORDER BY geom <-> " + second + " LIMIT 1)"
)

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
	},
	feature.Points: {
		{"box", "items?limit=10000&bbox=%v,%v,%v,%v",
			"SELECT fid, properties, ST_AsGeoJSON(geom) FROM points WHERE geom && ST_MakeEnvelope($1, $2, $3, $4, 4326)", boxOfHundred, true},
		{"nearest 5", "nearest?k=5&point=%v,%v",
			"SELECT fid, properties, ST_AsGeoJSON(geom), geog <-> " + first + "::geography AS meters FROM points ORDER BY meters LIMIT 5", onePlace, true},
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

// boxOfHundred holds 100 points if they are spread evenly.
func boxOfHundred(l *layer, rng *rand.Rand) []any {
	p := l.place(rng)
	side := math.Sqrt(100 * (l.extent.E - l.extent.W) * (l.extent.N - l.extent.S) / float64(l.vertices))
	return []any{p.X, p.Y, min(p.X+side, 180), min(p.Y+side, 90)}
}
