package fastget

import (
	"cmp"
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"runtime/debug"
	"time"
)

// A conn is a connection that net/http has not got.
type conn struct {
	net.Conn
	server *Server
	socket io.ReadWriter // reads and writes Conn

	buffer [maxHead]byte
	unread []byte // the part of buffer that is not yet answered

	ctx     watchingContext
	head    head
	blank   *http.Request // what all requests of the connection share
	request http.Request
	reply   reply
}

func newConn(s *Server, accepted net.Conn) *conn {
	c := &conn{Conn: accepted, server: s, socket: socketOf(accepted), head: head{header: http.Header{}}}
	c.reply = reply{conn: c, header: http.Header{}}
	c.ctx.conn = c
	c.ctx.Context, c.ctx.cancel = context.WithCancel(context.WithValue(context.Background(), http.LocalAddrContextKey, c.LocalAddr()))
	blank := http.Request{
		Method: http.MethodGet, Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1, Body: http.NoBody, RemoteAddr: c.RemoteAddr().String(),
	}
	c.blank = blank.WithContext(&c.ctx)
	return c
}

// deadline returns the end of a time-out of an [http.Server] that starts now.
func deadline(timeout time.Duration) time.Time {
	if timeout <= 0 {
		return time.Time{}
	}
	return time.Now().Add(timeout)
}

// serve answers requests. It returns what net/http is to go on with, or nil if the connection is to be closed.
func (c *conn) serve() *handedConn {
	defer c.ctx.cancel()
	defer c.logPanic()
	config := c.server.http
	headerDue := deadline(cmp.Or(config.ReadHeaderTimeout, config.ReadTimeout))
	for due := headerDue; c.await(due); due = deadline(cmp.Or(config.IdleTimeout, config.ReadTimeout)) {
		length := c.head.parse(c.unread, c.server.prefix)
		if length == 0 {
			_ = c.SetDeadline(time.Time{}) // it fails only on a closed connection, as the next read then does
			return &handedConn{Conn: c.Conn, unread: append([]byte(nil), c.unread...), headerDue: headerDue}
		}
		c.unread = c.unread[length:]
		headerDue = time.Time{}
		if !c.answer() {
			break
		}
	}
	return nil
}

// await reports whether the next request has begun by a deadline, and before the server stops.
func (c *conn) await(due time.Time) bool {
	// In this order: Shutdown sets stopping and then the deadline, so one of the two is noticed.
	if c.SetReadDeadline(due) != nil || c.server.stopping.Load() {
		return false
	}
	return len(c.unread) > 0 || c.read() == nil
}

// read waits for more bytes. None may be unread.
func (c *conn) read() error {
	n, err := c.socket.Read(c.buffer[:])
	c.unread = c.buffer[:n]
	return err
}

// interruptRead ends a read that is waiting, and any until the next deadline is set.
func (c *conn) interruptRead() { _ = c.SetReadDeadline(time.Unix(1, 0)) }

// answer runs the handler on the parsed request, and reports whether another may follow.
func (c *conn) answer() bool {
	c.request = *c.blank
	r := &c.request
	r.RequestURI, r.URL = c.head.target, c.head.url
	r.Host, r.Header = c.head.host, c.head.header
	if c.SetWriteDeadline(deadline(c.server.http.WriteTimeout)) != nil {
		return false
	}
	c.ctx.begin()
	defer c.ctx.end()
	c.reply.begin()
	c.server.http.Handler.ServeHTTP(&c.reply, r)
	return c.reply.end()
}

// logPanic keeps a handler's panic to its own connection.
func (c *conn) logPanic() {
	cause := recover()
	if cause == nil || cause == http.ErrAbortHandler { //nolint:errorlint // net/http does not unwrap it either
		return
	}
	cmp.Or(c.server.http.ErrorLog, log.Default()).Printf("http: panic serving %v: %v\n%s", c.RemoteAddr(), cause, debug.Stack())
}
