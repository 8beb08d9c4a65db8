package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	runtimemetrics "runtime/metrics"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/geoauth/store/bucket"
)

// A mirror serves on loopback, and keeps its folder and its address when it restarts.
type mirror struct {
	*store.Follower
	*httptest.Server
	dir     string
	handler atomic.Value
	restart func()
}

func newMirror(t testing.TB, upstream store.Upstream, keys []geoauth.PublicKey) *mirror {
	m := &mirror{dir: t.TempDir()}
	m.restart = func() {
		if m.Follower != nil {
			m.Store().Close()
		}
		m.Follower = must(store.Follow(m.dir, upstream, keys))
		m.handler.Store(must(New(Config{Store: m.Store(), Follower: m.Follower, Log: slog.New(slog.DiscardHandler)})))
	}
	m.restart()
	m.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { m.handler.Load().(http.Handler).ServeHTTP(w, r) }))
	t.Cleanup(func() { m.Close(); m.Store().Close() })
	return m
}

// mark puts a small triangle in the Atlantic that holds the number n, and returns the new version.
func (s *site) mark(id, n int) uint64 {
	f := feature.Feature{ID: fmt.Appendf(nil, `"mark %d"`, id), Properties: fmt.Appendf(nil, `{"mark":%d}`, n),
		Geometry: []byte(`{"coordinates":[[[-40,30],[-38,30],[-40,32],[-40,30]]],"type":"Polygon"}`)}
	return must(s.Edit(context.Background(), "countries", []feature.Feature{f}, nil, source.Options{})).Digest.Version
}

func TestSourceBucketAndMirrors(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	backend := s3mem.New()
	must(0, backend.CreateBucket("maps"))
	service := httptest.NewServer(gofakes3.New(backend).Server())
	defer service.Close()
	s, b, next := newSite(t, "countries"), must(bucket.Open("s3://maps/world", service.URL)), must(source.GenerateKey("maps.example"))
	keys, ctx := []geoauth.PublicKey{s.Key.Public(), next.Public()}, t.Context()
	first := newMirror(t, b, keys)
	mirrors := []*mirror{
		first, newMirror(t, must(store.WebUpstream(first.URL)), keys),
		newMirror(t, must(store.WebUpstream(service.URL+"/maps/world")), keys), // the bucket as a plain web server
	}
	q, rng := must(geoauth.ParseQuery("/collections/countries/locate?point=-39.5,30.5", nil)), rand.New(rand.NewPCG(9, 9))
	for n := range 20 {
		version := s.mark(0, n)
		if n == 10 {
			old := s.Key.Public()
			s.Key, s.trust.Keys = next, keys[1:]
			must(s.Adopt(ctx, old))
		}
		snap := must(s.Store.Current())
		must(b.Push(ctx, snap, 0))
		snap.Release()
		for i, m := range mirrors {
			client := geoauth.Client{Mirrors: []string{m.URL}, Trust: geoauth.Trust{Keys: keys}}
			if rng.IntN(3) == 0 {
				m.restart()
			}
			if a, err := client.Ask(ctx, q); n > 0 && (err != nil || a.Digest.Version != version-1) {
				t.Fatalf("edit %d, mirror %d, before it follows: %v", n, i, err)
			}
			must(0, m.Sync(ctx))
			client.Trust = s.trust
			if a := must(client.Ask(ctx, q)); client.Version() != version || !bytes.Contains(a.JSON(), fmt.Appendf(nil, `{"mark":%d}`, n)) {
				t.Fatalf("edit %d, mirror %d: %s", n, i, a.JSON())
			}
		}
		if rng.IntN(3) == 0 {
			s.Store.Close()
			s.Store = must(store.Create(s.dir))
		}
	}
	s.Store.Close()
	if _, err := (&geoauth.Client{Mirrors: []string{first.URL}, Trust: geoauth.Trust{Keys: keys[:1]}}).Ask(ctx, q); !errors.Is(err, geoauth.ErrOtherKey) {
		t.Errorf("with the old key alone: %v", err)
	}
}

func TestAnEditCostsAMirrorLittle(t *testing.T) {
	s := newSite(t, "countries", "cities", "rivers")
	m := newMirror(t, must(store.WebUpstream(s.listen())), s.trust.Keys)
	must(0, m.Sync(t.Context()))
	var most int64
	for n := range 25 {
		before := m.Status().Fetched
		s.mark(n, n)
		must(0, m.Sync(t.Context()))
		most = max(most, m.Status().Fetched-before)
	}
	if t.Logf("the dearest edit took %d bytes", most); most >= 128<<10 {
		t.Fail()
	}
	s.Handler = m.handler.Load().(http.Handler)
	s.expectMetrics("gisd_version 28", "gisd_mirror_lag_versions 0", "gisd_mirror_lag_seconds ", "gisd_mirror_forked 0")
}

// A hectic upstream replaces its layer before it serves any file.
type hectic struct {
	store.Upstream
	site *site
}

func (h hectic) Fetch(ctx context.Context, name string, offset int64) (io.ReadCloser, error) {
	h.site.publish("cities", sample("cities")[:1+currentDigest(h.site.Store).Version])
	return h.Upstream.Fetch(ctx, name, offset)
}

func TestMirrorKeepsUpWithSteadyWrites(t *testing.T) {
	s := newSite(t)
	m := newMirror(t, hectic{must(store.WebUpstream(s.listen())), s}, s.trust.Keys)
	if err := m.Sync(t.Context()); err != nil || currentDigest(m.Store()).Version != 1 || currentDigest(s.Store).Version < 3 {
		t.Errorf("version %d: %v", currentDigest(m.Store()).Version, err)
	}
}

func TestDamageIsAnErrorAndIsReported(t *testing.T) {
	s, reports := newSite(t, "countries"), 0
	snap := must(s.Store.Current())
	for name := range snap.Objects() {
		if name != fmt.Sprintf("%x", snap.Digest().Files) {
			must(0, os.Remove(filepath.Join(s.dir, "objects", name)))
		}
	}
	snap.Release()
	s.Store = must(store.Create(s.dir))
	defer s.Store.Close()
	s.publish("cities", sample("cities"))
	s.configure(Config{OnDamage: func() { reports++ }})
	if w := s.get(paris); w.Code != 500 || reports != 1 {
		t.Errorf("status %d, %d reports", w.Code, reports)
	}
	s.ask("/collections/cities/items")
}

// leastHeap returns the smallest live heap, in MB, over a while. Any one reading includes the garbage that
// was made during the collection.
func leastHeap(while time.Duration) float64 {
	least, live := math.Inf(1), []runtimemetrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for end := time.Now().Add(while); time.Now().Before(end); {
		time.Sleep(100 * time.Millisecond)
		runtimemetrics.Read(live)
		least = min(least, float64(live[0].Value.Uint64())/1e6)
	}
	return least
}

// BenchmarkSoak holds 256 connections to a mirror for a minute, while it follows a source that is being
// edited. It fails on any answer that does not verify, and if the live heap grows. Leases to the mirror and
// the clients are in that heap too.
func BenchmarkSoak(b *testing.B) {
	const connections, slices = 256, 6
	s := newSite(b, "countries")
	m := newMirror(b, must(store.WebUpstream(s.listen())), s.trust.Keys)
	must(0, m.Sync(b.Context()))
	for b.Loop() {
		var group sync.WaitGroup
		var done atomic.Bool
		var answers atomic.Int64
		keepOn := func(step func() error) {
			group.Go(func() {
				for !done.Load() {
					if err := step(); err != nil {
						b.Error(err)
						return
					}
				}
			})
		}
		keepOn(func() error { s.mark(rand.IntN(50), rand.Int()>>32); time.Sleep(100 * time.Millisecond); return nil })
		keepOn(func() error { time.Sleep(250 * time.Millisecond); return m.Sync(b.Context()) })
		for range connections {
			client := &geoauth.Client{Mirrors: []string{m.URL}, Trust: s.trust, HTTP: &http.Client{Transport: &http.Transport{}}}
			defer client.HTTP.CloseIdleConnections()
			keepOn(func() error {
				request := fmt.Sprintf("/collections/countries/locate?point=%f,%f&skipGeometry=true", rand.Float64()*360-180, rand.Float64()*180-90)
				_, err := client.Ask(b.Context(), must(geoauth.ParseQuery(request, nil)))
				answers.Add(1)
				return err
			})
		}
		time.Sleep(2 * time.Second) // for every connection to be in the first reading
		var heap [slices]float64
		for i := range heap {
			heap[i] = leastHeap(time.Minute / slices)
		}
		done.Store(true)
		group.Wait()
		versions := currentDigest(m.Store()).Version
		b.Logf("live heap every %s: %.1f MB", time.Minute/slices, heap)
		if heap[slices-1] > 1.5*heap[0] || versions < 10 {
			b.Errorf("the heap grew, or only %d versions arrived", versions)
		}
		b.ReportMetric(float64(answers.Load()), "answers")
		b.ReportMetric(float64(versions), "versions")
	}
}
