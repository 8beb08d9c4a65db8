package web

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

func TestMirrorsFetchPacks(t *testing.T) {
	s := newSite(t, "countries")
	snap := must(s.Store.Current())
	defer snap.Release()
	address := s.listen()
	for range 2 { // a mirror of the source, and one of that
		m := newMirror(t, must(store.WebUpstream(address)), []geoauth.PublicKey{s.Key.Public()})
		must(0, m.Sync(t.Context()))
		if got, size := m.Status().Fetched, snap.LayerSize("countries"); got > size/3 {
			t.Errorf("a mirror fetched %d bytes of %d", got, size)
		}
		address = m.URL
	}
}

func TestPacksAreLimited(t *testing.T) {
	s := newSite(t)
	s.publish("masts", masts(1))
	snap := must(s.Store.Current())
	defer snap.Release()
	var path string
	for object := range snap.Objects() {
		for _, name := range snap.PackNames(object, "") {
			path = "/" + store.PackFolder + name
		}
	}
	p := s.Handler.(*server).packing
	expect := func(when string, status int, headers ...string) http.Header {
		t.Helper()
		w := s.get(path, headers...)
		if w.Code != status {
			t.Errorf("%s: status %d, want %d", when, w.Code, status)
		}
		return w.Header()
	}
	p.small <- struct{}{}
	expect("while its lane is taken", 429)
	<-p.small
	p.large <- struct{}{}
	h := expect("while the other lane is taken", 200)
	p.small <- struct{}{}
	expect("from the cache, and never a range", 200, "Range", "bytes=5-")
	expect("unchanged", 304, "If-None-Match", h.Get("ETag"))
	if h.Get("Cache-Control") != "no-cache" {
		t.Errorf("a cache may keep it: %v", h)
	}
	p.sending.Add(maxSendingBytes)
	expect("while slow readers hold too much", 429)

	for i := range 2 * maxCachedPacks {
		p.keep(&madePack{name: strconv.Itoa(i)})
	}
	if len(p.cached) != maxCachedPacks {
		t.Errorf("%d packs are kept", len(p.cached))
	}
	p.keep(&madePack{data: make([]byte, maxCachedBytes)})
	p.keep(&madePack{data: make([]byte, 1)})
	if p.cachedBytes != 1 {
		t.Errorf("%d bytes are kept", p.cachedBytes)
	}
}
