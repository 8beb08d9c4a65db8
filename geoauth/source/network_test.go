package source

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

func randomRoad(rng *rand.Rand, id int) feature.Feature {
	if rng.IntN(10) == 0 {
		return randomFeature(rng, id)
	}
	line := fmt.Appendf(nil, `{"coordinates":[[%s]`, onGrid(rng))
	for range 1 + rng.IntN(4) {
		line = fmt.Appendf(line, ",[%s]", onGrid(rng))
	}
	return feature.Feature{ID: fmt.Append(nil, id), Properties: fmt.Appendf(nil, `{"highway":%d}`, rng.IntN(40)), Geometry: append(line, `],"type":"LineString"}`...)}
}

// roadRequests asks between two places that no two junctions are equally far from.
func roadRequests(rng *rand.Rand) (requests []string) {
	ends := fmt.Sprintf("?from=%v,%v&to=%v,%v", 8*rng.Float64(), 8*rng.Float64(), 8*rng.Float64(), 8*rng.Float64())
	for _, route := range []string{"connected", "biconnected", "triconnected", "path"} {
		requests = append(requests, "network/"+route+ends)
	}
	return requests
}

// Five hundred edits of a network, with queries beside them and restarts between,
// must leave the answers that a fresh publish of the same features gives.
func TestRoadEditsEqualAFreshPublish(t *testing.T) {
	rng, ctx, dir := rand.New(rand.NewPCG(1, 2)), t.Context(), t.TempDir()
	fresh, model := newSource(t), map[int]feature.Feature{}
	for restart := range 5 {
		s := &Source{Store: must(store.Open(dir)), Key: fresh.Key}
		if restart == 0 {
			must(s.Publish(ctx, "a", nil, Options{Network: true}))
		}
		var readers sync.WaitGroup
		readers.Go(func() {
			for rng, i := rand.New(rand.NewPCG(2, uint64(restart))), 0; i < 20; i++ {
				for _, request := range roadRequests(rng) {
					ask(s, request)
				}
			}
		})
		for range 4 {
			for range 25 {
				id := rng.IntN(50)
				if _, ok := model[id]; ok && rng.IntN(3) <= restart%3 {
					delete(model, id)
					must(s.Edit(ctx, "a", nil, []string{fmt.Sprint(id)}, Options{}))
				} else {
					model[id] = randomRoad(rng, id)
					must(s.Edit(ctx, "a", []feature.Feature{model[id]}, nil, Options{}))
				}
			}
			must(fresh.Publish(ctx, "a", slices.Collect(maps.Values(model)), Options{Network: true}))
			for range 10 {
				for _, request := range roadRequests(rng)[:3] {
					if got, want := ask(s, request).JSON(), ask(fresh, request).JSON(); !bytes.Equal(got, want) {
						t.Fatalf("%s, after %d restarts:\n%s\nwant\n%s", request, restart, got, want)
					}
				}
			}
		}
		readers.Wait()
		s.Store.Close()
	}
}
