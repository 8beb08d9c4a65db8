package store

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// A pipeListener carries HTTP in memory, where the clock of a synctest bubble can run.
type pipeListener chan net.Conn

func (l pipeListener) Addr() net.Addr { return &net.TCPAddr{} }
func (l pipeListener) Close() error   { close(l); return nil }

func (l pipeListener) Accept() (net.Conn, error) {
	if c, ok := <-l; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (l pipeListener) dial(context.Context, string, string) (net.Conn, error) {
	client, server := net.Pipe()
	l <- server
	return client, nil
}

func TestResumingFromAServerWithoutRanges(t *testing.T) {
	for pause, want := range map[time.Duration]error{stallLimit / 2: nil, 2 * stallLimit: errStalled} {
		synctest.Test(t, func(t *testing.T) {
			o, dir := newOrigin(t), t.TempDir()
			o.commit(put("a", numbered(1, strings.Repeat("x", 10*stallBytes))))
			f := o.mirror(dir)
			snap := must(o.Current())
			defer snap.Release()
			for name, size := range snap.Objects() {
				if size > stallBytes {
					begun := must(io.ReadAll(snap.Object(name)))[:size-100]
					must(0, os.WriteFile(filepath.Join(dir, "objects", temporaryPrefix+name), begun, 0o644))
				}
			}
			listener := make(pipeListener)
			server := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				rest, err := os.ReadFile(filepath.Join(o.dir, r.URL.Path))
				if err != nil {
					http.NotFound(w, r)
					return
				}
				for len(rest) > stallBytes {
					_, _ = w.Write(rest[:stallBytes])
					_ = http.NewResponseController(w).Flush()
					rest = rest[stallBytes:]
					time.Sleep(pause)
				}
				_, _ = w.Write(rest)
			})}
			go func() { _ = server.Serve(listener) }()
			defer time.Sleep(20 * pause) // until the handler has ended
			defer server.Close()
			upstream := must(WebUpstream("http://127.0.0.1")).(*webUpstream)
			upstream.client.Transport = &http.Transport{DialContext: listener.dial, DisableKeepAlives: true}
			f.upstream = upstream
			if err := f.Sync(background); !errors.Is(err, want) || o.sameHead(dir) != (want == nil) {
				t.Errorf("with pauses of %v: %v", pause, err)
			}
		})
	}
}
