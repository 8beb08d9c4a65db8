package query

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A site is a source with one layer, named "it", and an honest mirror of it.
type site struct {
	memory *hashdag.Memory
	link   hashdag.Link
	label  hashdag.Label
	signed Signed
	report layerbuild.Report
}

func newSite(t testing.TB, features []feature.Feature) *site {
	s := &site{memory: new(hashdag.Memory)}
	link, report, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s.report = report
	s.sign(t, link)
	return s
}

func (s *site) sign(t testing.TB, link hashdag.Link) {
	w := hashdag.NewWriter(s.memory)
	root := layerbuild.Directory(w, map[string]hashdag.Link{"it": link})
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	s.link, s.label = link, root.Label
	s.signed = Signed{Space: s.memory.Space(), Directory: root.Ref, Version: s.signed.Version + 1, Note: []byte("a\nnote\n")}
}

func parse(t testing.TB, request string) *Query {
	t.Helper()
	if !strings.HasPrefix(request, "/") {
		request = "/collections/it/" + request
	}
	q, err := Parse(request, nil)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func (s *site) prove(t testing.TB, q *Query) []byte {
	t.Helper()
	answer, _, err := Prove(nil, q, s.signed, func(dst []byte, _, _ string) []byte { return append(dst, `[{"rel":"self"}]`...) })
	if err != nil {
		t.Fatalf("%s: %v", q.request, err)
	}
	return answer
}

func (s *site) verify(q *Query, answer []byte) (*Claim, Outcome, error) {
	claim, err := ReadClaim(answer)
	if err != nil {
		return nil, Outcome{}, err
	}
	outcome, err := claim.Check(q, s.label, s.signed.Version)
	return claim, outcome, err
}

// A liar has the parameters of a question, and a walk of its own.
type liar struct {
	question
	walk func(*walk)
}

func (l liar) answer(w *walk) { l.walk(w) }

// withWalk returns the question as a mirror would have it that runs another walk.
func withWalk(q *Query, walk func(*walk)) *Query {
	lying := *q
	lying.question = liar{q.question, walk}
	return &lying
}

// ask returns every page of an answer, verified.
func (s *site) ask(t testing.TB, request string) []*Claim {
	t.Helper()
	return s.pages(t, parse(t, request))
}

func (s *site) pages(t testing.TB, q *Query) (pages []*Claim) {
	t.Helper()
	for {
		claim, outcome, err := s.verify(q, s.prove(t, q))
		if err != nil {
			t.Fatalf("%s: %v", q.request, err)
		}
		if pages = append(pages, claim); outcome.Next == "" {
			return pages
		}
		if q, err = Page(q, outcome.Next); err != nil {
			t.Fatal(err)
		}
	}
}

// A grid is the few places that random features and questions use, so that they
// coincide in every way. It reaches both sides of the antimeridian.
type grid struct {
	*rand.Rand
	side int
}

func (g grid) at(i, j int) feature.Point {
	clamp := func(v int) float64 { return float64(min(max(v, 0), g.side)) / float64(g.side) }
	return feature.Point{X: 360*clamp(i) - 180, Y: 180*clamp(j) - 90}
}

func (g grid) point() feature.Point { return g.at(g.IntN(g.side+1), g.IntN(g.side+1)) }

func (g grid) feature(id int) feature.Feature {
	i, j, reach := g.IntN(g.side+1), g.IntN(g.side+1), 1+g.IntN(1+g.IntN(g.side))
	position := func() string {
		p := g.at(i+g.IntN(2*reach)-reach, j+g.IntN(2*reach)-reach)
		return string(appendPosition(nil, p.X, p.Y))
	}
	list := func(most int, item func() string, closed bool) string {
		items := make([]string, 1+g.IntN(most))
		for i := range items {
			items[i] = item()
		}
		if closed {
			items = append(items, items[0])
		}
		return "[" + strings.Join(items, ",") + "]"
	}
	most := 6
	if g.IntN(25) == 0 {
		most = 300
	}
	line := func() string { return list(most, position, false) }
	polygon := func() string { return list(2, func() string { return list(most, position, true) }, false) }
	geometry := func() string {
		kind, coordinates := "Point", position
		switch g.IntN(9) {
		case 0:
			kind, coordinates = "MultiPoint", line
		case 1, 2:
			kind, coordinates = "LineString", line
		case 3, 4:
			kind, coordinates = "Polygon", polygon
		case 5:
			kind, coordinates = "MultiPolygon", func() string { return list(3, polygon, false) }
		}
		return fmt.Sprintf(`{"coordinates":%s,"type":"%s"}`, coordinates(), kind)
	}
	f := feature.Feature{ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"n":%d,"s":"a\"},[\\"}`, g.IntN(1000))}
	switch g.IntN(30) {
	case 0:
		f.Geometry = []byte("null")
	case 1:
		f.Geometry = []byte(`{"coordinates":[],"type":"Polygon"}`)
	case 2, 3:
		f.Geometry = fmt.Appendf(nil, `{"geometries":%s,"type":"GeometryCollection"}`, list(3, geometry, false))
	default:
		f.Geometry = []byte(geometry())
	}
	if id%3 == 0 {
		f.ID = fmt.Appendf(nil, `"é/%d"`, id)
	}
	return f
}

func (g grid) features(n int) []feature.Feature {
	features := make([]feature.Feature, n)
	for i := range features {
		features[i] = g.feature(i)
	}
	return features
}

func appendPosition(dst []byte, x, y float64) []byte {
	return fmt.Appendf(dst, "[%s]", formatNumbers(x, y))
}
