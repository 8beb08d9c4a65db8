package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

func withProfiles(texts ...string) Options {
	o := Options{Network: true, NoTiles: true, Profiles: new(Profiles)}
	for _, text := range texts {
		must(0, o.Profiles.Add(text))
	}
	return o
}

// resultOf proves and verifies a typed question.
func resultOf[R any](s *Source, question geoauth.Question[R]) (result R, answer *geoauth.Answer) {
	snap := must(s.Store.Current())
	defer snap.Release()
	q := must(geoauth.NewQuery(question))
	answer = must(geoauth.Verify(must(snap.Answer(nil, q, nil)).Body, q, geoauth.Trust{Keys: []geoauth.PublicKey{s.Key.Public()}}))
	must(0, json.Unmarshal(answer.Result, &result))
	return result, answer
}

func checkOf(profile string, line ...geoauth.Point) geoauth.Check {
	return geoauth.Check{Layer: "a", Profile: profile, Body: must(json.Marshal(map[string]any{"type": "LineString", "coordinates": line}))}
}

// lineOf joins the features of a route, with its parts in place of the first and the last.
func lineOf(route geoauth.RouteResult, answer *geoauth.Answer) (line []geoauth.Point) {
	for i, f := range answer.Features {
		var part geoauth.Part
		must(0, json.Unmarshal(f.Geometry, &part))
		if i == 0 && route.FirstPart != nil {
			part = *route.FirstPart
		} else if i == len(answer.Features)-1 && route.LastPart != nil {
			part = *route.LastPart
		}
		line = append(line, part.Coordinates...)
	}
	return slices.Compact(line)
}

func near(got *float64, want float64) bool { return got != nil && math.Abs(*got-want) < 0.03 }

func TestProfilesAgainstASearchOverTurns(t *testing.T) {
	s, ctx := newSource(t), t.Context()
	seen := map[string]int{}
	for seed := range uint64(12) {
		tw := &town{rand.New(rand.NewPCG(seed, 17)), 2 + int(seed%4), map[int]street{}}
		change := func(ids ...int) (features []feature.Feature) {
			for _, id := range ids {
				tw.build(id)
			}
			for _, id := range ids {
				features = append(features, tw.restrict(id))
			}
			return features
		}
		count := tw.side*tw.side + 2
		must(s.Publish(ctx, "a", change(tw.Perm(count)...), withProfiles("foot", vanProfile)))
		tw.compare(t, s, seen)
		for round := range 3 {
			delete(tw.streets, round)
			must(s.Edit(ctx, "a", change(3+tw.IntN(count-3), count+round), []string{fmt.Sprint(round)}, Options{}))
			tw.compare(t, s, seen)
		}
		must(0, s.CatchUp(ctx))
		tw.compare(t, s, seen)
	}
	for _, outcome := range []string{"reachable", "unreachable", "valid", "forbidden-turn", "wrong-way", "closed"} {
		if seen[outcome] < 10 {
			t.Errorf("too few cases: %v", seen)
		}
	}
}

func (tw *town) compare(t *testing.T, s *Source, seen map[string]int) {
	t.Helper()
	steps := tw.steps()
	var open []step
	for _, c := range slices.SortedFunc(maps.Keys(steps), func(a, b corner) int { return slices.Compare(a[:], b[:]) }) {
		open = append(open, slices.DeleteFunc(slices.Clone(steps[c]), func(s step) bool { return tw.fault(nil, s) > 0 })...)
	}
	somewhere := func() end {
		s := oneOf(tw.Rand, open...)
		return end{s.from, oneOf(tw.Rand, s.from, s.to)}
	}
	for range 12 {
		from, to := somewhere(), somewhere()
		want := tw.quickest(from, to)
		route, answer := resultOf(s, geoauth.Route{Layer: "a", From: from.point(), To: to.point(), Profile: "van"})
		if route.Reachable == math.IsInf(want, 1) || route.Reachable && !near(route.Seconds, want) {
			t.Fatalf("%v to %v: %s, want %v s in %+v", from, to, answer.Result, want, tw.streets)
		}
		seen[map[bool]string{true: "reachable", false: "unreachable"}[route.Reachable]]++
		if line := lineOf(route, answer); line != nil {
			got, checked := resultOf(s, checkOf("van", line...))
			if line[0] != *route.From || line[len(line)-1] != *route.To || !near(got.Meters, *route.Meters) || !near(got.Seconds, want) || got.BestSeconds == nil {
				t.Fatalf("the route %s along %v is checked as %s", answer.Result, line, checked.Result)
			}
		}

		corners := []corner{oneOf(tw.Rand, open...).from}
		line := []geoauth.Point{corners[0].point()}
		for range 1 + tw.IntN(4) {
			next := oneOf(tw.Rand, steps[corners[len(corners)-1]]...).to
			corners = append(corners, next)
			line = append(line, next.point())
		}
		seconds, fault := tw.drive(corners)
		got, answer := resultOf(s, checkOf("van", line...))
		last := corners[len(corners)-1]
		best := tw.quickest(end{corners[0], corners[0]}, end{last, last})
		switch {
		case fault == nil && got.Valid && near(got.Seconds, seconds) && (near(got.BestSeconds, best) || got.BestSeconds == nil && math.IsInf(best, 1)):
			seen["valid"]++
		case fault != nil && got.Fault != nil && *fault == *got.Fault:
			seen[fault.Reason]++
		default:
			t.Fatalf("%v: %s, want %v or %v s beside %v s in %+v", corners, answer.Result, fault, seconds, best, tw.streets)
		}
	}
}

func roadOf(id, properties, coordinates string) feature.Feature {
	return feature.Feature{ID: fmt.Appendf(nil, "%q", id), Properties: []byte(properties),
		Geometry: fmt.Appendf(nil, `{"coordinates":[%s],"type":"LineString"}`, coordinates)}
}

func TestACycleLaneIsOneWayOnATwoWayStreet(t *testing.T) {
	s := newSource(t)
	receipt := must(s.Publish(t.Context(), "a", []feature.Feature{
		roadOf("westwards", `{"highway":"residential","oneway:bicycle":"yes"}`, "[0.002,0],[0.001,0],[0,0]"),
		roadOf("odd", `{"highway":"residential","oneway:bicycle":"sometimes"}`, "[1,1],[1,1.001]"),
	}, withProfiles("car", "bike")))
	if notices := strings.Join(receipt.Notices, "\n"); !strings.Contains(notices, `counts as absent, as it is none such as yes, -1 or no: "sometimes"`) {
		t.Errorf("no notice of the odd value in %s", notices)
	}
	west, east := geoauth.Point{0, 0}, geoauth.Point{0.002, 0}
	reaches := func(profile string, from, to geoauth.Point) bool {
		route, _ := resultOf(s, geoauth.Route{Layer: "a", From: from, To: to, Profile: profile})
		return route.Reachable
	}
	expect := func(when string) {
		if reaches("bike", west, east) || !reaches("bike", east, west) || !reaches("car", west, east) {
			t.Errorf("%s, a bicycle must ride only westwards, and a car either way", when)
		}
	}
	expect("as published")
	side := roadOf("side", `{"highway":"residential"}`, "[0.001,0],[0.001,0.001]")
	must(s.Edit(t.Context(), "a", []feature.Feature{side}, nil, Options{}))
	expect("once split")
	must(s.Edit(t.Context(), "a", nil, []string{"side"}, Options{}))
	expect("once joined again")
}

func TestTurningRoundNearAJunctionDodgesNoRestriction(t *testing.T) {
	s := newSource(t)
	bans := `[{"to":"north","via":[0,0]},{"to":"west","via":[0,0]},{"except":["motorcar"],"to":"east","via":[0,0]}]`
	must(s.Publish(t.Context(), "a", []feature.Feature{
		roadOf("west", `{"highway":"primary","restrictions":`+bans+`}`, "[-0.001,0],[-0.000004,0],[0,0]"),
		roadOf("east", `{"highway":"primary"}`, "[0,0],[0.000004,0],[0.001,0]"),
		roadOf("north", `{"highway":"primary"}`, "[0,0],[0,0.001]"),
	}, withProfiles("car", "bike", "foot")))
	west, north := geoauth.Point{-0.001, 0}, geoauth.Point{0, 0.001}
	for name, c := range map[string]struct {
		check geoauth.Check
		valid bool
	}{
		"left":                    {checkOf("car", west, geoauth.Point{}, north), false},
		"left on foot":            {checkOf("foot", west, geoauth.Point{}, north), true},
		"half a metre on, and in": {checkOf("car", west, geoauth.Point{0.000004, 0}, geoauth.Point{}, north), false},
		"five metres on, and in":  {checkOf("car", west, geoauth.Point{0.00005, 0}, geoauth.Point{}, north), true},
		"on, without exemption":   {checkOf("bike", west, geoauth.Point{0.00005, 0}), false},
		"round, just before":      {checkOf("car", west, geoauth.Point{-0.000004, 0}, west), false},
		"round, well before":      {checkOf("car", west, geoauth.Point{-0.00005, 0}, west), true},
	} {
		got, answer := resultOf(s, c.check)
		if got.Valid != c.valid || !got.Valid && got.Fault.Reason != "forbidden-turn" {
			t.Errorf("%s: %s", name, answer.Result)
		}
	}
}

func TestProfileNotices(t *testing.T) {
	s := newSource(t)
	expect := func(r Receipt, wanted ...string) {
		t.Helper()
		got := slices.DeleteFunc(r.Notices, func(notice string) bool { return !strings.HasPrefix(notice, "profile") })
		if !slices.EqualFunc(got, wanted, strings.Contains) {
			t.Errorf("notices: %q, want %q", got, wanted)
		}
	}
	bans := `[7,{"solely":true,"to":"b","via":[1,0]},{"to":"b","via":[1,0]},{"to":"b","via":[5,5]},{"to":"c","via":[1,0]},{"only":true,"to":"b","via":[0,0]}]`
	a := roadOf("a", `{"highway":"primary","maxspeed":"brisk","restrictions":`+bans+`}`, "[0,0],[1,0],[2,0]")
	expect(must(s.Publish(t.Context(), "a", []feature.Feature{a, roadOf("b", `{"highway":"steps"}`, "[1,0],[1,1]")},
		withProfiles("car", `{"name":"tram","rules":[{"where":"railway = 'tram'","kmh":30}]}`))),
		"car: open roads: 1 of 2; turn restrictions: 2", "tram: every road is closed", `"brisk"`,
		"2 turn restrictions not obeyed, for want of", `no junction of the road: "a" to "b" at 5,5`, `"a" to "c" at 1,0`, "1 turn restriction barring every turn")
	expect(must(s.Edit(t.Context(), "a", []feature.Feature{a, roadOf("d", "null", "[2,0],[3,0]")}, nil, Options{})))
	expect(must(s.Edit(t.Context(), "a", nil, []string{"b"}, Options{})), `no junction of the road: "a" to "b" at 1,0, "a" to "c" at 1,0`, "barring every turn")
}

func TestWhatIsMissingIsProved(t *testing.T) {
	s := newSource(t)
	roads := []feature.Feature{roadOf("a", `{"highway":"primary"}`, "[0,0],[0.02,0]"), roadOf("b", `{"highway":"steps"}`, "[0,0.001],[0.02,0.001]")}
	must(s.Publish(t.Context(), "a", roads, withProfiles("car", "foot")))
	for request, want := range map[string]string{
		"route?profile=bus":                    "has no profile named bus: it has car, foot",
		"route?profile=car&snapMeters=111.194": "no road open to car is within 111.194 m of from",
		"route?profile=car&snapMeters=111.195": `"seconds":61.585`,
		"route?profile=foot&snapMeters=0.001":  `"reachable":false`,
		"connected?snapMeters=1000":            "no junction is within 1000 m of from",
		"connected?snap=road&snapMeters=0.001": `"to_junction":[0,0]`,
	} {
		if got := ask(s, "network/"+request+"&from=0.01,0.001&to=0,0").JSON(); !strings.Contains(string(got), want) {
			t.Errorf("%s: %s, want %s", request, got, want)
		}
	}
	if about, _ := resultOf(s, geoauth.Metadata{Layer: "a"}); len(about.Profiles) != 2 || about.Profiles[1].OneWay || about.Profiles[0].Rules[0].Where == "" {
		t.Errorf("the metadata has %+v", about.Profiles)
	}
	_, err := s.Publish(t.Context(), "a", roads, Options{Profiles: withProfiles("car").Profiles})
	if _, ok := errors.AsType[*geoauth.ParamError](err); !ok {
		t.Errorf("a profile without a network: %v", err)
	}
}

// TestSnapAgainstSampling holds the nearest point against many of every edge, near a pole and across the antimeridian too.
func TestSnapAgainstSampling(t *testing.T) {
	s, rng := newSource(t), rand.New(rand.NewPCG(1, 1))
	meters := func(a, b geoauth.Point) float64 {
		const radian = math.Pi / 180
		north, east := math.Sin((a[1]-b[1])*radian/2), math.Sin((a[0]-b[0])*radian/2)
		return 2 * 6371008.8 * math.Asin(math.Sqrt(north*north+math.Cos(a[1]*radian)*math.Cos(b[1]*radian)*east*east))
	}
	for _, box := range []geoauth.Box{{10, 50, 10.01, 50.01}, {15, 78, 17, 78.2}, {-180, 89.9, 180, 90}, {179, -17, 180, -16}} {
		somewhere := func() geoauth.Point {
			return geoauth.Point{box[0] + rng.Float64()*(box[2]-box[0]), box[1] + rng.Float64()*(box[3]-box[1])}
		}
		var roads []feature.Feature
		var samples []geoauth.Point
		for id := range 14 {
			a, b := somewhere(), somewhere()
			roads = append(roads, roadOf(fmt.Sprint(id), "null", fmt.Sprintf("[%v,%v],[%v,%v]", a[0], a[1], b[0], b[1])))
			for share := 0.0; share <= 1; share += 1.0 / 1024 {
				samples = append(samples, geoauth.Point{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1])})
			}
		}
		must(s.Publish(t.Context(), "a", roads, withProfiles()))
		for i := range 20 {
			p := somewhere()
			if i%4 == 0 {
				p[0] = -p[0]
			}
			least := math.Inf(1)
			for _, sample := range samples {
				least = min(least, meters(p, sample))
			}
			got, answer := resultOf(s, geoauth.Connected{Layer: "a", From: p, To: p, Snap: geoauth.SnapRoad})
			again, _ := resultOf(s, geoauth.Connected{Layer: "a", From: *got.From, To: p, Snap: geoauth.SnapRoad})
			if *got.FromMeters > least*(1+1e-6)+0.001 || !near(got.FromMeters, meters(p, *got.From)) || *again.FromMeters != 0 {
				t.Fatalf("%v: %s, and a sample is %v m away", p, answer.Result, least)
			}
		}
	}
}
