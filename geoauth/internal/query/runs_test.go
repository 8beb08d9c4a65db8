package query

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// newPartitionedSite has a run for each group of features. Those for which indexed is false lack the index of properties.
func newPartitionedSite(t testing.TB, groups [][]feature.Feature, timeProperty string, indexed func(run int) bool) *site {
	s := newIndexedSite(t, groups[0], "", timeProperty)
	s.closePartition(t, indexed(0))
	for run := 1; run < len(groups); run++ {
		s.edit(t, groups[run])
		s.closePartition(t, indexed(run))
	}
	return s
}

// closePartition marks the last run, so that no edit merges it.
func (s *site) closePartition(t testing.TB, indexed bool) {
	w := hashdag.NewWriter(s.memory)
	var link hashdag.Link
	err := s.signed.Space.Read(func(r *hashdag.Reader) {
		l := layer.Open(r, s.link.Ref)
		u := &l.Runs[len(l.Runs)-1]
		mask := 0
		var indexes []hashdag.Link
		for which := range format.Index(format.IndexCount) {
			if ref := l.Index(u, which); ref != 0 && (indexed || which != format.IndexProperties) {
				mask |= 1 << which
				indexes = append(indexes, r.Link(ref))
			}
		}
		var payload []byte
		for _, number := range []int{mask, u.Base, u.Weight, 1} {
			payload = hashdag.AppendInt(payload, number)
		}
		old := r.Open(s.link.Ref, format.KindLayer)
		var children []hashdag.Link
		for i := range old.Len() {
			children = append(children, r.Link(old.Child(i)))
		}
		children[len(l.Runs)-1] = w.Add(format.KindRun, payload, indexes...)
		link = w.Add(format.KindLayer, old.Payload, children...)
	})
	if err := cmp.Or(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	s.sign(t, link)
}

func TestManyRunsAgainstTheDefinitions(t *testing.T) {
	for seed := range 3 {
		g := grid{rand.New(rand.NewPCG(uint64(seed), 21)), 8 + 4*seed}
		model := map[int]feature.Feature{}
		var features []feature.Feature
		for id := range 90 {
			model[id] = g.described(id)
			features = append(features, model[id])
		}
		// Runs are strips from west to east. Null and empty geometries come last, in runs without an extent.
		west := func(f feature.Feature) float64 {
			shape, err := feature.ParseShape(f.Geometry)
			if err != nil {
				t.Fatal(err)
			}
			box := feature.BoxOf()
			for _, part := range shape.Parts {
				box = box.Union(feature.BoxOf(part.Points...))
			}
			return box.W
		}
		slices.SortStableFunc(features[30:], func(a, b feature.Feature) int { return cmp.Compare(west(a), west(b)) })
		// The first run has enough features to show the type of each field.
		groups := slices.AppendSeq([][]feature.Feature{features[:30]}, slices.Chunk(features[30:], 3))
		s := newPartitionedSite(t, groups, "from,until", func(run int) bool { return run%5 != 4 })
		for range 2 {
			r := newReference(t, s, slices.Collect(maps.Values(model)))
			r.tryAll(g)
			for range 20 {
				r.tryFilter(g, "from", "until")
			}
			var puts []feature.Feature
			for _, id := range g.Perm(90)[:10] {
				model[id] = g.described(id)
				puts = append(puts, model[id])
			}
			s.edit(t, puts)
		}
	}
}

// strips returns groups of points. Group i has the longitudes from i up to i + 1, and n numbers the points of each.
func strips(count, size int) [][]feature.Feature {
	groups := make([][]feature.Feature, count)
	for i := range count {
		for n := range size {
			groups[i] = append(groups[i], feature.Feature{
				ID:         fmt.Append(nil, i*size+n),
				Properties: fmt.Appendf(nil, `{"n":%d,"odd":%d}`, n, n%2),
				Geometry:   fmt.Appendf(nil, `{"coordinates":[%v,%d],"type":"Point"}`, float64(i)+float64(n%8)/8, n/8),
			})
		}
	}
	return groups
}

// Each question is about the first strip, so all that a further run adds to its proof is waste.
func TestAFilterOpensOnlyTheRunsThatItsPlaceMeets(t *testing.T) {
	const runs, size = 40, 100
	groups := strips(runs, size)
	one := newIndexedSite(t, groups[0], "", "")
	many := newPartitionedSite(t, groups, "", func(run int) bool { return run != runs/2 })
	const listed, opened = 70, 220 // bytes for a run in the layer's node, and with its own node too
	for request, most := range map[string]int{
		"items?bbox=0,0,0.9,90&" + where("n = 7"):                                  opened, // to look for null geometries
		"items?resultType=hits&bbox=0,0,0.9,90&" + where("odd = 1"):                opened,
		"items?" + where("n = 7 AND S_INTERSECTS(geometry, BBOX(0,0,0.9,90))"):     listed,
		"items?" + where("n < 30 AND S_INTERSECTS(geometry, LINESTRING(0 0,0 9))"): listed,
		"near?point=0,0&" + where("n = 1"):                                         listed,
		"near?point=0,0&meters=50000&" + where("odd = 1"):                          listed,
		"near?point=0,0&" + where("geometry IS NOT NULL"):                          listed,
	} {
		want, got := one.ask(t, request)[0], many.ask(t, request)[0]
		if !slices.Equal(got.Document, want.Document) {
			t.Errorf("%s: got %s, want %s", request, got.Document, want.Document)
		}
		if each := (len(got.Nodes) - len(want.Nodes)) / (runs - 1); each > most {
			t.Errorf("%s: each further run adds %d bytes, want at most %d", request, each, most)
		}
	}
}

func TestNearUsesTheIndexOfEachRunThatHasOne(t *testing.T) {
	// So many tests make each rejected feature cost 101 steps, and a search of all runs too much.
	rare := where("n = 1000 AND odd NOT IN (-1" + strings.Repeat(",-1", 3200) + ")")
	groups := strips(20, 100)
	groups[19][0].Properties = []byte(`{"n":1000,"odd":0}`)
	s := newPartitionedSite(t, groups, "", func(run int) bool { return run != 3 })
	if page := s.ask(t, "near?point=0,0&"+rare)[0]; len(page.Features) != 1 || page.Features[0].Key() != "1900" {
		t.Errorf("got %s", page.Document)
	}
}

func TestLookUpsInManyRunsAreBounded(t *testing.T) {
	// Each run takes 6,002 look-ups, so the fourth passes the bound.
	long := where("n IN (1" + strings.Repeat(",-1", 3000) + ")")
	s := newPartitionedSite(t, strips(10, 8), "", func(int) bool { return true })
	var sizes []int
	for _, page := range s.ask(t, "items?"+long) {
		sizes = append(sizes, len(page.Features))
	}
	if !slices.Equal(sizes, []int{4, 4, 2}) {
		t.Errorf("the pages have %v features", sizes)
	}
	s.mustRefuse(t, "items?resultType=hits&"+long, "resultType", "narrow the filter")
	if page := s.ask(t, "near?point=0,0&k=20&"+long)[0]; len(page.Features) != 10 {
		t.Errorf("near gives %d features", len(page.Features))
	}
}
