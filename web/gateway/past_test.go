package gateway

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func TestWhatTheGatewayAddsIsOfThePastToo(t *testing.T) {
	s := newSite(t, nil)
	a, b, c := shape(1, "Point", "[1,1]"), shape(2, "Point", "[2,2]"), shape(3, "Point", "[3,3]")
	s.publish("a", source.Options{KeepHistory: source.Forever, Attribution: "then", MaxZoom: new(0)}, a, b, c)
	s.publish("a", source.Options{Attribution: "today", MaxZoom: new(0)}, a, b)
	u := s.gateway(Config{}, s.mirror(func(*http.Request, *httptest.ResponseRecorder) {}))
	u.expect("/collections/a", 200, `"attribution":"today"`)
	u.expect("/collections/a/items?limit=1", 200, `"numberMatched":2`)
	for request, wanted := range map[string][]string{
		"?version=1":               {`"attribution":"then"`, `/items?version=1"`, `"state":`},
		"/tiles.json?version=1":    {`"attribution":"then"`, `.mvt?version=1"`},
		"/items?limit=1&version=1": {`"numberMatched":3`, `"state":`, `version=1&limit=1&cursor=`},
	} {
		for _, text := range wanted {
			u.expect("/collections/a"+request, 200, text)
		}
	}
	u.expect("/collections/a/items?version=3", 400, "give at most 2")
	u.expect("/collections/a/items?asOf=2999-01-01T00:00:00Z", 400, "after the digest")
}

func TestATileOfThePastShowsThatState(t *testing.T) {
	s := newSite(t, nil)
	s.publish("a", source.Options{KeepHistory: source.Forever, MaxZoom: new(0)}, shape(1, "Point", "[1,1]"))
	// The second edit comes before the tiles are redrawn for the first.
	must(s.Edit(t.Context(), "a", []feature.Feature{shape(2, "Point", "[60,40]")}, []string{"1"}, source.Options{}))
	must(s.Edit(t.Context(), "a", []feature.Feature{shape(3, "Point", "[-60,-40]")}, []string{"2"}, source.Options{}))
	must(0, s.CatchUp(t.Context()))
	u := s.gateway(Config{}, s.mirror(func(*http.Request, *httptest.ResponseRecorder) {}))
	for version, name := range map[string]string{"1": "mast 1", "2": "mast 2", "3": "mast 3"} {
		tile := u.expect("/collections/a/tiles/0/0/0.mvt?version="+version, 200, name)
		if bytes.Count(tile, []byte("mast")) != 1 {
			t.Errorf("version %s: %q", version, tile)
		}
	}
}
