package web

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
)

// geoauth.Client is tested here, where it has a real server to talk to.

func mirrorOf(t *testing.T, handle http.HandlerFunc) string {
	server := httptest.NewServer(handle)
	t.Cleanup(server.Close)
	return server.URL
}

func replying(t *testing.T, status int, body []byte) string {
	return mirrorOf(t, func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = w.Write(body)
	})
}

func TestClientMovesOnFromBadMirrors(t *testing.T) {
	s, q := newSite(t, "countries"), must(geoauth.ParseQuery(paris, nil))
	honest, answer := s.listen(), s.get(paris).Body.Bytes()
	cutShort := mirrorOf(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "9999")
		_, _ = w.Write(answer[:99])
	})
	for _, c := range []struct {
		mirror    string
		cause     string
		unreached bool
	}{
		{replying(t, 200, bytes.Replace(answer, []byte("France"), []byte("Narnia"), 1)), geoauth.ErrAltered.Error(), false},
		{replying(t, 200, s.get("/collections/countries/locate?point=0,0").Body.Bytes()), geoauth.ErrOtherQuestion.Error(), false},
		{replying(t, 404, s.get("/collections/other/locate?point=2.35,48.86").Body.Bytes()), geoauth.ErrOtherQuestion.Error(), false},
		{newSite(t, "countries").listen(), geoauth.ErrOtherKey.Error(), false},
		{replying(t, 404, []byte(`{"detail":"no\nlayer"}`)), `404 Not Found: "no\nlayer"`, false},
		{replying(t, 200, make([]byte, 1<<20+1)), "larger than", false},
		{replying(t, 502, []byte("<html>")), "502", true},
		{mirrorOf(t, http.RedirectHandler(honest+paris, http.StatusFound).ServeHTTP), "redirects to", false},
		{cutShort, "broke off", true},
	} {
		alone := geoauth.Client{Mirrors: []string{c.mirror}, Trust: s.trust, MaxBytes: 1 << 20}
		if _, err := alone.Ask(t.Context(), q); err == nil || !strings.Contains(err.Error(), c.cause) || errors.Is(err, geoauth.ErrUnreachable) != c.unreached {
			t.Errorf("got %v, want %q", err, c.cause)
		}
		both := geoauth.Client{Mirrors: []string{c.mirror, honest + "/"}, Trust: s.trust}
		if a, err := both.Ask(t.Context(), q); err != nil || !bytes.Contains(a.JSON(), []byte("France")) {
			t.Errorf("after %q: %v", c.cause, err)
		}
	}
}

func TestClientRefusesARollback(t *testing.T) {
	s, q := newSite(t, "countries"), must(geoauth.ParseQuery(paris, nil))
	replies := make(chan []byte, 2)
	old := s.get(paris).Body.Bytes()
	s.publish("other", nil)
	replies <- s.get(paris).Body.Bytes()
	replies <- old
	client := geoauth.Client{Trust: s.trust, Mirrors: []string{mirrorOf(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(<-replies) })}}
	must(client.Ask(t.Context(), q))
	if _, err := client.Ask(t.Context(), q); !errors.Is(err, geoauth.ErrRolledBack) {
		t.Errorf("got %v", err)
	}
}

func TestClientPagesStayInOneVersion(t *testing.T) {
	s, ids := newSite(t, "cities"), map[string]bool{}
	client := geoauth.Client{Mirrors: []string{s.listen()}, Trust: s.trust}
	for page, err := range client.Pages(t.Context(), must(geoauth.ParseQuery("/collections/cities/items?limit=60", nil))) {
		for _, f := range must(page, err).Features {
			ids[f.Key()] = true
		}
		s.publish("cities", nil)
		must(client.Ask(t.Context(), must(geoauth.ParseQuery("/collections", nil))))
	}
	if want := len(sample("cities")); len(ids) != want {
		t.Errorf("%d features, want %d", len(ids), want)
	}
}

func TestParseURLFindsTheSubPath(t *testing.T) {
	for _, c := range [][2]string{
		{"http://a", paris}, {"https://a:1/x/collections-of-maps", paris}, {"http://a/collections", paris},
		{"http://a/b%20c", "/collections/collections/items/collections"},
	} {
		mirror, q, err := geoauth.ParseURL(c[0]+c[1], nil)
		if err != nil || mirror != c[0] || q.String() != must(geoauth.ParseQuery(c[1], nil)).String() {
			t.Errorf("%s: got %s, %v, %v", c, mirror, q, err)
		}
	}
	for _, address := range []string{paris, "a:80" + paris, "file:///collections", "http://a/digest", "http://a" + paris + "&x=1"} {
		if _, _, err := geoauth.ParseURL(address, nil); err == nil {
			t.Errorf("%s is taken for a query", address)
		}
	}
}
