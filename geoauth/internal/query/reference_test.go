package query

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"runtime"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/exact"
)

// A literal answers questions about one feature straight from their definitions.
type literal struct {
	feature.Feature
	feature.Shape
}

func (l literal) edges(points bool, each func(part feature.Part, p, q feature.Point)) {
	for _, part := range l.Parts {
		for i, p := range part.Points {
			if lone := part.Kind == feature.Points || len(part.Points) == 1; lone && points {
				each(part, p, p)
			} else if !lone && i > 0 {
				each(part, part.Points[i-1], p)
			}
		}
	}
}

func (l literal) covers(at feature.Point) (covered bool) {
	odd := false
	for _, part := range l.Parts {
		if part.Kind != feature.Hole {
			covered, odd = covered || odd, false
		}
		for i, p := range part.Points {
			if q := part.Points[max(i-1, 0)]; part.Kind >= feature.Shell {
				covered = covered || exact.SegmentsMeet(p, q, at, at)
				odd = odd != ((p.Y > at.Y) != (q.Y > at.Y) && (exact.Orient(p, q, at) > 0) == (q.Y > p.Y))
			}
		}
	}
	return covered || odd
}

func (l literal) meets(box feature.Box) bool {
	met := l.Null || l.covers(feature.Point{X: box.E, Y: box.S})
	l.edges(true, func(_ feature.Part, p, q feature.Point) { met = met || exact.SegmentMeetsBox(p, q, box) })
	return met
}

func (l literal) envelopeMeets(box feature.Box) bool {
	envelope := feature.BoxOf()
	l.edges(true, func(_ feature.Part, p, q feature.Point) { envelope = envelope.Union(exact.Span(p, q)) })
	return envelope.Meets(box)
}

// A reference holds a site's verified answers against its features.
type reference struct {
	*testing.T
	site     *site
	features []literal
}

func newReference(t *testing.T, s *site, features []feature.Feature) reference {
	r := reference{T: t, site: s}
	for _, f := range features {
		shape, err := feature.ParseShape(f.Geometry)
		if err != nil {
			t.Fatal(err)
		}
		r.features = append(r.features, literal{f, shape})
	}
	return r
}

// expect requires the answer to hold the features that match, and returns its results.
func (r reference) expect(request string, skip bool, match func(literal) bool) (results []result) {
	r.Helper()
	var got, want []string
	q := parse(r, fmt.Sprintf("%s&skipGeometry=%t", request, skip))
	for _, page := range r.site.ask(r, q.request) {
		for _, f := range page.Features {
			got = append(got, string(f.AppendJSON(nil)))
		}
		results = append(results, readResult(r, page))
	}
	for _, l := range r.features {
		if f := l.Feature; match(l) {
			if skip {
				f.Geometry = []byte("null")
			}
			want = append(want, string(f.AppendJSON(nil)))
		}
	}
	slices.Sort(want)
	if slices.Sort(got); q.endpoint == crossingsEndpoint {
		got = slices.Compact(got)
	}
	if !slices.Equal(got, want) {
		r.Fatalf("%s: %d features, want %d", request, len(got), len(want))
	}
	return results
}

type result struct {
	Count  int
	Point  []float64
	Meters []float64
	Edges  []struct {
		Feature  json.RawMessage
		From, To [2]float64
	}
}

func readResult(t testing.TB, c *Claim) (r result) {
	if err := json.Unmarshal(c.Result, &r); err != nil {
		t.Fatal(err)
	}
	return r
}

// tryAll asks one random question of each kind.
func (r reference) tryAll(g grid) {
	g.side *= 1 + g.IntN(3)
	a, b, skip, limit := g.point(), g.point(), g.IntN(2) == 0, 2<<g.IntN(9)
	if g.IntN(3) == 0 {
		b = feature.Point{X: a.X * 0.99, Y: a.Y}
	}
	point, box := formatNumbers(a.X, a.Y), feature.Box{W: a.X, S: min(a.Y, b.Y), E: b.X, N: max(a.Y, b.Y)}
	bbox := formatNumbers(box.W, box.S, box.E, box.N)
	inBox := func(meets func(literal, feature.Box) bool) func(literal) bool {
		return func(l literal) bool {
			if box.W > box.E {
				return meets(l, feature.Box{W: box.W, S: box.S, E: 180, N: box.N}) || meets(l, feature.Box{W: -180, S: box.S, E: box.E, N: box.N})
			}
			return meets(l, box)
		}
	}
	r.expect("locate?point="+point, skip, func(l literal) bool { return l.covers(a) })
	r.expect(fmt.Sprint("items?limit=", 8*limit), skip, func(literal) bool { return true })
	r.expect(fmt.Sprint("items?bbox=", bbox, "&limit=", limit), skip, inBox(literal.meets))
	r.expect(fmt.Sprint("envelopes?bbox=", bbox, "&limit=", limit), skip, inBox(literal.envelopeMeets))
	r.expect("envelopes?point="+point, skip, func(l literal) bool { return l.envelopeMeets(exact.Span(a, a)) })
	count := 0
	counted := r.expect("count?bbox="+bbox, skip, func(l literal) bool {
		if l.IsPoint && inBox(literal.meets)(l) {
			count++
		}
		return false
	})
	if counted[0].Count != count {
		r.Fatalf("count of %s: %d, want %d", bbox, counted[0].Count, count)
	}
	if a != b {
		r.tryCrossings(a, b, g.IntN(2) == 0, 4*limit)
		r.tryRay(a, b)
	}
	r.tryNearest(a, 1+g.IntN(20))
	if len(r.features) > 0 {
		f := r.features[g.IntN(len(r.features))].Feature
		if got := r.site.ask(r, "items/"+url.PathEscape(f.Key()))[0].Features; len(got) != 1 || string(got[0].AppendJSON(nil)) != string(f.AppendJSON(nil)) {
			r.Fatalf("feature %s came back as %s", f.ID, got)
		}
	}
}

func (r reference) tryCrossings(a, b feature.Point, whole bool, limit int) {
	var got, want []string
	request := fmt.Sprintf("crossings?from=%s&to=%s&line=%t&limit=%d", formatNumbers(a.X, a.Y), formatNumbers(b.X, b.Y), whole, limit)
	for _, page := range r.expect(request, true, func(l literal) bool {
		before := len(want)
		l.edges(false, func(_ feature.Part, p, q feature.Point) {
			if whole && exact.LineMeetsSegment(a, b, p, q) || exact.SegmentsMeet(a, b, p, q) {
				want = append(want, fmt.Sprintln(string(l.ID), p.X, p.Y, q.X, q.Y))
			}
		})
		return len(want) > before
	}) {
		for _, e := range page.Edges {
			got = append(got, fmt.Sprintln(string(e.Feature), e.From[0], e.From[1], e.To[0], e.To[1]))
		}
	}
	slices.Sort(want)
	if slices.Sort(got); !slices.Equal(got, want) {
		r.Fatalf("%s: %d edges, want %d", request, len(got), len(want))
	}
}

func (r reference) tryRay(a, b feature.Point) {
	var first exact.Fraction
	holders := map[string]bool{}
	for _, l := range r.features {
		l.edges(false, func(_ feature.Part, p, q feature.Point) {
			if t, hit := exact.RayHit(a, b, p, q); hit && (len(holders) == 0 || t.Compare(first) < 0) {
				first, holders = t, map[string]bool{l.Key(): true}
			} else if hit && t.Compare(first) == 0 {
				holders[l.Key()] = true
			}
		})
	}
	request := fmt.Sprintf("ray?from=%s&toward=%s", formatNumbers(a.X, a.Y), formatNumbers(b.X, b.Y))
	got := r.expect(request, false, func(l literal) bool { return holders[l.Key()] })[0].Point
	if (got == nil) != (len(holders) == 0) || got != nil && first.Point(a, b) != (feature.Point{X: got[0], Y: got[1]}) {
		r.Fatalf("%s: hit %v", request, got)
	}
}

func (r reference) tryNearest(at feature.Point, k int) {
	var all []float64
	away := map[string]float64{}
	for _, l := range r.features {
		if l.IsPoint {
			away[l.Key()] = exact.Meters(exact.Chord2(exact.Unit(at), exact.Unit(l.Parts[0].Points[0])))
			all = append(all, away[l.Key()])
		}
	}
	slices.Sort(all)
	page := r.site.ask(r, fmt.Sprint("nearest?point=", formatNumbers(at.X, at.Y), "&k=", k))[0]
	meters := readResult(r, page).Meters
	if len(page.Features) != min(k, len(all)) || len(meters) != len(page.Features) {
		r.Fatalf("nearest %d to %v: %d features", k, at, len(page.Features))
	}
	for i, f := range page.Features {
		d, ok := away[f.Key()]
		if delete(away, f.Key()); !ok || math.Abs(d-all[i]) > 1e-6 || math.Abs(meters[i]-d) > 0.00051 {
			r.Fatalf("nearest to %v: number %d is %v m away, want %v", at, i, meters[i], all[i])
		}
	}
}

func TestMixedLayersAgainstTheDefinitions(t *testing.T) {
	for seed := range uint64(40) {
		g := grid{rand.New(rand.NewPCG(seed, 0)), 3 + int(seed)%7*5}
		features := g.features(int(seed * seed / 6))
		r := newReference(t, newSite(t, features), features)
		for range 12 {
			r.tryAll(g)
		}
	}
}

// Features that point location leaves out must be found all the same.
func TestDeepOverlap(t *testing.T) {
	g := grid{rand.New(rand.NewPCG(1, 1)), 40}
	var features []feature.Feature
	for id := 0; len(features) < 400; id++ {
		f := g.feature(id)
		if shape, _ := feature.ParseShape(f.Geometry); len(shape.Parts) > 0 && len(shape.Parts[0].Points) > 4 {
			features = append(features, f)
		}
	}
	r := newReference(t, newSite(t, features), features)
	if len(r.site.report.Notices) == 0 {
		t.Fatal("no feature is deep")
	}
	for range 15 {
		r.tryAll(g)
	}
}

// A large layer is written by several goroutines, into segments whose order varies.
func TestALargeLayerIsTheSameOnAnyNumberOfCores(t *testing.T) {
	g := grid{rand.New(rand.NewPCG(2, 2)), 30}
	features := append(tessellation()[:500], g.features(150)...)
	for i := range features {
		features[i].ID = fmt.Append(nil, i)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := newSite(t, features)
	runtime.GOMAXPROCS(8)
	many := newSite(t, features)
	if one.label != many.label || many.link.Ref.Segment() < 4 {
		t.Fatalf("the roots are %x and %x, in %d segments", one.label, many.label, many.link.Ref.Segment())
	}
	r := newReference(t, many, features)
	for range 20 {
		at := feature.Point{X: 50 * g.Float64(), Y: 2.5 * g.Float64()}
		r.expect("locate?point="+formatNumbers(at.X, at.Y), true, func(l literal) bool { return l.covers(at) })
	}
	r.tryAll(g)
}
