package web

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/tiles"
)

// A registry is a source with a layer that keeps its history.
type registry struct {
	*source.Source
	t        *testing.T
	dir, url string
}

func newRegistry(t *testing.T, dir string, key *source.Key) registry {
	s := &source.Source{Store: must(store.Open(dir)), Key: key, Tiler: tiles.Render}
	t.Cleanup(s.Store.Close)
	server := httptest.NewServer(must(New(Config{Store: s.Store, Log: slog.New(slog.DiscardHandler)})))
	t.Cleanup(server.Close)
	return registry{s, t, dir, server.URL}
}

// fork returns a source with the same key and the same past so far.
func (r registry) fork() registry {
	dir := r.t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(r.dir)))
	return newRegistry(r.t, dir, r.Key)
}

func (r registry) remove(ids ...string) {
	must(r.Edit(r.t.Context(), "a", nil, ids, source.Options{}))
}

func (r registry) save(below string) []byte {
	response := must(http.Get(r.url + "/collections/a" + below)) //nolint:bodyclose // closed on the next line
	defer response.Body.Close()
	return must(io.ReadAll(response.Body))
}

func (r registry) client() *geoauth.Client {
	return &geoauth.Client{Mirrors: []string{r.url}, Trust: geoauth.Trust{Keys: []geoauth.PublicKey{r.Key.Public()}}}
}

func (r registry) publishPoints(n int) {
	var points []feature.Feature
	for i := range n {
		geometry := fmt.Appendf(nil, `{"coordinates":[%d,%d],"type":"Point"}`, i%20, i/20)
		points = append(points, feature.Feature{ID: fmt.Append(nil, i), Properties: []byte("{}"), Geometry: geometry})
	}
	must(r.Publish(r.t.Context(), "a", points, source.Options{KeepHistory: source.Forever, MaxZoom: new(0)}))
}

func TestARewrittenPastIsNoticed(t *testing.T) {
	honest := newRegistry(t, t.TempDir(), must(source.GenerateKey("maps.example")))
	honest.publishPoints(400)
	other, redated, backdated := honest.fork(), honest.fork(), honest.fork()
	var block []string
	for id := range 150 {
		block = append(block, fmt.Sprint(id))
	}
	backdated.remove(block...)
	time.Sleep(2 * time.Millisecond)
	must(honest.Renew(t.Context()))
	first := honest.save("/items/399")
	must(backdated.Renew(t.Context()))

	other.remove("0")
	honest.remove(block...)
	questions := []string{"/items/1", "/count?bbox=0,0,90,90", "/items?version=2"}
	var saved [][]byte
	for _, below := range questions {
		saved = append(saved, honest.save(below))
	}
	unrelated := honest.save("/items/399")
	time.Sleep(2 * time.Millisecond)
	redated.remove(block...)

	confirm := func(r registry, reply []byte, want error, whole bool) {
		t.Helper()
		c, err := r.client().Confirm(t.Context(), reply)
		if !errors.Is(err, want) || err == nil && c.Whole != whole {
			t.Errorf("%.300s: got %+v, %v, want %v", reply, c, err, want)
		}
	}
	confirm(backdated, first, geoauth.ErrRewritten, false)
	confirm(other, unrelated, geoauth.ErrRewritten, false) // the answer is the same, and its state is not
	// Later versions could have been background jobs, so only the answers can conflict.
	must(other.SkipTo(t.Context(), 9))
	for _, reply := range saved {
		confirm(honest, reply, nil, true)
		confirm(other, reply, geoauth.ErrRewritten, false)
		confirm(redated, reply, geoauth.ErrRewritten, false)
	}
	tile := honest.save("/tiles/0/0/0.mvt")
	confirm(honest, tile, nil, true)
	must(0, honest.CatchUp(t.Context())) // which redraws and purges
	honest.remove("399")
	confirm(honest, first, nil, true)
	for _, reply := range saved {
		confirm(honest, reply, nil, false)
	}
	confirm(honest, tile, geoauth.ErrUnconfirmed, false)
	must(honest.Delete(t.Context(), "a", source.Options{DiscardHistory: true}))
	confirm(honest, first, geoauth.ErrUnconfirmed, false)
}

func TestLinksPagesAndTilesStayInThePast(t *testing.T) {
	r := newRegistry(t, t.TempDir(), must(source.GenerateKey("maps.example")))
	r.publishPoints(5)
	r.remove("0")
	r.remove("1")
	must(0, r.CatchUp(t.Context()))
	for _, below := range []string{"?version=1", "/items?limit=1&version=1", "/items/0?version=1", "/tiles.json?version=1"} {
		addresses := strings.Split(string(r.save(below)), `"`+r.url)[1:]
		for _, address := range addresses {
			if address, _, _ = strings.Cut(address, `"`); !strings.Contains(address, "version=1") {
				t.Errorf("%s links to %s", below, address)
			}
		}
		if len(addresses) == 0 {
			t.Errorf("%s has no links", below)
		}
	}
	count := 0
	for page, err := range geoauth.Pages(t.Context(), r.client(), geoauth.AtVersion(1, geoauth.Items{Layer: "a", Limit: new(2)})) {
		count += len(must(page, err).Features)
	}
	if count != 5 {
		t.Errorf("the pages have %d features", count)
	}
	// The tiles of version 2 were never drawn, and those of version 3 only in version 4.
	for version, want := range map[uint64]geoauth.Shown{1: {Current: true, Version: 1}, 2: {Version: 1}, 3: {Current: true, Version: 3}} {
		if got := must(geoauth.Ask(t.Context(), r.client(), geoauth.AtVersion(version, geoauth.Tile{Layer: "a"}))); got.Result.Shown != want {
			t.Errorf("the tile of version %d shows %+v", version, got.Result.Shown)
		}
	}
}
