package web

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/gorilla/mux"
)

// BenchmarkLocate compares locate with a gorilla/mux handler that sends a stored reply of the same size,
// over one connection on loopback. The client's share of the time is the same in both.
func BenchmarkLocate(b *testing.B) {
	s := newSite(b, "countries")
	reply, bare := s.get(paris).Body.Bytes(), mux.NewRouter()
	bare.HandleFunc("/collections/{layer}/locate", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(reply) })
	for name, handler := range map[string]http.Handler{"bare": bare, "gisd": s.Handler} {
		b.Run(name, func(b *testing.B) {
			server := httptest.NewServer(handler)
			defer server.Close()
			conn := must(net.Dial("tcp", server.Listener.Addr().String()))
			defer conn.Close()
			request, replies := []byte("GET "+paris+" HTTP/1.1\r\nHost: a\r\nAccept-Encoding: gzip\r\n\r\n"), bufio.NewReaderSize(conn, 64<<10)
			b.ReportAllocs()
			for b.Loop() {
				must(conn.Write(request))
				response, err := http.ReadResponse(replies, nil)
				if err != nil || response.StatusCode != http.StatusOK {
					b.Fatal(response, err)
				}
				must(io.Copy(io.Discard, response.Body))
				response.Body.Close()
			}
		})
	}
}
