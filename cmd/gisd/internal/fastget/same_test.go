package fastget

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A script is a connection whose client sends some packets, and then no more.
type script struct {
	packets [][]byte
	replies bytes.Buffer
	closed  chan struct{}
	closing sync.Once
}

func (s *script) Read(p []byte) (int, error) {
	if len(s.packets) == 0 {
		return 0, io.EOF
	}
	n := copy(p, s.packets[0])
	s.packets[0] = s.packets[0][n:]
	if len(s.packets[0]) == 0 {
		s.packets = s.packets[1:]
	}
	return n, nil
}

func (s *script) Close() error {
	s.closing.Do(func() { close(s.closed) })
	return nil
}

func (s *script) Write(p []byte) (int, error)    { return s.replies.Write(p) }
func (*script) LocalAddr() net.Addr              { return &net.TCPAddr{Port: 1} }
func (*script) RemoteAddr() net.Addr             { return &net.TCPAddr{Port: 2} }
func (*script) SetDeadline(time.Time) error      { return nil }
func (*script) SetReadDeadline(time.Time) error  { return nil }
func (*script) SetWriteDeadline(time.Time) error { return nil }

// describe replies with all that it can see of a request, in the manner that the query string names.
func describe(w http.ResponseWriter, r *http.Request) {
	content, err := io.ReadAll(r.Body)
	body := fmt.Appendf(nil, "%s %q %#v %s %d.%d host %q %q length %d %v close %v from %s to %v body %q %v",
		r.Method, r.RequestURI, *r.URL, r.Proto, r.ProtoMajor, r.ProtoMinor, r.Host, r.Header, r.ContentLength, r.TransferEncoding,
		r.Close, r.RemoteAddr, r.Context().Value(http.LocalAddrContextKey), content, err)
	h := w.Header()
	switch r.URL.RawQuery {
	case "empty":
		return
	case "204", "304", "404":
		h.Set("Content-Type", "text/x-status")
		h.Set("Content-Length", strconv.Itoa(len(body)))
		status, _ := strconv.Atoi(r.URL.RawQuery)
		w.WriteHeader(status)
		h.Set("Too-Late", "1")
	case "odd":
		h["Split"] = []string{"a\r\nInjected: b", "c"}
		h["Bad\r\nName"] = []string{"d"}
		h["Etag"] = nil
		h["Content-Type"] = nil
	case "close":
		h.Set("Connection", "close")
	case "short":
		h.Set("Content-Length", strconv.Itoa(len(body)+1))
	case "panic":
		panic("as asked")
	case "large", "undeclared":
		body = append(body, bytes.Repeat([]byte("0123456"), maxJoined/3)...)
		if r.URL.RawQuery == "large" {
			h.Set("Content-Length", strconv.Itoa(len(body)))
		}
	default:
		h.Set("Content-Length", strconv.Itoa(len(body)))
	}
	half := len(body) / 2
	_, _ = w.Write(body[:half])
	_, _ = w.Write(body[half:])
}

// twins are net/http alone, and the same behind this package.
type twins struct {
	plain, fronted *handover
	taken          atomic.Int64 // the requests that net/http did not see
}

func newTwins(t testing.TB) *twins {
	tw := &twins{plain: newHandover(&net.TCPAddr{}), fronted: newHandover(&net.TCPAddr{})}
	config := func() *http.Server {
		return &http.Server{MaxHeaderBytes: 2 * maxHead, ErrorLog: log.New(io.Discard, "", 0), Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if isTaken(w) {
				tw.taken.Add(1)
			}
			describe(w, r)
		})}
	}
	plain, fronted := config(), New(config(), "/a")
	go func() { _ = plain.Serve(tw.plain) }()
	go func() { _ = fronted.Serve(tw.fronted) }()
	t.Cleanup(func() { _, _ = plain.Close(), fronted.Close() })
	return tw
}

func isTaken(w http.ResponseWriter) bool {
	_, taken := w.(*reply)
	return taken
}

// converse returns the replies to some packets, without what may differ: the date, and how a body's end is told.
func converse(server *handover, packets []string) (replies []string) {
	s := &script{closed: make(chan struct{})}
	for _, packet := range packets {
		if packet != "" {
			s.packets = append(s.packets, []byte(packet))
		}
	}
	server.give(s)
	<-s.closed
	for stream := bufio.NewReader(&s.replies); ; {
		reply, err := http.ReadResponse(stream, nil)
		if err != nil {
			rest, _ := io.ReadAll(stream)
			return append(replies, fmt.Sprintf("%v, before %d bytes", err, len(rest)))
		}
		body, err := io.ReadAll(reply.Body)
		reply.Body.Close()
		_, dateErr := http.ParseTime(reply.Header.Get("Date"))
		reply.Header.Del("Date")
		reply.Header.Del("Content-Length")
		replies = append(replies, fmt.Sprintf("%s %s %q dated %v close %v %v %s", reply.Proto, reply.Status, reply.Header, dateErr == nil, reply.Close, err, body))
	}
}

// compare fails unless both servers reply alike. It returns how many of the requests were taken.
func (tw *twins) compare(t *testing.T, packets ...string) int {
	t.Helper()
	before := tw.taken.Load()
	if got, want := converse(tw.fronted, packets), converse(tw.plain, packets); !slices.Equal(got, want) {
		t.Fatalf("sent %.900q\ngot  %.900q\nwant %.900q", packets, got, want)
	}
	return int(tw.taken.Load() - before)
}

func get(target string, fields ...string) string {
	return "GET " + target + " HTTP/1.1\r\n" + strings.Join(append([]string{"Host: h"}, fields...), "\r\n") + "\r\n\r\n"
}

// smuggled stands where a body does, and must never be answered as a request.
var smuggled = get("/a/smuggled")

var simple = []string{
	get("/a"), get("/a/b%2Fc/../d//?x=1,2&y=%zz#z"), get("/a?"), get("/a/{|}"),
	get("/a", "accept-ENCODING:gzip, br  ", "Connection: Keep-Alive", "Empty:", `If-None-Match: W/"1", "2"`),
	"GET /a HTTP/1.1\r\nX: y\r\nhOST:  [::1]:80 \r\n\r\n",
	get("/a?empty"), get("/a?204"), get("/a?304"), get("/a?404"), get("/a?odd"),
}

var others = []string{
	get("/b"), get("*"), get("http://other/a"), get("/a%zz"), get("/a b"), get("/a\x7f"), get("/aé"), get("/a\tb"),
	get("/a", "Content-Length: 0"),
	get("/a", fmt.Sprint("Content-Length: ", len(smuggled))) + smuggled,
	get("/a", fmt.Sprint("content-length:", len(smuggled))) + smuggled,
	get("/a", fmt.Sprint("Content-Length : ", len(smuggled))) + smuggled,
	get("/a", fmt.Sprint("Content_Length: ", len(smuggled))) + smuggled,
	get("/a", fmt.Sprint("X: y\nContent-Length: ", len(smuggled))) + smuggled,
	get("/a", fmt.Sprint("X: y\rContent-Length: ", len(smuggled))) + smuggled,
	get("/a", "Transfer-Encoding: chunked") + fmt.Sprintf("%x\r\n%s\r\n0\r\n\r\n", len(smuggled), smuggled),
	get("/a", "Transfer-Encoding: identity"), get("/a", "Trailer: X"), get("/a", "Expect: 100-continue"), get("/a", "Expect: more"),
	get("/a", "Connection: close"), get("/a", "Connection: keep-alive, close"), get("/a", "Upgrade: h2c"), get("/a", "Pragma: no-cache"),
	get("/a", "Host: again"), get("/a", "X: 1", "x: 2"), get("/a", "X: 1", " folded"), get("/a", "X:\t1"), get("/a", "X: \x00"),
	get("/a", ": nameless"), get("/a", "no colon"), get("/a", "X: "+strings.Repeat("x", maxHead)),
	"GET /a HTTP/1.1\r\n\r\n", "GET /a HTTP/1.1\r\nHost:\r\n\r\n", "GET /a HTTP/1.1\r\nHost:\r\nHost: h\r\n\r\n", "GET /a HTTP/1.1\r\nHost: a/b\r\n\r\n",
	"GET /a HTTP/1.0\r\nHost: h\r\n\r\n", "GET /a HTTP/2.0\r\nHost: h\r\n\r\n", "GET  /a HTTP/1.1\r\nHost: h\r\n\r\n", "get /a HTTP/1.1\r\nHost: h\r\n\r\n",
	"GET /a HTTP/1.1\nHost: h\n\n", "GET /a HTTP/1.1\r\nHost: h\n\r\n", "\r\n" + get("/a"),
	"HEAD /a?empty HTTP/1.1\r\nHost: h\r\n\r\n", "POST /a HTTP/1.1\r\nHost: h\r\nContent-Length: 2\r\n\r\nhi",
}

func TestSimpleRequestsAreTaken(t *testing.T) {
	tw := newTwins(t)
	for _, request := range append([]string{get("/a?large"), get("/a?undeclared")}, simple...) {
		if taken := tw.compare(t, request, request+get("/a")); taken != 3 {
			t.Errorf("%q: %d of 3 were taken", request, taken)
		}
	}
	for _, last := range []string{"close", "short", "panic"} {
		if taken := tw.compare(t, get("/a")+get("/a?"+last)+get("/a")); taken != 2 {
			t.Errorf("%s: %d were taken, and not the first two", last, taken)
		}
	}
}

func TestTheFirstOtherRequestEndsTheTaking(t *testing.T) {
	tw := newTwins(t)
	for _, request := range append([]string{get("/a", "X: "+strings.Repeat("x", 5*maxHead))}, others...) {
		if taken := tw.compare(t, get("/a")+request+get("/a"), get("/a")); taken != 1 {
			t.Errorf("%.200q: %d were taken, and not the first alone", request, taken)
		}
	}
}

func TestPacketsMayEndAnywhere(t *testing.T) {
	tw := newTwins(t)
	stream := get("/a/1") + get("/a/2", "X: y") + get("/a/3", fmt.Sprint("Content-Length: ", len(smuggled))) + smuggled + get("/a/4")
	for cut := range len(stream) {
		tw.compare(t, stream[:cut], stream[cut:])
	}
	tw.compare(t, strings.Repeat(get("/a/more/than/fit/the/buffer"), maxHead/10))
}

func TestChangedRequestsAreReadAsNetHTTPReadsThem(t *testing.T) {
	tw := newTwins(t)
	rng := rand.New(rand.NewPCG(1, 2))
	taken := 0
	const rounds = 5000
	for range rounds {
		var stream []byte
		for range 3 {
			pool := [][]string{simple, simple, others}[rng.IntN(3)]
			stream = append(stream, pool[rng.IntN(len(pool))]...)
		}
		for range rng.IntN(3) {
			const delicate = "\r\n\r\n \t:%/?\x00\x7f\xff-_a0"
			at := rng.IntN(len(stream))
			put := delicate[rng.IntN(len(delicate)):]
			stream = slices.Replace(stream, at, at+rng.IntN(2), []byte(put[:rng.IntN(2)])...)
		}
		cut := rng.IntN(2 * len(stream))
		cut = min(cut, len(stream))
		taken += tw.compare(t, string(stream[:cut]), string(stream[cut:]))
	}
	if taken < rounds/2 {
		t.Errorf("only %d requests were taken", taken)
	}
}

func FuzzSameAsNetHTTP(f *testing.F) {
	for _, request := range slices.Concat(simple, others) {
		f.Add(request, get("/a"))
	}
	tw := newTwins(f)
	f.Fuzz(func(t *testing.T, first, second string) {
		// If a connection ends within four bytes of a reply, net/http closes it in silence. After a handover those
		// bytes are its first request, which it refuses with 400. A last request keeps that harmless case out.
		tw.compare(t, first, second+get("/a"))
	})
}
