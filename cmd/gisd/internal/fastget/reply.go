package fastget

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// maxJoined bounds the bytes of a body that are copied, to go out with the header in one system call.
const maxJoined = 256 << 10

// Buffers are pooled so that an idle connection holds none.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// A reply is the [http.ResponseWriter] of a connection.
type reply struct {
	conn   *conn
	header http.Header
	names  []string // scratch space

	date       []byte // the value of the Date header
	dateSecond int64

	progress
}

// progress is the state of one reply.
type progress struct {
	status    int     // 0 until the header is written
	pending   *[]byte // the header without its end, until it is sent
	typed     bool    // whether it has a Content-Type, or is to have none
	declared  int64   // its Content-Length, or -1
	written   int64
	gathered  []byte // the body, if no length is declared
	lastReply bool   // whether the connection ends after it
	err       error
}

func (w *reply) begin() {
	clear(w.header)
	w.progress = progress{}
}

func (w *reply) Header() http.Header { return w.header }

// SetWriteDeadline is for [http.ResponseController].
func (w *reply) SetWriteDeadline(t time.Time) error { return w.conn.SetWriteDeadline(t) }

func (w *reply) hasBody() bool {
	return w.status != http.StatusNoContent && w.status != http.StatusNotModified
}

// first returns the first value of a header, given its canonical name.
func (w *reply) first(name string) string {
	if values := w.header[name]; len(values) > 0 {
		return values[0]
	}
	return ""
}

func (w *reply) WriteHeader(status int) {
	if w.status != 0 {
		return
	}
	if status < http.StatusOK || status > 999 {
		panic("fastget: cannot send status " + strconv.Itoa(status))
	}
	w.status = status
	w.declared = -1
	if length, err := strconv.ParseUint(w.first("Content-Length"), 10, 63); err == nil {
		w.declared = int64(length)
	}
	_, typed := w.header["Content-Type"]
	w.typed = typed || w.first("Content-Encoding") != ""
	w.lastReply = w.first("Connection") == "close" || w.conn.server.stopping.Load()

	w.pending = buffers.Get().(*[]byte)
	b := append((*w.pending)[:0], "HTTP/1.1 "...)
	b = strconv.AppendInt(b, int64(status), 10)
	b = append(b, ' ')
	b = append(b, http.StatusText(status)...)
	b = append(b, "\r\n"...)
	*w.pending = w.appendFields(b)
}

// appendFields appends the handler's headers, but for those that say where the reply and the connection end.
func (w *reply) appendFields(b []byte) []byte {
	w.names = w.names[:0]
	for name := range w.header {
		framing := name == "Content-Length" || name == "Transfer-Encoding" || name == "Connection"
		describesNothing := name == "Content-Type" && w.status == http.StatusNotModified
		if !framing && !describesNothing && name != "" && nameBytes.holdsAll(name) {
			w.names = append(w.names, name)
		}
	}
	slices.Sort(w.names)
	for _, name := range w.names {
		for _, value := range w.header[name] {
			b = appendField(b, name, value)
		}
	}
	if _, dated := w.header["Date"]; !dated {
		b = w.appendDate(b)
	}
	return b
}

var lineBreaks = strings.NewReplacer("\r", " ", "\n", " ")

func appendField(b []byte, name, value string) []byte {
	if strings.IndexByte(value, '\r') >= 0 || strings.IndexByte(value, '\n') >= 0 {
		value = lineBreaks.Replace(value)
	}
	b = append(b, name...)
	b = append(b, ": "...)
	b = append(b, value...)
	return append(b, "\r\n"...)
}

func (w *reply) appendDate(b []byte) []byte {
	if now := time.Now(); now.Unix() != w.dateSecond {
		w.dateSecond = now.Unix()
		w.date = now.UTC().AppendFormat(w.date[:0], "Date: "+http.TimeFormat+"\r\n")
	}
	return append(b, w.date...)
}

func (w *reply) Write(p []byte) (int, error) {
	w.WriteHeader(http.StatusOK)
	switch {
	case len(p) == 0:
		return 0, nil
	case !w.hasBody():
		return 0, http.ErrBodyNotAllowed
	case w.declared < 0:
		w.gathered = append(w.gathered, p...)
		return len(p), nil
	case w.written+int64(len(p)) > w.declared:
		w.lastReply = true
		return 0, http.ErrContentLength
	}
	w.send(p)
	if w.err != nil {
		return 0, w.err
	}
	return len(p), nil
}

// send sends a part of a body whose length is declared, after the header if that is pending.
func (w *reply) send(p []byte) {
	w.written += int64(len(p))
	if w.pending != nil {
		joined := min(len(p), maxJoined)
		*w.pending = append(w.endHeader(*w.pending, p), p[:joined]...)
		_, w.err = w.conn.socket.Write(*w.pending)
		buffers.Put(w.pending)
		w.pending = nil
		p = p[joined:]
	}
	if len(p) > 0 && w.err == nil {
		_, w.err = w.conn.socket.Write(p)
	}
}

// endHeader appends the headers that depend on the body, given its start, and the blank line.
func (w *reply) endHeader(b, body []byte) []byte {
	if !w.typed && len(body) > 0 {
		b = appendField(b, "Content-Type", http.DetectContentType(body))
	}
	if w.hasBody() {
		b = append(b, "Content-Length: "...)
		b = strconv.AppendInt(b, w.declared, 10)
		b = append(b, "\r\n"...)
	}
	if w.lastReply {
		b = appendField(b, "Connection", "close")
	}
	return append(b, "\r\n"...)
}

// end sends what the handler has left unsent, and reports whether another reply may follow.
func (w *reply) end() bool {
	w.WriteHeader(http.StatusOK)
	if w.declared < 0 || !w.hasBody() {
		w.declared = int64(len(w.gathered))
	}
	w.send(w.gathered)
	w.gathered = nil
	// After a short body, the client would take the start of the next reply for the rest.
	return w.err == nil && w.written == w.declared && !w.lastReply
}
