package bucket

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

// A judge gives the status with which a service refuses a write, or 0. The object's ETag is in quotes, or empty.
type judge func(match, noneMatch, etag string) int

func amazon(match, noneMatch, etag string) int {
	return ceph(strings.Trim(match, `"`), noneMatch, etag)
}

func ceph(match, noneMatch, etag string) int {
	if match != "" && match != strings.Trim(etag, `"`) || noneMatch == "*" && etag != "" {
		return http.StatusPreconditionFailed
	}
	return 0
}

func backblaze(match, noneMatch, _ string) int {
	if match != "" || noneMatch != "" {
		return http.StatusNotImplemented
	}
	return 0
}

// A service is object storage on loopback with its own rules for conditions.
type service struct {
	*Bucket
	inner  http.Handler
	writes atomic.Int64                            // of the head, refused or not
	blind  atomic.Int64                            // those without a condition
	before atomic.Pointer[func(write int64)]       // called before each is judged
	after  atomic.Pointer[func() (lostReply bool)] // called once, after one that succeeds
}

func newBackend(t *testing.T, options ...gofakes3.Option) http.Handler {
	t.Setenv("AWS_ACCESS_KEY_ID", "id")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "secret")
	t.Setenv("AWS_REGION", "here")
	backend := s3mem.New()
	must(0, backend.CreateBucket("maps"))
	return gofakes3.New(backend, options...).Server()
}

func newService(t *testing.T, rules judge) *service {
	s := &service{inner: newBackend(t)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPut || r.URL.Path != "/maps/head" {
			s.inner.ServeHTTP(w, r)
			return
		}
		write := s.writes.Add(1)
		if before := s.before.Load(); before != nil {
			(*before)(write)
		}
		match, noneMatch := r.Header.Get("If-Match"), r.Header.Get("If-None-Match")
		if match+noneMatch == "" {
			s.blind.Add(1)
		}
		held := httptest.NewRecorder()
		s.inner.ServeHTTP(held, httptest.NewRequest(http.MethodHead, r.URL.Path, nil))
		if status := rules(match, noneMatch, held.Header().Get("ETag")); status != 0 {
			w.WriteHeader(status)
			fmt.Fprintf(w, "<Error><Code>%s</Code></Error>", strings.ReplaceAll(http.StatusText(status), " ", ""))
			return
		}
		r.Header.Del("If-Match")
		r.Header.Del("If-None-Match")
		s.inner.ServeHTTP(httptest.NewRecorder(), r)
		if after := s.after.Swap(nil); after != nil && (*after)() {
			w.WriteHeader(http.StatusBadGateway)
		}
	}))
	t.Cleanup(server.Close)
	s.Bucket = must(Open("s3://maps", server.URL))
	return s
}

// setHead is the last step of another push.
func (s *service) setHead(text []byte) {
	r := httptest.NewRequest(http.MethodPut, "/maps/head", strings.NewReader(string(text)))
	r.Header.Set("Content-Length", fmt.Sprint(len(text)))
	s.inner.ServeHTTP(httptest.NewRecorder(), r)
}

func TestPushKeepsWhatGuardEachServiceHas(t *testing.T) {
	src := newSource(t, t.TempDir(), key)
	first, second := publish(t, src, "a", 1), publish(t, src, "a", 2)
	for name, rules := range map[string]judge{"amazon": amazon, "ceph": ceph, "backblaze": backblaze} {
		s := newService(t, rules)
		a, b := must(s.Push(t.Context(), first, 0)), must(s.Push(t.Context(), second, 0))
		want := name == "backblaze"
		if copied(t, s.Bucket, key) != 2 || a.Unguarded != want || b.Unguarded != want || (s.blind.Load() > 0) != want {
			t.Errorf("%s: %+v, then %+v, with %d writes without a condition", name, a, b, s.blind.Load())
		}
	}
}

func TestARaceIsNotTakenForAQuirk(t *testing.T) {
	src := newSource(t, t.TempDir(), key)
	first, slow, quick := publish(t, src, "a", 1), publish(t, src, "a", 2), publish(t, src, "a", 3)
	for _, c := range []struct {
		name  string
		rules judge
		empty bool
		at    int64 // the write that the other push gets in before; 0 for just after the last
	}{
		{"amazon", amazon, false, 1}, {"amazon, first head", amazon, true, 1},
		{"ceph", ceph, false, 1}, {"ceph, unquoted", ceph, false, 2}, {"ceph, first head", ceph, true, 1},
		{"backblaze", backblaze, false, 1}, {"backblaze, first head", backblaze, true, 1}, {"backblaze, after", backblaze, false, 0},
	} {
		s := newService(t, c.rules)
		if !c.empty {
			must(s.Push(t.Context(), first, 0))
		}
		s.writes.Store(0)
		s.before.Store(new(func(write int64) {
			if write == c.at {
				s.setHead(quick.Head())
			}
		}))
		if c.at == 0 {
			s.after.Store(new(func() bool { s.setHead(quick.Head()); return false }))
		}
		p, err := s.Push(t.Context(), slow, 0)
		if err == nil || !strings.Contains(err.Error(), "another writer put version 3") || p.Removed != 0 {
			t.Errorf("%s: %+v, %v", c.name, p, err)
		}
		if string(must(s.readHead(t.Context())).text) != string(quick.Head()) {
			t.Errorf("%s: the winner's head is lost", c.name)
		}
	}
}

func TestARefusedConditionIsNeverDropped(t *testing.T) {
	src := newSource(t, t.TempDir(), key)
	first, second := publish(t, src, "a", 1), publish(t, src, "a", 2)
	for _, status := range []int{http.StatusPreconditionFailed, http.StatusConflict} {
		s := newService(t, func(match, _, _ string) int {
			if match != "" {
				return status
			}
			return 0
		})
		must(s.Push(t.Context(), first, 0))
		if _, err := s.Push(t.Context(), second, 0); err == nil || !strings.Contains(err.Error(), "another push may") || s.blind.Load() > 0 {
			t.Errorf("status %d: %v", status, err)
		}
	}
}

func TestALostReplyIsNoRace(t *testing.T) {
	s := newService(t, amazon)
	s.after.Store(new(func() bool { return true }))
	if _, err := s.Push(t.Context(), publish(t, newSource(t, t.TempDir(), key), "a", 1), 0); err != nil || s.writes.Load() != 2 {
		t.Errorf("%v after %d writes", err, s.writes.Load())
	}
}

func TestAddressing(t *testing.T) {
	snap := publish(t, newSource(t, t.TempDir(), key), "a", 1)
	for addressing, host := range map[string]string{"virtual": "maps.storage.invalid", "path": "storage.invalid", "": "storage.invalid"} {
		server := httptest.NewServer(newBackend(t, gofakes3.WithHostBucket(addressing == "virtual")))
		defer server.Close()
		// No name is resolved: every connection goes to the server.
		transport := &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			if address != host+":80" {
				t.Errorf("%q: a request for %s", addressing, address)
			}
			return new(net.Dialer).DialContext(ctx, network, server.Listener.Addr().String())
		}}
		b := must(OpenWith("s3://maps/a", "http://storage.invalid", Options{Addressing: addressing, transport: transport}))
		if _, err := b.Push(t.Context(), snap, 0); err != nil || copied(t, b, key) != 1 {
			t.Errorf("%q: %v", addressing, err)
		}
	}
	for addressing, cause := range map[string]string{"virtual": "IP address", "dns": "auto, path or virtual"} {
		if _, err := OpenWith("s3://maps", "http://127.0.0.1:1", Options{Addressing: addressing}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v", addressing, err)
		}
	}
}
