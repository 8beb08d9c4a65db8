package query

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func newRoadSite(t testing.TB, features []feature.Feature) *site {
	s := &site{memory: new(hashdag.Memory)}
	link, report, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{Network: true})
	if err != nil {
		t.Fatal(err)
	}
	s.report = report
	s.sign(t, link)
	return s
}

type place = [2]float64

// randomRoads draws roads through few places, so that they loop, double each
// other and cross themselves. Their kinds are more than have a bit.
func randomRoads(random *rand.Rand, places, count int) (features []feature.Feature) {
	for id := range count {
		var lines []string
		for range 1 + random.IntN(8)/7 {
			var positions []string
			for range 2 + random.IntN(3)*random.IntN(2) {
				at := random.IntN(places)
				positions = append(positions, fmt.Sprintf("[%d,%d%s]", at%5-2, at/5, []string{"", ",7"}[id%2]))
			}
			lines = append(lines, "["+strings.Join(positions, ",")+"]")
		}
		properties := []string{`null`, `{"highway":null}`, `{"highway":"%d"}`, `{"a":{"highway":1},"highway":[%d]}`, `{"highway":"%070d"}`}[random.IntN(5)]
		features = append(features, feature.Feature{
			ID: fmt.Append(nil, id), Properties: []byte(strings.Split(fmt.Sprintf(properties, id+1), "%!")[0]),
			Geometry: fmt.Appendf(nil, `{"coordinates":[%s],"type":"MultiLineString"}`, strings.Join(lines, ",")),
		})
	}
	return features
}

// An atlas is a network by its definition.
type atlas struct {
	junctions []place
	segments  []stretch
}

type stretch struct {
	id, kind  string
	u, v      int
	positions [][]float64
}

func newAtlas(features []feature.Feature) (a atlas) {
	var lines []stretch
	visits := map[place]int{}
	for _, f := range features {
		var geometry struct{ Coordinates [][][]float64 }
		var properties struct{ Highway json.RawMessage }
		_, _ = json.Unmarshal(f.Geometry, &geometry), json.Unmarshal(f.Properties, &properties)
		for _, line := range geometry.Coordinates {
			if line = slices.CompactFunc(line, slices.Equal); len(line) > 1 {
				lines = append(lines, stretch{id: string(f.ID), kind: string(properties.Highway), positions: line})
				for _, p := range append(slices.Clone(line), line[0], line[len(line)-1]) {
					if visits[place(p)]++; visits[place(p)] == 2 {
						a.junctions = append(a.junctions, place(p))
					}
				}
			}
		}
	}
	for _, line := range lines {
		for from, to := 0, 1; to < len(line.positions); to++ {
			if v := slices.Index(a.junctions, place(line.positions[to])); v >= 0 {
				u := slices.Index(a.junctions, place(line.positions[from]))
				a.segments, from = append(a.segments, stretch{line.id, line.kind, u, v, line.positions[from : to+1]}), to
			}
		}
	}
	return a
}

// joined reports whether a path of more than one segment avoids x and y.
func (a atlas) joined(u, v, x, y int) bool {
	reached := 1 << u
	for before := 0; before != reached; {
		before = reached
		for _, s := range a.segments {
			ends := 1<<s.u | 1<<s.v
			if ends&reached != 0 && ends != 1<<u|1<<v && s.u != x && s.u != y && s.v != x && s.v != y {
				reached |= ends
			}
		}
	}
	return reached>>v&1 == 1
}

// ways counts, up to 3, the routes that share only their ends, by Menger's theorem.
func (a atlas) ways(u, v int) int {
	ways := 3
	for x := -1; x < len(a.junctions) && u != v; x++ {
		for y := -1; y <= x; y++ {
			if lost := min(x+1, 1) + min(y+1, 1); lost < ways && x != u && x != v && y != u && y != v && !a.joined(u, v, x, y) {
				ways = lost
			}
		}
	}
	for _, s := range a.segments {
		if s.u == u && s.v == v || s.u == v && s.v == u {
			ways++
		}
	}
	return min(ways, 3)
}

type networkResult struct {
	Connected, Biconnected, Triconnected bool
	From, To                             *place
	FromMeters                           float64 `json:"from_meters"`
	Meters                               float64
	Segments                             int
	Kinds                                []json.RawMessage
	Separator                            struct {
		Junction *place
		Segment  json.RawMessage
	}
}

func (s *site) askRoads(t testing.TB, route string, from, to place) (r networkResult, c *Claim) {
	t.Helper()
	name, more, _ := strings.Cut(route, "?")
	c = s.ask(t, fmt.Sprintf("network/%s?from=%s&to=%s&%s", name, formatNumbers(from[:]...), formatNumbers(to[:]...), more))[0]
	if err := json.Unmarshal(c.Result, &r); err != nil {
		t.Fatal(err)
	}
	if canonical, _, _ := feature.AppendCanonical(nil, c.Result); !bytes.Equal(canonical, c.Result) {
		t.Fatalf("%s is not canonical", c.Result)
	}
	return r, c
}

func haversine(p, q []float64) float64 {
	sin2 := func(degrees float64) float64 { return math.Pow(math.Sin(degrees*math.Pi/360), 2) }
	return 2 * 6371008.8 * math.Asin(math.Sqrt(sin2(p[1]-q[1])+math.Cos(p[1]*math.Pi/180)*math.Cos(q[1]*math.Pi/180)*sin2(p[0]-q[0])))
}

// follow returns the segments that features are, which must lead from u to v.
func (a atlas) follow(t *testing.T, features []feature.Feature, u, v int) (path []stretch) {
	for _, f := range features {
		var line struct{ Coordinates [][]float64 }
		_ = json.Unmarshal(f.Geometry, &line)
		back := slices.Clone(line.Coordinates)
		slices.Reverse(back)
		i := slices.IndexFunc(a.segments, func(s stretch) bool {
			return s.id == string(f.ID) && (s.u == u && slices.EqualFunc(s.positions, line.Coordinates, slices.Equal) ||
				s.v == u && slices.EqualFunc(s.positions, back, slices.Equal))
		})
		if i < 0 {
			t.Fatalf("%s is no segment from %v", f.AppendJSON(nil), a.junctions[u])
		}
		path, u = append(path, a.segments[i]), a.segments[i].u+a.segments[i].v-u
	}
	if u != v {
		t.Fatalf("the segments end at %v, not %v", a.junctions[u], a.junctions[v])
	}
	return path
}

func (a atlas) tryPath(t *testing.T, s *site, u, v int) {
	r, claim := s.askRoads(t, "path", a.junctions[u], a.junctions[v])
	for _, other := range []string{"path?summary=true", "path?skipGeometry=true"} {
		if _, c := s.askRoads(t, other, a.junctions[u], a.junctions[v]); !bytes.Equal(c.Result, claim.Result) {
			t.Fatalf("%s gives %s, not %s", other, c.Result, claim.Result)
		}
	}
	if r.Connected != (a.ways(u, v) > 0) {
		t.Fatalf("%s", claim.Result)
	} else if !r.Connected {
		return
	}
	meters, kinds := 0.0, []string(nil)
	for _, segment := range a.follow(t, claim.Features, u, v) {
		for i, p := range segment.positions[1:] {
			meters += haversine(segment.positions[i], p)
		}
		if segment.kind != "" && segment.kind != "null" {
			kinds = append(kinds, segment.kind)
		}
	}
	slices.Sort(kinds)
	if fmt.Sprintf("%s", r.Kinds) != fmt.Sprint(slices.Compact(kinds)) || r.Segments != len(claim.Features) || math.Abs(r.Meters-meters) > 0.001*float64(r.Segments) {
		t.Fatalf("%s, want %v m and %v", claim.Result, meters, kinds)
	}
}

func (a atlas) tryPair(t *testing.T, s *site, u, v int) (ways int) {
	ways, from, to := a.ways(u, v), a.junctions[u], a.junctions[v]
	one, _ := s.askRoads(t, "connected", from, to)
	two, claim := s.askRoads(t, "biconnected", from, to)
	three, _ := s.askRoads(t, "triconnected", from, to)
	if one.Connected != (ways >= 1) || two.Connected != (ways >= 1) || two.Biconnected != (ways >= 2) || three.Triconnected != (ways >= 3) || *one.From != from || *one.To != to {
		t.Fatalf("%v to %v has %d ways in %v: got %+v, %+v, %+v", from, to, ways, a.segments, one, two, three)
	}
	switch cut := two.Separator; {
	case ways != 1 && (cut.Junction != nil || cut.Segment != nil),
		ways == 1 && cut.Junction == nil && string(cut.Segment) != a.follow(t, claim.Features, u, v)[0].id,
		cut.Junction != nil && (*cut.Junction == from || *cut.Junction == to || a.joined(u, v, slices.Index(a.junctions, *cut.Junction), -1)):
		t.Fatalf("%v: wrong separator in %s", a.segments, claim.Result)
	}
	return ways
}

func TestConnectivityOfAllPairsAgainstTheDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var seen [4]int
	for round := range 2000 {
		places, roads := 2+random.IntN(9), 1+random.IntN(10)
		if round%500 == 0 {
			places, roads = 20, 20*(1+round/500)
		}
		features := randomRoads(random, places, roads)
		s, a := newRoadSite(t, features), newAtlas(features)
		if want := fmt.Sprintf("network: %d junction", len(a.junctions)); !strings.HasPrefix(s.report.Notices[0], want) {
			t.Fatalf("%q, want %q", s.report.Notices[0], want)
		}
		for u := range a.junctions {
			for v := range u + 1 {
				if u != v || u == 0 {
					seen[a.tryPair(t, s, u, v)]++
				}
			}
			a.tryPath(t, s, u, random.IntN(len(a.junctions)))
		}
	}
	if slices.Min(seen[:]) < 500 {
		t.Errorf("pairs by their number of ways: %v", seen)
	}
}

func TestSnappingFindsTheNearestJunction(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	features := randomRoads(random, 60, 30)
	s, a := newRoadSite(t, features), newAtlas(features)
	for range 200 {
		at := place{random.Float64()*8 - 4, random.Float64()*14 - 1}
		want := slices.MinFunc(a.junctions, func(p, q place) int { return int(1e3 * (haversine(p[:], at[:]) - haversine(q[:], at[:]))) })
		if r, _ := s.askRoads(t, "connected", at, at); *r.From != want || math.Abs(r.FromMeters-haversine(at[:], want[:])) > 0.001 {
			t.Fatalf("%v snaps to %v, %v m away; want %v", at, *r.From, r.FromMeters, want)
		}
	}
	// The two sides of the antimeridian are one place on the sphere, and two junctions.
	s = newRoadSite(t, []feature.Feature{numbered(1, []byte(`{"coordinates":[[[179,0],[180,0]],[[-180,0],[-179,0]]],"type":"MultiLineString"}`))})
	if r, _ := s.askRoads(t, "connected", place{180, 0}, place{-180, 0}); r.Connected || r.From[0] != 180 || r.To[0] != -180 {
		t.Errorf("got %+v", r)
	}
}

func TestLayersWithoutRoads(t *testing.T) {
	point := []feature.Feature{numbered(1, []byte(`{"coordinates":[1,1],"type":"Point"}`))}
	for _, route := range []string{"connected", "biconnected", "triconnected", "path"} {
		if _, c := newSite(t, point).askRoads(t, route, place{}, place{1, 1}); string(c.Result) != `{"missing":"network"}` {
			t.Errorf("%s, no network: %s", route, c.Result)
		}
		if r, c := newRoadSite(t, point).askRoads(t, route, place{}, place{1, 1}); r.From != nil || r.To != nil || bytes.Contains(c.Result, []byte("true")) {
			t.Errorf("%s, no roads: %s", route, c.Result)
		}
	}
}

// Every lie here is made of honestly hashed nodes.
func TestLiesAboutRoads(t *testing.T) {
	features := randomRoads(rand.New(rand.NewPCG(7, 8)), 30, 18)
	s, a := newRoadSite(t, features), newAtlas(features)
	var queries []*Query
	var answers [][]byte
	for i := range 40 {
		from, to := a.junctions[i/4%len(a.junctions)], a.junctions[(i/4*7+1)%len(a.junctions)]
		route := []string{"connected", "biconnected", "triconnected", "path"}[i%4]
		queries = append(queries, parse(t, "network/"+route+"?from="+formatNumbers(from[:]...)+"&to="+formatNumbers(to[:]...)))
		answers = append(answers, s.prove(t, queries[i]))
	}
	proofAt := func(answer []byte) int { return bytes.LastIndex(answer, []byte(`"proof":`)) }
	closed := newRoadSite(t, features[1:])
	for i, q := range queries {
		truth := s.ask(t, q.request)[0]
		for _, other := range answers {
			s.mustReject(t, q, truth, other, "another answer")
			s.mustReject(t, q, truth, slices.Concat(other[:proofAt(other)], answers[i][proofAt(answers[i]):]), "another answer's content")
			s.mustReject(t, q, truth, slices.Concat(answers[i][:proofAt(answers[i])], other[proofAt(other):]), "another answer's proof")
		}
		lies := [][]byte{closed.prove(t, q)}
		var document map[string]any
		_ = json.Unmarshal(answers[i], &document)
		add := func() {
			lie, _ := json.Marshal(document)
			lies = append(lies, lie)
		}
		mutations(document, add)
		// A segment drawn backwards hashes the same, and must still be refused.
		for _, f := range document["features"].([]any) {
			line := f.(map[string]any)["geometry"].(map[string]any)["coordinates"].([]any)
			slices.Reverse(line)
			add()
			slices.Reverse(line)
		}
		for _, lie := range lies {
			if _, _, err := s.verify(q, lie); err == nil {
				t.Fatalf("%s: accepted %.300s", q.request, lie)
			}
		}
	}
}
