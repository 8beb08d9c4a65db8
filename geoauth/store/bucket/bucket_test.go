package bucket

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// newBucket starts a service on loopback. It refuses the requests for which allow, unless nil, returns false.
func newBucket(t *testing.T, allow func(*http.Request) bool) *Bucket {
	service := newBackend(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if allow != nil && !allow(r) {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		service.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return must(Open("s3://maps/a/b/", server.URL))
}

func newSource(t *testing.T, dir string, key *source.Key) *source.Source {
	s := &source.Source{Store: must(store.Create(dir)), Key: key}
	t.Cleanup(s.Store.Close)
	return s
}

// publish returns a new version, in which the layer has a point at x.
func publish(t *testing.T, s *source.Source, layer string, x int) *store.Snapshot {
	point := feature.Feature{ID: []byte("1"), Properties: []byte("{}"), Geometry: fmt.Appendf(nil, `{"coordinates":[%d,0],"type":"Point"}`, x)}
	must(s.Publish(t.Context(), layer, []feature.Feature{point}, source.Options{}))
	snap := must(s.Store.Current())
	t.Cleanup(snap.Release)
	return snap
}

// copied returns the version that a new mirror gets from the bucket.
func copied(t *testing.T, b *Bucket, key *source.Key) uint64 {
	f := must(store.Follow(t.TempDir(), b, []geoauth.PublicKey{key.Public()}))
	defer f.Store().Close()
	if err := f.Sync(t.Context()); err != nil {
		t.Fatal(err)
	}
	return f.Status().Offered
}

var key = must(source.GenerateKey("maps.example"))

func TestPushWritesWhatIsNewAndRetiresTheRest(t *testing.T) {
	b, s, ctx := newBucket(t, nil), newSource(t, t.TempDir(), key), t.Context()
	publish(t, s, "stays", 1)
	first := publish(t, s, "changes", 2)
	all := must(b.Push(ctx, first, time.Hour))
	if again := must(b.Push(ctx, first, time.Hour)); again != (Pushed{}) {
		t.Errorf("the same version again: %+v", again)
	}
	second := publish(t, s, "changes", 3)
	if p := must(b.Push(ctx, second, time.Hour)); p.Written >= all.Written || p.Removed != 0 || copied(t, b, key) != 3 {
		t.Errorf("%+v after %+v", p, all)
	}
	for name := range first.Objects() {
		rest := must(b.Fetch(ctx, "objects/"+name, 5))
		if want := must(io.ReadAll(first.Object(name)))[5:]; !bytes.Equal(must(io.ReadAll(rest)), want) {
			t.Errorf("%s differs", name)
		}
		rest.Close()
	}
	// What an earlier push retired has been out of use for this long. What this one retired would not be.
	if p := must(b.Push(ctx, second, time.Nanosecond)); p.Removed == 0 || len(must(b.list(ctx))) != all.Written || copied(t, b, key) != 3 {
		t.Errorf("%+v", p)
	}
}

func TestEveryFailedRequestLeavesAWholeBucket(t *testing.T) {
	s := newSource(t, t.TempDir(), key)
	first, second := publish(t, s, "a", 1), publish(t, s, "a", 2)
	for allowed := int64(0); ; allowed++ {
		var left atomic.Int64
		left.Store(1000)
		b := newBucket(t, func(*http.Request) bool { return left.Add(-1) >= 0 })
		must(b.Push(t.Context(), first, 0))
		left.Store(allowed)
		_, err := b.Push(t.Context(), second, 0)
		left.Store(1000)
		if version := copied(t, b, key); err == nil && (version != 2 || allowed < 6) {
			t.Fatalf("success with version %d after %d requests", version, allowed)
		} else if err == nil {
			return
		}
	}
}

func TestPushRefuses(t *testing.T) {
	dir, ctx := t.TempDir(), t.Context()
	s, twin, stranger := newSource(t, dir, key), newSource(t, t.TempDir(), key), newSource(t, t.TempDir(), must(source.GenerateKey("other")))
	var race atomic.Pointer[func()]
	b := newBucket(t, func(r *http.Request) bool {
		if r.Method == http.MethodPut {
			if other := race.Swap(nil); other != nil {
				(*other)()
			}
		}
		return true
	})
	older := publish(t, s, "a", 1)
	must(b.Push(ctx, publish(t, s, "a", 2), 0))
	publish(t, twin, "a", 1)
	for cause, snap := range map[string]*store.Snapshot{
		"rolled back": older, store.ErrFork.Error(): publish(t, twin, "a", 3), `"maps.example"`: publish(t, stranger, "a", 4),
	} {
		if _, err := b.Push(ctx, snap, 0); err == nil || !strings.Contains(err.Error(), cause) || copied(t, b, key) != 2 {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	slow, quick := publish(t, s, "a", 5), publish(t, s, "a", 6)
	race.Store(new(func() { must(b.Push(ctx, quick, 0)) }))
	if _, err := b.Push(ctx, slow, 0); err == nil || copied(t, b, key) != 4 {
		t.Errorf("a push that was overtaken: %v", err)
	}
	for name, size := range publish(t, s, "a", 7).Objects() {
		must(0, os.WriteFile(filepath.Join(dir, "objects", name), make([]byte, size), 0o644))
		break
	}
	damaged := must(newSource(t, dir, key).Store.Current())
	defer damaged.Release()
	if _, err := b.Push(ctx, damaged, 0); !errors.Is(err, store.ErrDamaged) || copied(t, b, key) != 4 {
		t.Errorf("a damaged store: %v", err)
	}
}

func TestOpenRefusesBadAddresses(t *testing.T) {
	const endpoint = "http://127.0.0.1"
	for _, c := range [][2]string{{"maps", endpoint}, {"s3://", endpoint}, {"s3://maps", ""}, {"s3://maps", endpoint + "/maps"}, {"s3://maps", "127.0.0.1"}} {
		if _, err := Open(c[0], c[1]); err == nil {
			t.Errorf("%q is accepted", c)
		}
	}
}
