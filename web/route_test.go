package web

import (
	"bytes"
	"encoding/json"
	"errors"
	goflag "flag"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/web/internal/api"
)

const checkRoads = "/collections/roads/network/check"

func siteOfRoads(t testing.TB, roads []feature.Feature) *site {
	s := newSite(t)
	must(s.Publish(t.Context(), "roads", roads, source.Options{Network: true}))
	return s
}

// randomRoute asks for the way between the starts of two roads.
func randomRoute(rng *rand.Rand, roads []feature.Feature) string {
	start := func() feature.Point {
		return must(feature.ParseShape(roads[rng.IntN(len(roads))].Geometry)).Parts[0].Points[0]
	}
	from, to := start(), start()
	return fmt.Sprintf("/collections/roads/network/route?from=%v,%v&to=%v,%v", from.X, from.Y, to.X, to.Y)
}

// asRouter draws a route as one line with six decimals, where each junction comes twice.
func asRouter(route *geoauth.Answer) []byte {
	var line [][2]float64
	for _, f := range route.Features {
		for _, p := range must(feature.ParseShape(f.Geometry)).Parts[0].Points {
			line = append(line, [2]float64{math.Round(p.X*1e6) / 1e6, math.Round(p.Y*1e6) / 1e6})
		}
	}
	return must(json.Marshal(object{"type": "LineString", "coordinates": line}))
}

func TestShortestRoutesCheckAsShortest(t *testing.T) {
	roads, rng := sample("gothenburg"), rand.New(rand.NewPCG(1, 1))
	s := siteOfRoads(t, roads)
	client := geoauth.Client{Mirrors: []string{s.listen()}, Trust: s.trust}
	type result struct {
		Valid    bool
		Meters   float64
		Shortest float64 `json:"shortest_meters"`
	}
	for checked := 0; checked < 40; {
		route := s.ask(randomRoute(rng, roads))
		if len(route.Features) == 0 {
			continue
		}
		checked++
		var want, got result
		must(0, json.Unmarshal(route.Result, &want))
		must(0, json.Unmarshal(must(client.Ask(t.Context(), must(geoauth.ParseQuery(checkRoads, asRouter(route))))).Result, &got))
		if got != (result{true, want.Meters, want.Meters}) {
			t.Errorf("%s is %v m, but checks as %+v", route.Query, want.Meters, got)
		}
	}
}

func TestThePostedLineIsPartOfTheQuestion(t *testing.T) {
	road := feature.Feature{ID: []byte("1"), Properties: []byte("null"), Geometry: []byte(`{"coordinates":[[0,0],[0,1]],"type":"LineString"}`)}
	s := siteOfRoads(t, []feature.Feature{road})
	mine, other := []byte(`{"type": "LineString", "coordinates": [[0, 0], [0, 0.50]]}`), []byte(`{"coordinates":[[0,0],[0,0.6]],"type":"LineString"}`)
	q := must(geoauth.ParseQuery(checkRoads, mine))
	post := func(body []byte) []byte { return s.do(http.MethodPost, checkRoads, bytes.NewReader(body)).Body.Bytes() }
	must(geoauth.Verify(post(mine), q, s.trust))
	if _, err := geoauth.Verify(post(other), q, s.trust); !errors.Is(err, geoauth.ErrOtherQuestion) {
		t.Errorf("the answer for another line: %v", err)
	}
	if _, err := geoauth.Verify(bytes.Replace(post(other), other, mine, 1), q, s.trust); !errors.Is(err, geoauth.ErrAltered) {
		t.Errorf("that answer under this line: %v", err)
	}
	if w := s.get(checkRoads); w.Code != http.StatusBadRequest || decode[problem](w).Parameter != "body" {
		t.Errorf("without a line: %d %s", w.Code, w.Body)
	}
	if w := s.do(http.MethodPost, checkRoads, strings.NewReader(strings.Repeat(" ", api.MaxQueryBody+1))); w.Code != http.StatusRequestEntityTooLarge {
		t.Errorf("too long a body: %d %s", w.Code, w.Body)
	}
}

var roadsFile = goflag.String("roads", "", "a `FILE` of lines for BenchmarkRouting, in place of the sample")

func BenchmarkRouting(b *testing.B) {
	roads, rng := sample("gothenburg"), rand.New(rand.NewPCG(1, 1))
	if *roadsFile != "" {
		file := must(os.Open(*roadsFile))
		defer file.Close()
		roads = must(ingest.Read(file, ingest.Options{})).Features
	}
	s, profiles := newSite(b), new(source.Profiles)
	must(0, profiles.Add("car"))
	must(s.Publish(b.Context(), "roads", roads, source.Options{Network: true, NoTiles: true, Profiles: profiles}))
	snap := must(s.Store.Current())
	defer snap.Release()
	var routes, checks, quickest []*geoauth.Query
	for range 300 {
		route := s.ask(randomRoute(rng, roads))
		quickest = append(quickest, must(geoauth.ParseQuery(route.Query.String()+"&profile=car", nil)))
		if routes = append(routes, route.Query); len(route.Features) > 0 {
			checks = append(checks, must(geoauth.ParseQuery(checkRoads, asRouter(route))))
		}
	}
	for i, queries := range [][]*geoauth.Query{routes, checks, quickest} {
		name := []string{"route", "check", "quickest"}[i]
		var answers [][]byte
		var sizes []int
		for _, q := range queries {
			answer := must(snap.Answer(nil, q, nil)).Body
			answers, sizes = append(answers, answer), append(sizes, must(geoauth.Verify(answer, q, s.trust)).ProofSize)
		}
		slices.Sort(sizes)
		b.Run(name+"/prove", func(b *testing.B) {
			var answer []byte
			for i := 0; b.Loop(); i++ {
				answer = must(snap.Answer(answer[:0], queries[i%len(queries)], nil)).Body
			}
			b.ReportMetric(float64(sizes[len(sizes)/2]), "median-proof-B")
		})
		b.Run(name+"/verify", func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				must(geoauth.Verify(answers[i%len(queries)], queries[i%len(queries)], s.trust))
			}
		})
	}
}
