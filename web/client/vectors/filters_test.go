package vectors_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

var (
	longText  = strings.Repeat("é", 31)
	someTimes = []any{"2024-05-01", "2024-05-02", "2024-05-01T00:00:00Z", "2024-05-01T12:00:00+02:00", "2024-05-02T23:59:59.5Z", "1969-12-31T23:00:00Z"}
	// Two of the names, and some of the texts, are in another order in UTF-16. The long texts differ around where an index cuts them.
	fields = []struct {
		name   string
		values []any
	}{
		{"\U0001F600", []any{-256, -1.5, 0, 1, 2, 3, 256, 1e21}},
		{"\uFF5E", []any{"", "a", "a\x00", "ab", "Straße", "\uFF5E", "\U0001F600", "2024-05-01", longText, longText + "a", longText + "ab", longText + "ac"}},
		{"__proto__", []any{true, false}},
		{"from", someTimes},
		{"until", someTimes},
		{"mixed", []any{1, 2, "1", "a", true, "2024-05-01"}},
	}
)

func pick[T any](s *suite, from ...T) T { return from[s.IntN(len(from))] }

func (l lattice) described(n int) []feature.Feature {
	features := l.features(n)
	for i := range features {
		properties := object{"key": i}
		for _, field := range fields {
			if l.IntN(8) > 0 {
				properties[field.name] = pick(l.suite, field.values...)
			}
		}
		features[i].Properties = canonical(properties)
	}
	return features
}

// filter draws CQL2 text. Its tests tend to be of one field, so that their ranges meet.
func (l lattice) filter(depth, field int) string {
	if l.IntN(3) == 0 {
		field = l.IntN(len(fields))
	}
	if depth > 0 && l.IntN(4) > 0 {
		a, b := l.filter(depth-1, field), l.filter(depth-1, field)
		return pick(l.suite, "("+a+" AND "+b+")", "("+a+" AND "+b+")", "("+a+" OR "+b+")", "("+a+" OR "+b+")", "NOT "+a)
	}
	name := fields[field].name
	constant := func() string {
		value := pick(l.suite, fields[field].values...)
		if _, ok := value.(string); ok {
			return fmt.Sprintf("'%s'", value)
		}
		return fmt.Sprint(value)
	}
	a, b, c := l.place(), l.place(), l.any()
	region := pick(l.suite, "BBOX("+l.box()+")", fmt.Sprintf("POLYGON((%v %v, %v %v, %v %v, %[1]v %[2]v))", a[0], a[1], b[0], b[1], c[0], c[1]))
	return pick(l.suite,
		name+" = "+constant(),
		name+pick(l.suite, " < ", " <= ", " <> ")+constant(),
		name+pick(l.suite, " > ", " >= ")+constant(),
		name+" BETWEEN "+constant()+" AND "+constant(),
		name+" IN ("+constant()+", "+constant()+")",
		fmt.Sprint("key = ", l.IntN(50)),
		pick(l.suite, name, "geometry")+" IS NULL",
		fmt.Sprintf("%s LIKE '%s%s'", pick(l.suite, fields[1].name, "from"), pick(l.suite, fields[1].values...), pick(l.suite, "%", "%", "_", "%c")),
		pick(l.suite, "CASEI(\uFF5E) = CASEI('STRASSE')", "mixed >= DATE('2024-05-01')", "__proto__ = 1", "TRUE", "FALSE"),
		"S_INTERSECTS(geometry, "+region+")",
		pick(l.suite, "S_INTERSECTS", "S_DISJOINT")+"(geometry, "+region+")")
}

func where(text string) string { return "filter=" + url.QueryEscape(text) }

func (l lattice) filterQuestions(layer string, rounds int) (all []question) {
	for range rounds {
		filter := where(l.filter(l.IntN(4), l.IntN(len(fields))))
		period := "datetime=" + url.QueryEscape(fmt.Sprint(pick(l.suite, "", "../", "1969-12-31/"), pick(l.suite, someTimes...)))
		since := "datetime=" + url.QueryEscape(fmt.Sprint(pick(l.suite, someTimes...), "/.."))
		items := pick(l.suite, filter, filter, filter+"&bbox="+l.box(), filter+"&"+period, period, since+"&bbox="+l.box(), "bbox="+l.box())
		all = append(all,
			ask(layer, "/items?%s&limit=%d&skipGeometry=%t", items, 1+l.IntN(12), l.IntN(4) > 0),
			ask(layer, "/items?%s&resultType=hits", items),
			pick(l.suite,
				ask(layer, "/locate?point=%v&%s&filter-lang=cql-text", l.place(), filter),
				ask(layer, "/near?point=%v&k=3&%s", l.place(), filter),
				ask(layer, "/near?point=%v&k=3&%s", l.place(), where(fmt.Sprintf("key IN (1, 2, %d)", l.IntN(50)))),
				post(geometryOf("LineString", l.line(5)), layer, "/intersects?limit=5&%s", filter),
				post(geometryOf("MultiPoint", l.line(5)), layer, "/locate?%s", filter)))
	}
	return all
}

func (s *suite) filters() {
	x := s.newSite()
	world := lattice{s, point{-180, -90}, point{30, 15}, 12}
	x.publish("indexed", world.described(120), source.Options{TimeProperty: "from,until"})
	x.cover("filters", world.filterQuestions("indexed", 50))
	for round, size := range []int{25, 5} {
		x.edit("indexed", world.described(size), fmt.Sprint(100+round))
		x.cover("filters after edits", world.filterQuestions("indexed", 20))
	}
	x.publish("partly", world.described(60), source.Options{TimeProperty: "from", Index: "key,mixed"})
	x.cover("filters without indexes", world.filterQuestions("partly", 15))

	s.filterPlans(x)
	s.filterWork(x)
	s.filterRuns(x)
	s.filterOddities(x)
	s.filtersOnFormat1()
}

// filterPlans lies about the answers of each plan.
func (s *suite) filterPlans(x *site) {
	var rows []feature.Feature
	for i := range 700 {
		at := point{float64(i % 28), float64(i / 28)}
		properties := object{"n": i, "half": i % 2, "plain": i % 3, "built": fmt.Sprint(1300+i, "-01-01")}
		rows = append(rows, newFeature(i, properties, "Polygon", [][]point{{at, {at[0] + 2, at[1]}, {at[0], at[1] + 2}, at}}))
	}
	x.publish("plans", rows, source.Options{Index: "n,half"})
	const triangle = "S_INTERSECTS(geometry, POLYGON((0 0, 9 0, 0 9, 0 0)))"
	for _, c := range []struct{ plan, true, wider string }{
		{"one range", where("n > 20"), where("n >= 20")},
		{"a range and a test", where("n > 20 AND plain = 0"), where("n > 20 AND plain <= 1")},
		{"ranges of two fields", where("half = 1 OR n < 9"), where("half >= 0 OR n < 9")},
		{"a range in a box", "bbox=0,0,2,30&" + where("n BETWEEN 28 AND 60"), "bbox=0,0,30,30&" + where("n BETWEEN 29 AND 60")},
		{"a large range in a large box", "bbox=0,0,25,25&" + where("half = 1"), "bbox=0,0,25,25&" + where("half = 0")},
		{"a box", "bbox=0,0,5,5&" + where("half = 1"), "bbox=0,0,5,5&" + where("half >= 0")},
		{"a figure", where(triangle + " AND plain = 1"), where(triangle + " AND plain <> 1")},
		{"a scan", where("plain = 1"), where("plain >= 0")},
		{"a scan of geometries", where("NOT " + triangle), where(triangle + " OR plain = 9")},
		{"a time", "datetime=1400-01-01/..", "datetime=1399-01-01/.."},
	} {
		page := func(question string, limit int) truth {
			return x.answer(ask("plans", "/items?%s&limit=%d&skipGeometry=true", question, limit))
		}
		t := page(c.true, 3)
		x.cover("the plan: "+c.plan, []question{{request: t.Request}})
		s.lie(t)
		// Each of these is hashed honestly, and is the true answer to a question much like this one.
		relabelled := func(group string, other truth, change func(object)) {
			r := other.with("request", t.Request).clone()
			change(r.json["result"].(object))
			s.expect(forged, group, t.vector, r.bytes())
		}
		relabelled("a feature that does not match", page(c.wider, 3), func(object) {})
		relabelled("a match hidden", x.answer(*page(c.true, 1).next).withLimit(x, 3), func(object) {})
		relabelled("a page ended early", page(c.true, 2), func(object) {})
		relabelled("the pages ended early", t, func(result object) { delete(result, "next") })
		relabelled("a cursor past a match", t, func(result object) { result["next"] = page(c.true, 4).json["result"].(object)["next"] })

		hits := x.answer(ask("plans", "/items?%s&resultType=hits", c.true))
		s.expect("", "hits", hits.vector, hits.Reply)
		fewer := t.with("request", hits.Request).clone()
		fewer.json["features"], fewer.json["numberReturned"], fewer.json["numberMatched"], fewer.json["result"] = []any{}, 0, 3, object{"numberMatched": 3}
		s.expect(forged, "the hits of one page", hits.vector, fewer.with("nodes", t.rewrite(func(_ int, n *node) { n.named = -1 })).bytes())
	}

	// A mirror that takes an unknown field for null, or a time for nothing, gives an answer where there is none.
	none := x.answer(ask("plans", "/items?%s", where("FALSE")))
	for _, refused := range []string{where("FALSE AND other = 1"), where("FALSE AND n = 'a'"), where("FALSE") + "&datetime=2002-01-01/2001-01-01"} {
		v := none.vector
		v.Request = ask("plans", "/items?%s", refused).request
		s.expect(forged, "an answer to what must be refused", v, none.with("request", v.Request).bytes())
	}
}

// withLimit answers the same question, which has a limit of 1, with another.
func (t truth) withLimit(x *site, limit int) truth {
	return x.answer(question{request: strings.Replace(t.Request, "limit=1&", fmt.Sprint("limit=", limit, "&"), 1)})
}

// filterWork has pages that end for their work alone. A long filter makes each candidate cost 101 steps for each 128 bytes.
func (s *suite) filterWork(x *site) {
	var rows []feature.Feature
	for i := range 130 {
		rows = append(rows, newFeature(i, object{"n": i, "padding": strings.Repeat("x", 1200)}, "Point", point{}))
	}
	x.publish("work", rows, source.Options{Index: "none"})
	pages := x.cover("bounded work", []question{ask("work", "/items?%s", where("n IN (105, 129"+strings.Repeat(",-1", 3200)+")"))})
	var sizes []int
	for _, t := range pages {
		sizes = append(sizes, len(t.json["features"].([]any)))
	}
	if !slices.Equal(sizes, []int{0, 1, 1}) {
		s.t.Errorf("the pages have %v features", sizes)
	}
	// From 256 tests on, each match costs 90 steps.
	for i, tests := range []int{255, 256} {
		for _, filter := range []string{"n NOT IN (-1" + strings.Repeat(",-1", tests-1) + ")", "padding LIKE '" + strings.Repeat("%", tests-1) + "'"} {
			if got := x.cover("the work of matches", []question{ask("work", "/items?%s", where(filter))}); len(got) != i+1 {
				s.t.Errorf("%.20s with %d tests has %d pages, want %d", filter, tests, len(got), i+1)
			}
		}
	}
	ended := pages[0].clone()
	delete(ended.json["result"].(object), "next")
	s.expect(forged, "the pages ended early", pages[0].vector, ended.bytes())
}

// filterRuns has runs side by side, as a large layer has. Each edit is too small to be merged with the one before.
func (s *suite) filterRuns(x *site) {
	id := 0
	for run, size := range []int{256, 64, 16, 4, 1} {
		var rows []feature.Feature
		for n := range size {
			at := point{float64(10*run + n%8), float64(n / 8)}
			row := newFeature(id, object{"n": n, "odd": n % 2}, "Polygon", [][]point{{at, {at[0] + 1, at[1]}, {at[0], at[1] + 1}, at}})
			if run == 2 && n == 1 {
				row.Geometry = []byte("null") // so this run has a match in every bbox
			}
			rows = append(rows, row)
			id++
		}
		if run == 0 {
			x.publish("runs", rows, source.Options{})
		} else {
			x.edit("runs", rows)
		}
	}
	var questions []question
	// The last region passes between the runs, though its bounds meet them all.
	for _, region := range []string{"BBOX(10,0,12,2)", "BBOX(40,0,2,2)", "POINT(18 0)", "LINESTRING(9 0, 9 50, 50 50)"} {
		meeting := "S_INTERSECTS(geometry, " + region + ")"
		for _, test := range []string{"n = 1", "odd = 1", "n IS NOT NULL"} {
			questions = append(questions,
				ask("runs", "/items?%s", where(test+" AND "+meeting)),
				ask("runs", "/items?bbox=10,0,12,2&%s", where(test+" OR "+meeting)),
				ask("runs", "/items?bbox=40,0,2,2&resultType=hits&%s", where(test)),
				ask("runs", "/near?point=12,1&k=3&%s", where(test+" AND "+meeting)),
				ask("runs", "/near?point=12,1&k=2&meters=1e6&%s", where(test)),
				ask("runs", "/locate?point=11,0&%s", where(test+" AND "+meeting)))
		}
	}
	x.cover("runs side by side", questions)

	// A value takes two look-ups in each run, so four runs reach the bound with 2,500 values.
	for i, values := range []int{2499, 2500} {
		long := where("n IN (0" + strings.Repeat(",-1", values-1) + ")")
		if pages := x.cover("bounded look-ups", []question{ask("runs", "/items?%s", long)}); len(pages) != i+1 {
			s.t.Errorf("%d values give %d pages, want %d", values, len(pages), i+1)
		}
		x.cover("bounded look-ups", []question{ask("runs", "/near?point=0,0&k=9&%s", long)})
	}
}

// filterOddities has a position that no body may have, and a date with slashes.
func (s *suite) filterOddities(x *site) {
	x.publish("odd", []feature.Feature{newFeature(1, object{"n": 1, "seen": "2024/05/01"}, "Point", []int{1, 2, 3, 4, 5})}, source.Options{})
	x.cover("odd data", []question{
		ask("odd", "/items?%s", where("geometry IS NOT NULL")),
		ask("odd", "/near?point=0,0&%s", where("n = 1")),
		ask("odd", "/items?datetime=2024-01-01/2024/05/01"),
	})
}

// filtersOnFormat1 asks a store that has neither metadata nor indexes of properties or outlines.
func (s *suite) filtersOnFormat1() {
	dir := s.t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../../cmd/gisd/testdata/format1")); err != nil {
		s.t.Fatal(err)
	}
	key := must(source.ParseKey(string(must(os.ReadFile(filepath.Join(dir, "source.key"))))))
	x := &site{s, source.Source{Store: must(store.Open(filepath.Join(dir, "store"))), Key: key}}
	s.t.Cleanup(x.Store.Close)
	small := lattice{s, point{0, 0}, point{1, 1}, 9}
	x.cover("filters on format 1", small.filterQuestions("shapes", 15))
	x.cover("filters on format 1", []question{ask("shapes", "/items?limit=2&%s", where("S_DISJOINT(geometry, POINT(2.5 2.5))"))})
}
