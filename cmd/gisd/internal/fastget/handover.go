package fastget

import (
	"errors"
	"net"
	"sync"
	"time"
)

// A handover is the listener from which net/http takes its connections.
type handover struct {
	address net.Addr
	conns   chan net.Conn
	closed  chan struct{}
	closing sync.Once
}

func newHandover(address net.Addr) *handover {
	return &handover{address: address, conns: make(chan net.Conn), closed: make(chan struct{})}
}

// give reports whether net/http took the connection. It does unless it has stopped.
func (h *handover) give(c net.Conn) bool {
	select {
	case h.conns <- c:
		return true
	case <-h.closed:
		return false
	}
}

func (h *handover) Accept() (net.Conn, error) {
	select {
	case c := <-h.conns:
		return c, nil
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

func (h *handover) Close() error {
	h.closing.Do(func() { close(h.closed) })
	return nil
}

func (h *handover) Addr() net.Addr { return h.address }

// A handedConn gives again what was read from a connection and not answered.
type handedConn struct {
	net.Conn
	unread []byte
	// headerDue, unless zero, replaces the first read deadline, which is that of the header. A first
	// request's time runs from when the connection was accepted, and net/http would start it anew.
	headerDue time.Time
}

func (c *handedConn) Read(p []byte) (int, error) {
	if len(c.unread) == 0 {
		return c.Conn.Read(p)
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *handedConn) SetReadDeadline(t time.Time) error {
	if !c.headerDue.IsZero() {
		t = c.headerDue
		c.headerDue = time.Time{}
	}
	return c.Conn.SetReadDeadline(t)
}

// CloseWrite is how net/http lets a client read a refusal while it is still sending.
func (c *handedConn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return errors.ErrUnsupported
}
