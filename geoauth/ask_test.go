package geoauth_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/geoauth/gisd/geoauth"
)

type (
	point = geoauth.Point
	box   = geoauth.Box
)

// whole asks a question, and requires its typed result to hold just what the proved JSON does.
func whole[R any](t *testing.T, c *geoauth.Client, question geoauth.Question[R]) R {
	t.Helper()
	answer := must(geoauth.Ask(t.Context(), c, question))
	proved := []byte(answer.Answer.Result)
	switch any(question).(type) {
	case geoauth.Layers, geoauth.Layer, geoauth.TileJSON:
		proved = answer.JSON()
	}
	var got, want any
	if err := errors.Join(json.Unmarshal(must(json.Marshal(answer.Result)), &got), json.Unmarshal(proved, &want)); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: the result is %v, and the proof gives %v", answer.Query, got, want)
	}
	return answer.Result
}

func TestResultsHoldWhatWasProved(t *testing.T) {
	c, stop := newClient()
	defer stop()
	whole(t, c, geoauth.Layers{})
	whole(t, c, geoauth.Layer{Layer: "roads"})
	whole(t, c, geoauth.TileJSON{Layer: "town"})
	whole(t, c, geoauth.Locate{Layer: "town"})
	whole(t, c, geoauth.Items{Layer: "town", Datetime: "2026-01-02T03:04:05+01:00"})
	whole(t, c, geoauth.Envelopes{Layer: "town", Point: &point{}})
	whole(t, c, geoauth.Crossings{Layer: "town", From: point{-1, 1}, To: point{5, 1}})
	whole(t, c, geoauth.Ray{Layer: "town", From: point{-1, 1}, Toward: point{5, 1}})
	whole(t, c, geoauth.Ray{Layer: "town", From: point{-1, 1}, Toward: point{-5, 1}})
	whole(t, c, geoauth.Nearest{Layer: "town", K: new(2)})
	whole(t, c, geoauth.Count{Layer: "town", BBox: box{2, 0, -170, 4}})
	// The same junction, a neighbour, one beyond a cut vertex, and one in another component.
	for _, to := range []point{{0, 0}, {0.01, 0}, {0.01, 0.01}, {1, 1}} {
		whole(t, c, geoauth.Connected{Layer: "roads", To: to})
		whole(t, c, geoauth.Biconnected{Layer: "roads", To: to})
		whole(t, c, geoauth.Triconnected{Layer: "roads", To: to})
		whole(t, c, geoauth.Path{Layer: "roads", To: to})
		whole(t, c, geoauth.Route{Layer: "roads", To: to})
	}
	if tile := whole(t, c, geoauth.Tile{Layer: "town", Z: 2, X: 2, Y: 1}); !bytes.Contains(tile.Data, []byte("Old Park")) {
		t.Errorf("the tile is %q", tile.Data)
	}
	const id = "a/{layer}?+ é"
	if item := must(geoauth.Ask(t.Context(), c, geoauth.Item{Layer: "town", ID: id})); item.Result.Key() != id {
		t.Errorf("the item is %s", item.Result.ID)
	}
}

func TestZeroIsNotTheDefault(t *testing.T) {
	c, stop := newClient()
	defer stop()
	halfAMetreOff := []byte(`{"type":"LineString","coordinates":[[0,0.000005],[0.01,0]]}`)
	if !whole(t, c, geoauth.Check{Layer: "roads", Body: halfAMetreOff}).Valid {
		t.Error("the line is not valid by default")
	}
	if whole(t, c, geoauth.Check{Layer: "roads", Body: halfAMetreOff, Tolerance: new(0.0)}).Valid {
		t.Error("the line is valid without tolerance")
	}
	if q := must(geoauth.NewQuery(geoauth.Items{Layer: "a", BBox: &box{}})); q.String() != "/collections/a/items?bbox=0,0,0,0" {
		t.Errorf("the zero box asks %s", q)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadFieldsAreNamed(t *testing.T) {
	for name, err := range map[string]error{
		"layer": errorOf(geoauth.NewQuery(geoauth.Layer{})),
		"id":    errorOf(geoauth.NewQuery(geoauth.Item{Layer: "a"})),
		"k":     errorOf(geoauth.NewQuery(geoauth.Nearest{Layer: "a", K: new(0)})),
		"limit": errorOf(geoauth.NewQuery(geoauth.Items{Layer: "a", Limit: new(0)})),
		"point": errorOf(geoauth.NewQuery(geoauth.Locate{Layer: "a", Point: point{math.NaN(), 0}})),
		"bbox":  errorOf(geoauth.NewQuery(geoauth.Envelopes{Layer: "a"})),
		"body":  errorOf(geoauth.NewQuery(geoauth.Check{Layer: "a"})),
	} {
		if fault, ok := errors.AsType[*geoauth.ParamError](err); !ok || fault.Name != name {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestMissingIsNeverAResult(t *testing.T) {
	c, stop := newClient()
	defer stop()
	var pages []error
	for _, err := range geoauth.Pages(t.Context(), c, geoauth.Items{Layer: "nowhere"}) {
		pages = append(pages, err)
	}
	for what, err := range map[string]error{
		"layer":   errors.Join(pages...),
		"feature": errorOf(geoauth.Ask(t.Context(), c, geoauth.Item{Layer: "town", ID: "castle"})),
		"network": errorOf(geoauth.Ask(t.Context(), c, geoauth.Connected{Layer: "town"})),
		"tileset": errorOf(geoauth.Ask(t.Context(), c, geoauth.TileJSON{Layer: "roads"})),
		"tile":    errorOf(geoauth.Ask(t.Context(), c, geoauth.Tile{Layer: "town", Z: 3})),
	} {
		if missing, ok := errors.AsType[*geoauth.MissingError](err); !ok || missing.Answer.Missing != what {
			t.Errorf("%s: %v", what, err)
		}
	}
}

func TestAnIDIsAKey(t *testing.T) {
	var ids []geoauth.ID
	if err := json.Unmarshal([]byte(`[7,"7",1e+21,"a\"b"]`), &ids); err != nil || !reflect.DeepEqual(ids, []geoauth.ID{"7", "7", "1e+21", `a"b`}) {
		t.Errorf("got %q, %v", ids, err)
	}
}
