package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func newIndexedSite(t testing.TB, features []feature.Feature, index, timeProperty string) *site {
	s := &site{memory: new(hashdag.Memory)}
	link, report, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{Index: index, Metadata: metadatabuild.Options{TimeProperty: timeProperty}})
	if err != nil {
		t.Fatal(err)
	}
	s.report = report
	s.sign(t, link)
	return s
}

// dropNewParts rewrites a layer of one run with only the indexes of format 1, and no parts.
func (s *site) dropNewParts(t testing.TB) {
	w := hashdag.NewWriter(s.memory)
	var link hashdag.Link
	err := s.signed.Space.Read(func(r *hashdag.Reader) {
		l := layer.Open(r, s.link.Ref)
		u := &l.Runs[0]
		mask := 0
		var indexes []hashdag.Link
		for which := range format.IndexTombstones + 1 {
			if ref := l.Index(u, which); ref != 0 {
				mask |= 1 << which
				indexes = append(indexes, r.Link(ref))
			}
		}
		run := w.Add(format.KindRun, hashdag.AppendInt(append(hashdag.AppendInt(nil, mask), 0), u.Weight), indexes...)
		link = w.Add(format.KindLayer, append(hashdag.AppendInt(outline.AppendBox([]byte{0}, u.Extent), u.Size), 0), run)
	})
	if err := cmp.Or(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	s.sign(t, link)
}

func where(text string) string { return "filter=" + url.QueryEscape(text) }

func (s *site) hits(t testing.TB, request string) (count, proofSize int) {
	page := s.ask(t, request+"&resultType=hits")[0]
	if _, err := fmt.Sscan(string(feature.Member(page.Document, "numberMatched")), &count); err != nil || len(page.Features) > 0 {
		t.Fatalf("%s: %s", request, page.Document)
	}
	return count, len(page.Nodes)
}

// tryFilter asks each query that takes a filter. start and end are the layer's time properties, if it has any.
func (r reference) tryFilter(g grid, start, end string) {
	p := g.predicate(g.IntN(4), "")
	request, matches := fmt.Sprintf("items?limit=%d", 1+g.IntN(1+g.IntN(100))), []func(literal) bool{}
	holds := func(l literal) bool { return p.of(l) == yes }
	if g.IntN(6) > 0 {
		request, matches = request+"&"+where(p.text), append(matches, holds)
	}
	if box := g.anyBox(); g.IntN(3) == 0 {
		request += "&bbox=" + formatNumbers(box.W, box.S, box.E, box.N)
		matches = append(matches, func(l literal) bool { return l.meetsWrapped(box) })
	}
	if text, during := g.period(start, end); g.IntN(4) == 0 {
		request, matches = request+"&datetime="+url.QueryEscape(text), append(matches, during)
	}
	want := 0
	r.expect(request, g.IntN(4) > 0, func(l literal) bool {
		if slices.ContainsFunc(matches, func(match func(literal) bool) bool { return !match(l) }) {
			return false
		}
		want++
		return true
	})
	if got, _ := r.site.hits(r, request); got != want {
		r.Fatalf("%s: %d hits, want %d", request, got, want)
	}
	at := g.point()
	r.expect("locate?point="+formatNumbers(at.X, at.Y)+"&"+where(p.text), true, func(l literal) bool { return l.covers(at) && holds(l) })
	if g.IntN(3) == 0 {
		r.tryFilteredShapes(g, p)
	}
}

func (r reference) tryFilteredShapes(g grid, p predicate) {
	a, b := g.point(), g.point()
	positions := fmt.Sprintf(`{"coordinates":[[%v,%v],[%v,%v]],"type":`, a.X, a.Y, b.X, b.Y)
	for body, meets := range map[[2]string]func(literal) bool{
		{"intersects?limit=7&", `"LineString"}`}: func(l literal) bool { return l.meetsSegment(a, b) },
		{"locate?", `"MultiPoint"}`}:             func(l literal) bool { return l.covers(a) || l.covers(b) },
	} {
		var got, want []string
		q, err := Parse("/collections/it/"+body[0]+where(p.text), []byte(positions+body[1]))
		for err == nil {
			claim, outcome, fault := r.site.verify(q, r.site.prove(r, q))
			if fault != nil {
				r.Fatalf("%s: %v", q.request, fault)
			}
			for _, f := range claim.Features {
				got = append(got, f.Key())
			}
			q, err = Page(q, outcome.Next) // which fails after the last page
		}
		for _, l := range r.features {
			if meets(l) && p.of(l) == yes {
				want = append(want, l.Key())
			}
		}
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			r.Fatalf("%s%s of %v and %v: %q, want %q", body[0], p.text, a, b, got, want)
		}
	}

	// The distances must be those that near gives the same features without a filter.
	request := "near?skipGeometry=true&point=" + formatNumbers(a.X, a.Y)
	all := r.site.ask(r, request+"&k=10000")[0]
	var want []float64
	for i, meters := range readResult(r, all).Meters {
		if p.of(r.features[slices.IndexFunc(r.features, func(l literal) bool { return l.Key() == all.Features[i].Key() })]) == yes {
			want = append(want, meters)
		}
	}
	if got := readResult(r, r.site.ask(r, request+"&k=4&"+where(p.text))[0]).Meters; !slices.Equal(got, want[:min(len(want), 4)]) {
		r.Fatalf("%s where %s: %v, want the first of %v", request, p.text, got, want)
	}
}

func TestFiltersAgainstTheDefinitions(t *testing.T) {
	for seed, c := range []struct {
		index, start, end string
		released          bool
	}{{"", "from", "until", false}, {"", "from", "from", false}, {"n,s", "until", "until", false}, {"none", "from", "until", false}, {"", "", "", true}} {
		g := grid{rand.New(rand.NewPCG(uint64(seed), 15)), 5 + 2*seed}
		model := map[int]feature.Feature{}
		var features []feature.Feature
		for id := range 70 {
			model[id] = g.described(id)
			features = append(features, model[id])
		}
		s := newIndexedSite(t, features, c.index, strings.TrimSuffix(c.start+","+c.end, ","+c.start))
		if c.released {
			s.dropNewParts(t)
		}
		for _, changes := range []int{0, 14, 4, 1, 60} {
			var puts []feature.Feature
			var deletes []string
			for _, id := range g.Perm(80)[:changes] {
				if old, ok := model[id]; ok && g.IntN(3) == 0 {
					deletes = append(deletes, old.Key())
					delete(model, id)
				} else {
					model[id] = g.described(id)
					puts = append(puts, model[id])
				}
			}
			s.edit(t, puts, deletes...)
			r := newReference(t, s, slices.Collect(maps.Values(model)))
			for range 8 {
				r.tryFilter(g, c.start, c.end)
			}
		}
	}
}

func rows(n int, properties func(i int) string) []feature.Feature {
	features := make([]feature.Feature, n)
	for i := range features {
		geometry := fmt.Appendf(nil, `{"coordinates":[%d,%d],"type":"Point"}`, i%170, i/170%90)
		features[i] = feature.Feature{ID: fmt.Append(nil, i), Properties: []byte(properties(i)), Geometry: geometry}
	}
	return features
}

func TestSelectiveQuestionsHaveSmallProofs(t *testing.T) {
	features := rows(10_000, func(i int) string {
		return fmt.Sprintf(`{"built":"%d-05-01","code":"postcode %05d","half":%d}`, 1000+i/10, i, i%2)
	})
	s := newIndexedSite(t, features, "", "")
	small := func(when string, requests ...string) {
		for _, request := range requests {
			if page := s.ask(t, request)[0]; len(page.Features) == 0 || len(page.Nodes) > 8<<10 {
				t.Errorf("%s, %s: %d features, and a proof of %d bytes", when, request, len(page.Features), len(page.Nodes))
			}
		}
	}
	requests := []string{
		"items?datetime=1500-05-01T10:00:00Z/1500-06-01", "items?bbox=0,0,180,90&" + where("code = 'postcode 07000'"), "items?bbox=0,0,1,1&" + where("half = 1"),
		"near?point=0,0&" + where("code = 'postcode 09999'"),
	}
	for _, text := range []string{"half = 0 AND code IN ('postcode 00002', 'postcode 09000')", "code LIKE 'postcode 0123%'", "built = '1200-05-01' OR code = 'postcode 00001'"} {
		requests = append(requests, "items?"+where(text))
	}
	small("as published", requests...)
	for request, want := range map[string]int{"items?": 10_000, "items?" + where("half = 1"): 5000, "items?datetime=1100-01-01/1899-12-31": 8000} {
		if got, size := s.hits(t, request); got != want || size > 6<<10 {
			t.Errorf("%s: %d hits by a proof of %d bytes, want %d", request, got, size, want)
		}
	}
	s.edit(t, features[:6000])
	small("after a merge", requests...)

	s.edit(t, features[:1])
	s.purge(t)
	small("after a purge", requests...)
}

func TestIndexesFollowTheChoiceAndTheBudget(t *testing.T) {
	features := rows(3000, func(i int) string {
		members := []string{fmt.Sprintf(`"a":%d`, i)}
		for field := range 30 {
			members = append(members, fmt.Sprintf(`"f%02d":%d`, field, i%(100-field)))
		}
		return "{" + strings.Join(members, ",") + "}"
	})
	for index, want := range map[string][2]bool{"": {true, false}, "f29": {false, true}, "none": {false, false}} {
		s := newIndexedSite(t, features, index, "")
		if said := strings.Contains(strings.Join(s.report.Notices, ""), `"f29"`); said != (index == "") {
			t.Errorf("with %q the notices are %q", index, s.report.Notices)
		}
		s.edit(t, features[:2000])
		for i, field := range []string{"a", "f29"} {
			if _, size := s.hits(t, "items?"+where(field+" = 7")); (size < 8<<10) != want[i] {
				t.Errorf("with %q, counting by %s takes %d bytes", index, field, size)
			}
		}
	}
	_, _, err := layerbuild.Build(context.Background(), new(hashdag.Memory), spool.Of(features[:1]), layerbuild.Options{Index: "a,z"})
	if _, ok := errors.AsType[*metadatabuild.OptionError](err); !ok {
		t.Errorf("indexing no field: %v", err)
	}
}

func TestWorkIsBounded(t *testing.T) {
	// With so many tests, each of these features costs 1,010 steps.
	padding := strings.Repeat("x", 1200)
	long := where("n IN (105, 129" + strings.Repeat(",-1", 3200) + ")")
	s := newIndexedSite(t, rows(130, func(i int) string { return fmt.Sprintf(`{"n":%d,"padding":"%s"}`, i, padding) }), "none", "")
	var sizes []int
	for _, page := range s.ask(t, "items?"+long) {
		sizes = append(sizes, len(page.Features))
	}
	if !slices.Equal(sizes, []int{0, 1, 1}) {
		t.Errorf("the pages have %v features", sizes)
	}
	s.mustRefuse(t, "items?resultType=hits&"+long, "resultType", "narrow the filter")
	s.mustRefuse(t, "near?point=0,0&"+long+"&k=2", "filter", "rejects too many")
	s.mustRefuse(t, "near?point=0,0&k=130&"+where("padding LIKE '"+strings.Repeat("%", 3200)+"'"), "filter", "is too long")
}

// The two lines have as many edges, but those of the second are long and cross each other.
func TestTheWorkOfAFigureIsBounded(t *testing.T) {
	s := newSite(t, rows(170*10, func(int) string { return "{}" }))
	random := rand.New(rand.NewPCG(1, 15))
	var smooth, scribbled []string
	for i := range 500 {
		smooth = append(smooth, fmt.Sprintf("[%v,%v]", float64(i)/3, 4+random.Float64()))
		scribbled = append(scribbled, fmt.Sprintf("[%v,%v]", 170*random.Float64(), 10*random.Float64()))
	}
	for _, request := range []string{"intersects", "intersects?" + where("geometry IS NOT NULL")} {
		for i, line := range [][]string{smooth, scribbled} {
			q, err := Parse("/collections/it/"+request, []byte(`{"type":"LineString","coordinates":[`+strings.Join(line, ",")+`]}`))
			if err != nil {
				t.Fatal(err)
			}
			q.question.(*intersectsQuestion).mostWork = 200_000
			_, _, err = Prove(nil, q, s.signed, nil)
			fault, refused := errors.AsType[*ParamError](err)
			if i == 0 && err != nil || i == 1 && (!refused || fault.Name != "body") {
				t.Errorf("%s of line %d: %v", request, i, err)
			}
		}
	}
}

func (s *site) mustRefuse(t *testing.T, request, parameter, reason string) {
	t.Helper()
	q, err := Parse("/collections/it/"+request, nil)
	if err == nil {
		_, _, err = Prove(nil, q, s.signed, nil)
	}
	if fault, ok := errors.AsType[*ParamError](err); !ok || fault.Name != parameter || !strings.Contains(fault.Reason, reason) {
		t.Errorf("%s: %v, want a fault in %s with %q", request, err, parameter, reason)
	}
}

func TestQuestionsThatDoNotFitAreRefused(t *testing.T) {
	features := rows(20, func(i int) string {
		return fmt.Sprintf(`{"built":"2001-01-01","name":"a","pop":%d,"seen":"2002-02-02"}`, i)
	})
	s := newIndexedSite(t, features, "", "")
	s.mustRefuse(t, "items?"+where("nmae = 'Oslo'"), "filter", `no field "nmae"; did you mean "name"?`) //nolint:misspell // the typo is the test
	s.mustRefuse(t, "locate?point=0,0&"+where("TRUE OR POP IS NULL"), "filter", `did you mean "pop"?`)
	s.mustRefuse(t, "items?"+where("pop > 'many'"), "filter", `"pop" is of type integer`)
	s.mustRefuse(t, "items?"+where("name = "), "filter", "at character 8")
	s.mustRefuse(t, "items?filter-lang=cql2-json", "filter-lang", "cql2-text")
	s.mustRefuse(t, "items?filter-crs=EPSG:3857", "filter-crs", "CRS84")
	s.mustRefuse(t, "items?datetime=2001-01-01", "datetime", "several fields of times")
	newIndexedSite(t, features, "", "seen").mustRefuse(t, "items?datetime=2002-01-01/2001-01-01", "datetime", "ends before")
	_, first, _ := s.verify(parse(t, "items?limit=1"), s.prove(t, parse(t, "items?limit=1")))
	s.mustRefuse(t, "items?cursor="+first.Next+"&"+where("pop > 3"), "cursor", "another question")
	s.mustRefuse(t, "items?resultType=hits&cursor="+first.Next, "cursor", "leave it out")
}

func TestDatetimeOpensNothingOnALayerWithoutTimes(t *testing.T) {
	s, _ := lyingGround(t)
	for _, request := range []string{"items?limit=7", "items?bbox=0,0,50,50"} {
		plain, timed := s.ask(t, request)[0], s.ask(t, request+"&datetime=2024-05-01")[0]
		if !slices.Equal(plain.Nodes, timed.Nodes) || !slices.Equal(plain.Document, timed.Document) {
			t.Errorf("datetime changes %s", request)
		}
	}
}

// A candidate's long geometry stays out of the proof, whether an index or a scan gave it.
func TestARejectedCandidateKeepsItsGeometry(t *testing.T) {
	features := rows(3, func(i int) string { return fmt.Sprintf(`{"n":%d}`, i) })
	features[1].Geometry = []byte(`{"coordinates":[` + strings.Repeat("[1,1],[2,3],", 2000) + `[1,1]],"type":"LineString"}`)
	s := newIndexedSite(t, features, "", "")
	for _, request := range []string{"bbox=50,50,60,60&" + where("n = 1"), where("n IS NULL OR S_INTERSECTS(geometry, POINT(9 9))")} {
		if page := s.ask(t, "items?"+request)[0]; len(page.Features) > 0 || len(page.Nodes) > 2000 {
			t.Errorf("%s: %d features, and a proof of %d bytes", request, len(page.Features), len(page.Nodes))
		}
	}
}
