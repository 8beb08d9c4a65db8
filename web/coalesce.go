package web

import (
	"context"
	"net"
	"net/http"
)

// net/http sends a reply of over 4 KiB in two writes, which is most answers, and the second costs more
// than making a proof. So the first is held back and goes out with the second.
const (
	httpBuffer = 4096
	// Beyond this a reply takes many packets anyway.
	maxCoalesced = sendStep
)

// Coalesce lets the handler of [New] send each answer with one system call. The server must then serve
// plain HTTP on the listener that is returned. It replaces the server's ConnContext.
func Coalesce(server *http.Server, l net.Listener) net.Listener {
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context { return context.WithValue(ctx, connKey{}, c) }
	return coalescingListener{l}
}

type connKey struct{}

type coalescingListener struct{ net.Listener }

func (l coalescingListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if tcp, ok := c.(*net.TCPConn); ok {
		return &coalescingConn{TCPConn: tcp}, nil
	}
	return c, err
}

// A coalescingConn is written to by one handler at a time, as HTTP/1 has it.
type coalescingConn struct {
	*net.TCPConn
	held *[]byte // while a reply is being gathered
}

func (c *coalescingConn) Write(p []byte) (int, error) {
	if c.held == nil {
		return c.TCPConn.Write(p)
	}
	*c.held = append(*c.held, p...)
	return len(p), nil
}

// writeBody writes the whole body of a reply. It fails only if the client has gone.
func writeBody(w http.ResponseWriter, r *http.Request, body []byte) {
	c, _ := r.Context().Value(connKey{}).(*coalescingConn)
	if c == nil || r.ProtoMajor != 1 || len(body) < httpBuffer/2 || len(body) > maxCoalesced {
		_, _ = w.Write(body)
		return
	}
	held := getBuffer()
	defer putBuffer(held)
	c.held = held
	_, _ = w.Write(body)
	_ = http.NewResponseController(w).Flush()
	c.held = nil
	if _, err := c.Write(*held); err != nil {
		c.Close() // net/http believes that the reply went out
	}
}
