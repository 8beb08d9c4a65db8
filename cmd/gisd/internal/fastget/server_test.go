package fastget

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A site is a server on loopback.
type site struct {
	*Server
	t       *testing.T
	address string
	stopped chan error
}

func newSite(t *testing.T, config *http.Server, handler http.HandlerFunc) *site {
	config.Handler = handler
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	s := &site{New(config, "/a"), t, listener.Addr().String(), make(chan error, 1)}
	go func() { s.stopped <- s.Serve(listener) }()
	t.Cleanup(func() { s.Close() })
	return s
}

type client struct {
	net.Conn
	t       *testing.T
	replies *bufio.Reader
}

func (s *site) dial() *client {
	c := must(net.Dial("tcp", s.address))
	s.t.Cleanup(func() { c.Close() })
	_ = c.SetDeadline(time.Now().Add(time.Minute)) // so that a failing test ends
	return &client{c, s.t, bufio.NewReader(c)}
}

func (c *client) send(text string) *client {
	must(io.WriteString(c, text))
	return c
}

func (c *client) expect(want string) *client {
	c.t.Helper()
	reply, err := http.ReadResponse(c.replies, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	defer reply.Body.Close()
	if got := string(must(io.ReadAll(reply.Body))); got != want {
		c.t.Fatalf("got %d bytes, %.80q, and want %d, %.80q", len(got), got, len(want), want)
	}
	return c
}

func (c *client) expectEnd() {
	c.t.Helper()
	if rest, err := io.ReadAll(c.replies); len(rest) > 0 || err != nil {
		c.t.Fatalf("got %q, %v, and want the end of the connection", rest, err)
	}
}

func sayWho(w http.ResponseWriter, _ *http.Request) {
	who := "net/http"
	if isTaken(w) {
		who = "taken"
	}
	_, _ = io.WriteString(w, who)
}

func TestSilentClientsAreDropped(t *testing.T) {
	s := newSite(t, &http.Server{ReadHeaderTimeout: 20 * time.Millisecond, IdleTimeout: time.Hour}, sayWho)
	s.dial().expectEnd()
	s = newSite(t, &http.Server{ReadHeaderTimeout: time.Hour, IdleTimeout: 20 * time.Millisecond}, sayWho)
	s.dial().send(get("/a")).expect("taken").expectEnd()
	s = newSite(t, &http.Server{ReadHeaderTimeout: time.Second, IdleTimeout: time.Hour}, sayWho)
	s.dial().send(get("/a")).expect("taken").send("GET /a HTTP/1.1\r\n").expectEnd()
}

// deadlines is a script that notes its read deadlines.
type deadlines struct {
	script
	set []time.Time
}

func (d *deadlines) SetReadDeadline(t time.Time) error {
	d.set = append(d.set, t)
	return nil
}

func TestTheHandoverGivesAFirstHeaderNoMoreTime(t *testing.T) {
	listener := newHandover(&net.TCPAddr{})
	s := New(&http.Server{ReadHeaderTimeout: time.Hour}, "/a")
	go func() { _ = s.Serve(listener) }()
	defer s.Close()
	c := &deadlines{script: script{packets: [][]byte{[]byte("GET /a")}, closed: make(chan struct{})}}
	listener.give(c)
	<-c.closed
	if len(c.set) != 2 || c.set[0].IsZero() || c.set[1] != c.set[0] {
		t.Errorf("the deadlines are %v, and not one of each server, both the same", c.set)
	}
}

func TestAClientThatDoesNotReadIsDropped(t *testing.T) {
	failed := make(chan error)
	s := newSite(t, &http.Server{WriteTimeout: 20 * time.Millisecond}, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "1000000000000")
		var err error
		for piece := make([]byte, 1<<20); err == nil; {
			_, err = w.Write(piece)
		}
		failed <- err
	})
	s.dial().send(get("/a"))
	if timeout, ok := errors.AsType[net.Error](<-failed); !ok || !timeout.Timeout() {
		t.Errorf("the write ended with %v", timeout)
	}
}

func TestAHandlerCanExtendALongReply(t *testing.T) {
	body := bytes.Repeat([]byte("0123456789abcde"), 1<<20) // more than a socket holds
	s := newSite(t, &http.Server{WriteTimeout: time.Nanosecond}, func(w http.ResponseWriter, _ *http.Request) {
		if err := http.NewResponseController(w).SetWriteDeadline(time.Now().Add(time.Hour)); err != nil || !isTaken(w) {
			t.Errorf("taken: %v, %v", isTaken(w), err)
		}
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		must(w.Write(body))
	})
	s.dial().send(get("/a")).expect(string(body)).send(get("/a")).expect(string(body))
}

func TestBytesBeyondTheDeclaredLengthAreNotSent(t *testing.T) {
	s := newSite(t, &http.Server{}, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "2")
		must(io.WriteString(w, "ab"))
		if _, err := io.WriteString(w, "c"); !errors.Is(err, http.ErrContentLength) {
			t.Errorf("got %v", err)
		}
	})
	s.dial().send(get("/a")).expect("ab").expectEnd()
}

func TestTheContextEndsWhenTheClientLeaves(t *testing.T) {
	watching, resume, ended := make(chan bool), make(chan bool), make(chan error)
	s := newSite(t, &http.Server{}, func(w http.ResponseWriter, r *http.Request) {
		watching <- r.Context().Err() == nil && isTaken(w)
		select {
		case <-resume:
			must(io.WriteString(w, r.URL.Path))
		case <-r.Context().Done():
			ended <- r.Context().Err()
		}
	})
	c := s.dial().send(get("/a/1"))
	// The watcher meets the next request, or nothing. Neither ends the context, and no byte is lost.
	for i, whileWatched := range []string{get("/a/2"), "", ""} {
		if !<-watching {
			t.Fatalf("request %d is not taken, or its context has ended", i+1)
		}
		c.send(whileWatched)
		resume <- true
		c.expect("/a/" + strconv.Itoa(i+1))
		if whileWatched == "" {
			c.send(get("/a/" + strconv.Itoa(i+2)))
		}
	}
	<-watching
	c.Close()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

type lines chan string

func (l lines) Write(p []byte) (int, error) {
	l <- string(p)
	return len(p), nil
}

func TestAPanicIsLoggedAndEndsOneConnection(t *testing.T) {
	logged := make(lines, 2)
	s := newSite(t, &http.Server{ErrorLog: log.New(logged, "", 0)}, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.RawQuery {
		case "abort":
			panic(http.ErrAbortHandler)
		case "panic":
			panic("as asked")
		}
		sayWho(w, r)
	})
	other := s.dial()
	s.dial().send(get("/a?abort")).expectEnd()
	s.dial().send(get("/a?panic")).expectEnd()
	other.send(get("/a")).expect("taken")
	if line := <-logged; !strings.Contains(line, "as asked") || !strings.Contains(line, "server_test.go") {
		t.Errorf("the log has %q", line)
	}
}

func TestShutdownWaitsForRunningRequests(t *testing.T) {
	running, resume := make(chan bool), make(chan bool)
	s := newSite(t, &http.Server{}, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.RawQuery == "slow" {
			_ = r.Context().Err() // a watcher must not take the shutdown for the client's leaving
			running <- true
			<-resume
			if err := r.Context().Err(); err != nil {
				t.Error(err)
			}
		}
		sayWho(w, r)
	})
	silent := s.dial()
	idle := s.dial().send(get("/a")).expect("taken")
	handed := s.dial().send(get("/b")).expect("net/http")
	busy := s.dial().send(get("/a?slow"))
	<-running
	brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := s.Shutdown(brief); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("with a request running, Shutdown gave %v", err)
	}
	silent.expectEnd()
	idle.expectEnd()
	handed.expectEnd()
	resume <- true
	busy.expect("taken").expectEnd()
	if err, served := s.Shutdown(t.Context()), <-s.stopped; err != nil || !errors.Is(served, http.ErrServerClosed) {
		t.Errorf("Shutdown gave %v, and Serve %v", err, served)
	}
}

func TestCloseEndsRunningRequests(t *testing.T) {
	running := make(chan bool)
	s := newSite(t, &http.Server{}, func(_ http.ResponseWriter, r *http.Request) {
		running <- true
		<-r.Context().Done()
		running <- false
	})
	c := s.dial().send(get("/a"))
	<-running
	s.Close()
	c.expectEnd()
	<-running
}

func TestConnContextSeesTheAcceptedConnection(t *testing.T) {
	seen := make(chan net.Conn, 1)
	s := newSite(t, &http.Server{ConnContext: func(ctx context.Context, c net.Conn) context.Context {
		seen <- c
		return ctx
	}}, sayWho)
	s.dial().send(get("/b")).expect("net/http")
	if c, ok := (<-seen).(*net.TCPConn); !ok {
		t.Errorf("got %v", c)
	}
}
