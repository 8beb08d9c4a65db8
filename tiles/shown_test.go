package tiles_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/tiles"
)

// Redrawing relies on this to find each drawn feature that an edit may have changed.
func TestATileTellsWhatItShows(t *testing.T) {
	r := rand.New(rand.NewPCG(25, 26))
	var features []feature.Feature
	envelopes := map[string]feature.Box{}
	for i := range 600 {
		g := anyGeometry(r)
		id := []any{i, fmt.Sprint("é\"", i), -i, float64(i) + 0.5, float64(i) * 1e25, (1<<53 - i)}[i%6]
		f := newFeature(id, `{"id":"taken"}`, g)
		b := g.Bound()
		features = append(features, f)
		envelopes[f.Key()] = feature.Box{W: b.Min[0], S: b.Min[1], E: b.Max[0], N: b.Max[1]}
	}
	tile, _, err := tiles.Render(features)
	must(0, err)
	for _, quarter := range []int{1, 2, 2, 0, 3, 0} {
		content := tile.Draw().Content
		reader := tile.(interface {
			Shown([]byte) ([]string, []feature.Box, bool)
		})
		keys, boxes, full := reader.Shown(content)
		if len(keys) == 0 || full {
			t.Fatalf("it shows %d features, and is full: %t", len(keys), full)
		}
		for i, key := range keys {
			envelope, ok := envelopes[key]
			if alongTheSide := envelope.W == -180 || envelope.E == 180; !ok || !envelope.Meets(boxes[i]) && !alongTheSide {
				t.Fatalf("%q is shown in %v, and lies in %v", key, boxes[i], envelope)
			}
		}
		for range 50 { // another Tiler's content may be anything
			other := slices.Clone(content[:1+r.IntN(len(content))])
			other[r.IntN(len(other))] = byte(r.Uint32())
			if keys, boxes, _ := reader.Shown(other); len(keys) != len(boxes) {
				t.Fatalf("%d keys have %d boxes", len(keys), len(boxes))
			}
		}
		tile = tile.Quarter(quarter)
	}
}
