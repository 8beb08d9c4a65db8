package query

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func (s *site) edit(t testing.TB, puts []feature.Feature, deletes ...string) {
	edited, err := new(layerbuild.Policy).Edit(s.signed.Space, s.memory, s.link, layerbuild.Stamp{Version: s.signed.Version + 1}, puts, deletes)
	if err != nil {
		t.Fatal(err)
	}
	s.sign(t, edited.Link)
}

// purge rebuilds the first run with all later ones.
func (s *site) purge(t *testing.T) {
	var policy layerbuild.Policy
	var plan *layerbuild.Plan
	err := s.signed.Space.Read(func(r *hashdag.Reader) {
		first := r.Link(layer.Open(r, s.link.Ref).Runs[0].Ref)
		plan = policy.Plan(r, s.link.Ref, layerbuild.Wishes{Purge: []hashdag.Label{first.Label}})
	})
	if plan == nil {
		t.Fatalf("there is nothing to purge: %v", err)
	}
	m, err := policy.Prepare(t.Context(), s.signed.Space, s.memory, s.link, *plan)
	if err != nil {
		t.Fatal(err)
	}
	var merged hashdag.Link
	w := hashdag.NewWriter(s.memory)
	err = s.memory.Space().Read(func(r *hashdag.Reader) {
		merged = m.Apply(r, w, s.link.Ref, func(ref hashdag.Ref) hashdag.Ref { return ref })
	})
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	s.sign(t, merged)
}

func TestEditedLayersAgainstTheDefinitions(t *testing.T) {
	for seed := range uint64(8) {
		g := grid{rand.New(rand.NewPCG(seed, 7)), 4 + 3*int(seed)}
		start := g.features(int(seed) * 15)
		s, model := newSite(t, start), map[string]feature.Feature{}
		for _, f := range start {
			model[f.Key()] = f
		}
		for step := range 150 {
			var puts []feature.Feature
			var deletes []string
			// The layer grows and shrinks by turns, at times to nothing.
			for _, id := range g.Perm(130)[:1+g.IntN(1+g.IntN(8))] {
				f := g.feature(id)
				if _, ok := model[f.Key()]; ok && g.IntN(10) < 2+step/50%2*8 {
					deletes = append(deletes, f.Key())
					delete(model, f.Key())
				} else if step/50%2 == 0 {
					puts, model[f.Key()] = append(puts, f), f
				}
			}
			s.edit(t, puts, deletes...)
			for _, key := range deletes {
				if page := s.ask(t, "items/"+url.PathEscape(key))[0]; len(page.Features) > 0 {
					t.Fatalf("seed %d: %s is still there", seed, key)
				}
			}
			if step%4 == 0 {
				newReference(t, s, slices.Collect(maps.Values(model))).tryAll(g)
			}
		}
	}
}

// The mirror proves from the nodes of the version before, which all still hash.
func TestAMirrorCannotUndoAnEdit(t *testing.T) {
	s, features := lyingGround(t)
	before := *s
	s.edit(t, []feature.Feature{numbered(900, []byte(`{"coordinates":[0,0],"type":"Point"}`))}, features[4].Key())
	for _, request := range questions {
		if q := parse(t, request); q.layer == "it" {
			honest, stale := s.prove(t, q), before.prove(t, q)
			if _, _, err := s.verify(q, stale); err == nil {
				t.Errorf("%s: accepted the answer from before the edit", request)
			}
			s.mustReject(t, q, s.ask(t, request)[0], graft(stale, honest), "the old content under the new proof")
		}
	}
}

func TestBadEditsAreRefused(t *testing.T) {
	s, features := lyingGround(t)
	var bad *layer.InputError
	if _, err := new(layerbuild.Policy).Edit(s.signed.Space, s.memory, s.link, layerbuild.Stamp{Version: s.signed.Version + 1}, nil, []string{"1", "none"}); !errors.Is(err, layerbuild.ErrNoFeature) {
		t.Errorf("an unknown id: %v", err)
	}
	if _, err := new(layerbuild.Policy).Edit(s.signed.Space, s.memory, s.link, layerbuild.Stamp{Version: s.signed.Version + 1}, features[1:2], []string{"1"}); !errors.As(err, &bad) {
		t.Errorf("put and deleted: %v", err)
	}
	if _, err := new(layerbuild.Policy).Edit(s.signed.Space, s.memory, s.link, layerbuild.Stamp{Version: s.signed.Version + 1}, []feature.Feature{features[1], features[1]}, nil); !errors.As(err, &bad) {
		t.Errorf("put twice: %v", err)
	}
}

// BenchmarkProofsAfterEdits replaces 10,000 features, one at a
// time, and reports the mean proof over the last thousand versions as a multiple
// of a fresh layer's.
func BenchmarkProofsAfterEdits(b *testing.B) {
	for name, c := range map[string]struct {
		features func() []feature.Feature
		forms    map[string]string
	}{"polygons": {tessellation, polygonForms}, "points": {scatter, pointForms}} {
		b.Run(name, func(b *testing.B) {
			features, rng := c.features(), rand.New(rand.NewPCG(3, 3))
			s := newSite(b, features)
			fresh, size := *s, s.memory.Size()
			was, is := map[string]int{}, map[string]int{}
			for i := range 10_000 {
				n := rng.IntN(len(features))
				s.edit(b, features[n:n+1])
				for name, form := range c.forms {
					if x, y := 49*rng.Float64(), 49*rng.Float64(); i >= 9000 {
						request := fmt.Sprintf(form, x, y, x+0.5, y+0.5)
						was[name], is[name] = was[name]+len(fresh.ask(b, request)[0].Nodes), is[name]+len(s.ask(b, request)[0].Nodes)
					}
				}
			}
			for name := range c.forms {
				b.ReportMetric(float64(is[name])/float64(was[name]), name+"-growth")
			}
			b.ReportMetric(float64(s.memory.Size()-size)/10_000, "B/edit")
		})
	}
}
