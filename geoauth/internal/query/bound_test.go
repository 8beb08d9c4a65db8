package query

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid/pyramidbuild"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A namedTile draws one key, which spells the way to it.
type namedTile string

func (namedTile) Bounds() feature.Box               { return feature.Box{W: -180, S: -90, E: 180, N: 90} }
func (t namedTile) Quarter(i int) pyramidbuild.Tile { return namedTile(fmt.Sprint(t, i)) }
func (t namedTile) Draw() pyramidbuild.Drawing {
	return pyramidbuild.Drawing{Content: append([]byte{0x1a, byte(len(t))}, t...)}
}

func tiledSite(t *testing.T) *site {
	s := &site{memory: new(hashdag.Memory)}
	features := []feature.Feature{numbered(1, []byte(`{"coordinates":[1,2],"type":"Point"}`))}
	tiler := func([]feature.Feature) (pyramidbuild.Tile, []byte, error) {
		return namedTile("t"), []byte(`{"name":"String"}`), nil
	}
	plan, err := pyramidbuild.Draw(context.Background(), spool.Of(features), 2, pyramidbuild.Options{Tiler: tiler})
	if err != nil {
		t.Fatal(err)
	}
	link, _, err := layerbuild.Build(context.Background(), s.memory, spool.Of(features), layerbuild.Options{Tiles: func(w *hashdag.Writer) (hashdag.Link, []string, error) {
		link, err := plan.Write(w)
		return link, nil, err
	}})
	if err != nil {
		t.Fatal(err)
	}
	s.sign(t, link)
	return s
}

func TestEveryMemberOfRoutesTilesAndAbsencesIsBound(t *testing.T) {
	roads, tiled := oneWayBlock(t), tiledSite(t)
	for _, c := range []struct {
		*site
		q *Query
	}{
		{roads, parse(t, "network/route?from=0.001,0&to=0,0")},
		{roads, parse(t, "network/route?from=0.001,0&to=0,0&skipGeometry=true")},
		{roads, parse(t, "network/route?from=0,0&to=1,1")},
		{roads, parsePosted(t, "check", lineString("[0,0],[0,0.001],[0.001,0.001]"))},
		{roads, parsePosted(t, "check", lineString("[0.001,0],[0,0]"))},
		{roads, parse(t, "tiles.json")},
		{tiled, parse(t, "network/route?from=0,0&to=1,1")},
		{tiled, parse(t, "tiles.json")},
		{tiled, parse(t, "tiles/2/1/3.mvt")},
		{tiled, parse(t, "tiles/3/0/0.mvt")},
	} {
		honest := c.prove(t, c.q)
		tile, text, _ := readTile(honest)
		if tile == nil {
			text = honest
		}
		var document map[string]any
		if err := json.Unmarshal(text, &document); err != nil {
			t.Fatal(err)
		}
		accepted := func() bool {
			answer, _ := json.Marshal(document)
			if tile != nil {
				answer = appendTile(nil, tile.layer, tile.content, answer)
			}
			_, _, err := c.verify(c.q, answer)
			return err == nil
		}
		refuse := func() {
			if accepted() {
				t.Fatalf("%s: accepted %v", c.q.request, document)
			}
		}
		if document["tilejson"] != nil {
			delete(document, "tiles") // the address, which is not proved
		} else {
			document["tiles"] = []string{"https://elsewhere.example/{z}/{x}/{y}.mvt"}
			refuse()
			delete(document, "tiles")
		}
		if !accepted() {
			t.Fatalf("%s: the honest answer is refused", c.q.request)
		}
		mutations(document, refuse)
		features, _ := document["features"].([]any)
		for _, f := range features {
			if geometry, ok := f.(map[string]any)["geometry"].(map[string]any); ok {
				slices.Reverse(geometry["coordinates"].([]any))
				refuse()
				slices.Reverse(geometry["coordinates"].([]any))
			}
		}
	}
}

// The proof of each of these hashes to the root, or would with the right content.
func TestATileIsBoundToItsFrame(t *testing.T) {
	s := tiledSite(t)
	q, beyond := parse(t, "tiles/2/1/3.mvt"), parse(t, "tiles/3/0/0.mvt")
	tile, answer, err := readTile(s.prove(t, q))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		q   *Query
		lie []byte
	}{
		"no frame":            {q, answer},
		"no content":          {q, appendTile(nil, tile.layer, nil, answer)},
		"another layer":       {q, appendTile(nil, "other", tile.content, answer)},
		"a framed 404":        {beyond, appendTile(nil, tile.layer, nil, s.prove(t, beyond))},
		"content with a 404":  {beyond, appendTile(nil, tile.layer, tile.content, s.prove(t, beyond))},
		"a framed collection": {parse(t, "count?bbox=0,0,1,1"), appendTile(nil, tile.layer, nil, s.prove(t, parse(t, "count?bbox=0,0,1,1")))},
	} {
		if _, _, err := s.verify(c.q, c.lie); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

// Each feature costs a verifier over a hundred bytes, before anything is hashed.
func TestFeaturesTooShortToBeTrueAreNotListed(t *testing.T) {
	s := newSite(t, []feature.Feature{{ID: []byte("0"), Properties: []byte("{}"), Geometry: []byte("null")}})
	honest := s.prove(t, parse(t, "items"))
	if claim, err := ReadClaim(honest); err != nil || len(claim.Features) != 1 {
		t.Fatalf("the shortest true feature: %v", err)
	}
	lie := bytes.Replace(honest, []byte(`"features":[`), []byte(`"features":[`+strings.Repeat("0,", 1000)), 1)
	if _, err := ReadClaim(lie); !errors.Is(err, ErrDiffers) {
		t.Errorf("got %v", err)
	}
}

// Rounding makes a straight road a sliver, whose hull has many edges with one key.
func TestCrossingsAlongADensifiedLine(t *testing.T) {
	const n = 1500
	at := func(i int) []float64 { return []float64{float64(i) / 70, float64(i) / 70 / 3} }
	var positions []string
	for i := range n + 1 {
		positions = append(positions, "["+formatNumbers(at(i)...)+"]")
	}
	s := newSite(t, []feature.Feature{numbered(1, fmt.Appendf(nil, `{"coordinates":[%s],"type":"LineString"}`, strings.Join(positions, ",")))})
	for i := 1; i < n; i += 149 {
		for _, other := range []int{0, i + 1, n} {
			page := s.ask(t, "crossings?line=true&limit=10000&from="+formatNumbers(at(i)...)+"&to="+formatNumbers(at(other)...))[0]
			for _, end := range []string{"from", "to"} {
				if !bytes.Contains(page.Result, fmt.Appendf(nil, `"%s":%s`, end, positions[i])) {
					t.Fatalf("the line through points %d and %d misses the edge %s the first", i, other, end)
				}
			}
		}
	}
}
