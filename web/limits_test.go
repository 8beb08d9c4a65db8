package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/web/internal/api"
)

func (s *site) expectMetrics(lines ...string) {
	s.Helper()
	text := s.get("/metrics").Body.String()
	for _, line := range lines {
		if !strings.Contains(text, "\n"+line) {
			s.Errorf("the metrics lack %s", line)
		}
	}
}

// A stuckClient takes no reply until it is told to.
type stuckClient struct {
	*httptest.ResponseRecorder
	step chan struct{}
}

func (c stuckClient) WriteHeader(int) { c.step <- struct{}{}; <-c.step }

func TestHeavyRequestsAreLimited(t *testing.T) {
	s, items := newSite(t, "countries"), "/collections/countries/items?limit=1"
	s.configure(Config{MaxHeavy: 1})
	stuck := stuckClient{httptest.NewRecorder(), make(chan struct{})}
	go func() { s.ServeHTTP(stuck, httptest.NewRequest("GET", items, nil)); close(stuck.step) }()
	<-stuck.step
	if w := s.get(items); w.Code != 429 || w.Header().Get("Retry-After") != "1" {
		t.Errorf("status %d, %v", w.Code, w.Header())
	}
	if w := s.get("/collections/countries/ray?from=0,0&toward=1,1"); w.Code != 429 {
		t.Errorf("a ray gets status %d", w.Code)
	}
	s.ask(paris)
	s.ask("/collections/countries/items/1")
	if w := s.get("/objects/none"); w.Code != 404 {
		t.Errorf("a mirror gets status %d", w.Code)
	}
	stuck.step <- struct{}{}
	<-stuck.step
	s.ask(items)
	s.get("/made/up")
	s.expectMetrics(`gisd_refused_total{limit="heavy"} 2`, `gisd_requests_total{route="items",status="4xx"} 1`,
		`gisd_requests_total{route="items",status="2xx"} 2`, `gisd_request_seconds_count{route="locate"} 1`,
		`gisd_requests_total{route="other",status="4xx"} 1`, "gisd_version 1", "gisd_digest_age_seconds ")
}

func TestLongQueryBodyIsRefusedUnread(t *testing.T) {
	r := httptest.NewRequest("POST", "/collections/a/network/check", iotest.ErrReader(io.ErrNoProgress))
	r.ContentLength = api.MaxQueryBody + 1
	w := httptest.NewRecorder()
	if newSite(t).ServeHTTP(w, r); w.Code != 413 {
		t.Errorf("status %d: %s", w.Code, w.Body)
	}
}

func TestWrongTokensAreLimited(t *testing.T) {
	s := newSource(t, 0)
	try := func(peer, forwarded, given string) int {
		r, w := httptest.NewRequest("DELETE", "/collections/none", nil), httptest.NewRecorder()
		r.RemoteAddr, r.Header = peer, http.Header{"X-Forwarded-For": {forwarded}, "Authorization": {"Bearer " + given}}
		s.ServeHTTP(w, r)
		return w.Code
	}
	for i := range maxGuesses {
		if status := try("[2001:db8::1]:1", "", "nearly"+token); status != 401 {
			t.Fatalf("guess %d: status %d", i, status)
		}
	}
	for _, c := range []struct {
		peer, forwarded string
		want            int
	}{
		{"[2001:db8::2]:2", "", 429}, {"[2001:db8::1]:1", "192.0.2.9", 429}, {"127.0.0.1:1", "192.0.2.9, 2001:db8::1", 429},
		{"192.0.2.9:1", "", 404}, {"127.0.0.1:1", "2001:db8::1, 192.0.2.9", 404},
	} {
		if status := try(c.peer, c.forwarded, token); status != c.want {
			t.Errorf("%+v: status %d", c, status)
		}
	}
	if log := s.log.String(); strings.Contains(log, token) || strings.Count(log, "wrong token") != maxGuesses {
		t.Errorf("log: %s", log)
	}
}

func TestGuessesAreBoundedAndForgiven(t *testing.T) {
	g, now := newLimits(1).guesses, time.Now()
	client := func(i int) netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 32)
	}
	for i := range 2 * maxGuessers {
		g.count(client(i), true, now)
	}
	late := client(2 * maxGuessers)
	if len(g.wrong) > maxGuessers+1 || g.count(late, true, now) != guessWindow || g.count(late, true, now.Add(guessWindow)) != 0 {
		t.Errorf("%d clients are held", len(g.wrong))
	}
}

// A timedClient counts the deadlines that it is given.
type timedClient struct {
	*httptest.ResponseRecorder
	deadlines int
}

func (c *timedClient) SetWriteDeadline(time.Time) error { c.deadlines++; return nil }

func TestLongRepliesGetTimeAsTheyAreRead(t *testing.T) {
	s, client := newSite(t), &timedClient{ResponseRecorder: httptest.NewRecorder()}
	s.publish("countries", []feature.Feature{{ID: []byte("1"), Properties: []byte(`{"a":"` + strings.Repeat("x", 2*sendStep) + `"}`), Geometry: []byte("null")}})
	s.ServeHTTP(client, httptest.NewRequest("GET", "/collections/countries/items", nil))
	if want := client.Body.Len() / sendStep; want == 0 || client.deadlines != want {
		t.Errorf("%d deadlines for %d bytes", client.deadlines, client.Body.Len())
	}
}

// BenchmarkObserve gives the cost of metrics and limits, as the difference between its two parts.
func BenchmarkObserve(b *testing.B) {
	s := newSite(b, "countries").Handler.(*server)
	r, w := httptest.NewRequest("GET", paris, nil), &httptest.ResponseRecorder{}
	r.Header["If-None-Match"] = s.tagFor(must(s.Store.Current()), paris) // so that no proof drowns the difference
	for name, handle := range map[string]http.HandlerFunc{"with": s.observe, "without": s.dispatch} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				handle(w, r)
			}
		})
	}
}
