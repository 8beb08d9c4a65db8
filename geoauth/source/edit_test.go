package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

// ask returns the verified answer to a question about the layer "a".
func ask(s *Source, request string) *geoauth.Answer {
	snap := must(s.Store.Current())
	defer snap.Release()
	q := must(geoauth.ParseQuery("/collections/a/"+request, nil))
	return must(geoauth.Verify(must(snap.Answer(nil, q, nil)).Body, q, geoauth.Trust{Keys: []geoauth.PublicKey{s.Key.Public()}}))
}

// essence is what an answer says apart from its order, and from what may tie.
func essence(a *geoauth.Answer) string {
	var result map[string]json.RawMessage
	_ = json.Unmarshal(a.Result, &result)
	var parts []string
	if result["meters"] == nil {
		for _, f := range a.Features {
			parts = append(parts, string(f.AppendJSON(nil)))
		}
	}
	var edges []json.RawMessage
	_ = json.Unmarshal(result["edges"], &edges)
	for _, edge := range edges {
		parts = append(parts, string(edge))
	}
	for name, value := range result {
		if name != "edges" {
			parts = append(parts, name+string(value))
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, "\n")
}

func onGrid(rng *rand.Rand) string { return fmt.Sprintf("%d,%d", rng.IntN(9), rng.IntN(9)) }

func randomFeature(rng *rand.Rand, id int) feature.Feature {
	a, b, c := onGrid(rng), onGrid(rng), onGrid(rng)
	geometry := [...]string{
		`{"coordinates":[` + a + `],"type":"Point"}`,
		`{"coordinates":[[` + a + `],[` + b + `],[` + c + `]],"type":"LineString"}`,
		`{"coordinates":[[[` + a + `],[` + b + `],[` + c + `],[` + a + `]]],"type":"Polygon"}`,
	}[rng.IntN(3)]
	return feature.Feature{ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"n":%d}`, rng.Int32()), Geometry: []byte(geometry)}
}

func randomRequests(rng *rand.Rand) []string {
	a, b, box := onGrid(rng), onGrid(rng)+".5", fmt.Sprintf("%d,%d,%d,%d", rng.IntN(9), rng.IntN(4), rng.IntN(9), 3+rng.IntN(5))
	return []string{
		"items", "locate?point=" + a, "items?bbox=" + box, "envelopes?bbox=" + box, "count?bbox=" + box, "nearest?k=4&point=" + b,
		"crossings?from=" + a + "&to=" + b, "ray?from=" + b + "&toward=" + a, fmt.Sprint("items/", rng.IntN(60)),
	}
}

// Two thousand edits, with queries beside them and restarts between, must leave
// the answers that a fresh publish of the same features gives.
func TestEditsEqualAFreshPublish(t *testing.T) {
	rng, ctx, dir := rand.New(rand.NewPCG(1, 1)), t.Context(), t.TempDir()
	fresh, model := newSource(t), map[int]feature.Feature{}
	for restart := range 20 {
		s := &Source{Store: must(store.Open(dir)), Key: fresh.Key}
		if restart == 0 {
			must(s.Publish(ctx, "a", nil, Options{}))
		}
		var readers sync.WaitGroup
		readers.Go(func() {
			for rng, i := rand.New(rand.NewPCG(2, uint64(restart))), 0; i < 5; i++ {
				for _, request := range randomRequests(rng) {
					ask(s, request)
				}
			}
		})
		for range 4 {
			for range 25 {
				var put []feature.Feature
				var remove []string
				for _, id := range rng.Perm(60)[:1+rng.IntN(2)] {
					if _, ok := model[id]; ok && rng.IntN(3) <= restart%3 {
						remove = append(remove, fmt.Sprint(id))
						delete(model, id)
					} else {
						model[id] = randomFeature(rng, id)
						put = append(put, model[id])
					}
				}
				must(s.Edit(ctx, "a", put, remove, Options{}))
			}
			must(fresh.Publish(ctx, "a", slices.Collect(maps.Values(model)), Options{}))
			for _, request := range randomRequests(rng) {
				if got, want := essence(ask(s, request)), essence(ask(fresh, request)); got != want {
					t.Fatalf("%s, after %d restarts:\n%s\nwant\n%s", request, restart, got, want)
				}
			}
		}
		readers.Wait()
		s.Store.Close()
	}
}

func TestRefusedEditsChangeNothing(t *testing.T) {
	s, ctx := newSource(t), t.Context()
	before := must(s.Publish(ctx, "a", triangle, Options{})).Digest
	failure := func(_ Receipt, err error) error { return err }
	other := []feature.Feature{randomFeature(rand.New(rand.NewPCG(1, 1)), 2)}
	for i, c := range []struct{ got, want error }{
		{failure(s.Edit(ctx, "b", other, nil, Options{})), store.ErrNoLayer},
		{failure(s.Edit(ctx, "a", other, []string{"1", "3"}, Options{})), ErrNoFeature},
		{failure(s.Edit(ctx, "a", other, nil, Options{IfVersion: 2})), store.ErrConflict},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("edit %d: %v, want %v", i, c.got, c.want)
		}
	}
	if must(signed(s, s.Key)) != before {
		t.Error("the store has changed")
	}
}
