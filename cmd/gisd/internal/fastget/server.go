// Package fastget serves plain HTTP/1.1 GET requests in front of a [net/http.Server], with that server's
// handler, time-outs and log.
//
// For each request net/http starts a goroutine that watches for the client's leaving, and allocates
// some kilobytes. Together those cost more than a small proof does. Here one goroutine reads a request,
// calls the handler and writes the reply.
//
// This package refuses nothing, and never decides where a body ends. It takes a request only if it has
// arrived whole and has the narrow form that [head.parse] knows. At the first that does not, net/http gets
// the connection for good, with every byte that is not yet answered.
//
// The handler of a request that is taken has less than net/http offers:
//   - It must not keep the request or the reply's header after it returns, since both are used again.
//   - It cannot flush, hijack, or send trailers or a status below 200.
//   - A body without a Content-Length is held in memory until it returns.
//   - The request's context ends with the connection, and its only value is [net/http.LocalAddrContextKey].
package fastget

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
)

// A Server stands in for an [http.Server], which must then be started and stopped only through it.
type Server struct {
	http   *http.Server
	prefix string

	stopping atomic.Bool // set under mu
	mu       sync.Mutex
	conns    map[*conn]struct{}
	serving  sync.WaitGroup // counts conns
}

// New returns a server that takes the requests whose path begins with prefix, which begins with a slash.
// It wraps the ConnContext of server, which like ConnState sees only the connections that net/http gets.
func New(server *http.Server, prefix string) *Server {
	if inner := server.ConnContext; inner != nil {
		server.ConnContext = func(ctx context.Context, c net.Conn) context.Context { return inner(ctx, c.(*handedConn).Conn) }
	}
	return &Server{http: server, prefix: prefix, conns: map[*conn]struct{}{}}
}

// Serve is like [http.Server.Serve].
func (s *Server) Serve(l net.Listener) error {
	handed := newHandover(l.Addr())
	go func() { _ = s.http.Serve(handed) }() // it ends only when the server is stopped
	return s.http.Serve(front{l, s, handed})
}

// A front keeps every connection that it accepts, and gives net/http only its errors. So net/http still
// waits out a lack of file descriptors, and closes the listener when it stops.
type front struct {
	net.Listener
	server *Server
	handed *handover
}

func (f front) Accept() (net.Conn, error) {
	for {
		accepted, err := f.Listener.Accept()
		if err != nil {
			return nil, err
		}
		f.server.start(accepted, f.handed)
	}
}

func (s *Server) start(accepted net.Conn, handed *handover) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopping.Load() {
		accepted.Close()
		return
	}
	c := newConn(s, accepted)
	s.conns[c] = struct{}{}
	s.serving.Go(func() {
		rest := c.serve()
		s.mu.Lock()
		delete(s.conns, c)
		s.mu.Unlock()
		if rest == nil || !handed.give(rest) {
			accepted.Close()
		}
	})
}

// stop takes no more connections, and ends each one that it has.
func (s *Server) stop(end func(*conn)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopping.Store(true)
	for c := range s.conns {
		end(c)
	}
}

// Shutdown is like [http.Server.Shutdown].
func (s *Server) Shutdown(ctx context.Context) error {
	s.stop((*conn).interruptRead)
	err := s.http.Shutdown(ctx)
	finished := make(chan struct{})
	go func() {
		s.serving.Wait()
		close(finished)
	}()
	select {
	case <-finished:
		return err
	case <-ctx.Done():
		return errors.Join(err, ctx.Err())
	}
}

// Close is like [http.Server.Close].
func (s *Server) Close() error {
	s.stop(func(c *conn) { c.Close() })
	return s.http.Close()
}
