package web

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
)

// Replies of every size around the limits arrive whole and in order on one connection.
func TestCoalescedRepliesArriveWhole(t *testing.T) {
	body := bytes.Repeat([]byte("0123456789abcde"), maxCoalesced/10)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, ok := r.Context().Value(connKey{}).(*coalescingConn); !ok {
			t.Error("the handler has no connection to coalesce on")
		}
		w.Header().Set("Content-Length", r.URL.RawQuery)
		writeBody(w, r, body[:must(strconv.Atoi(r.URL.RawQuery))])
	}))
	server.Listener = Coalesce(server.Config, server.Listener)
	server.Start()
	defer server.Close()
	for _, size := range []int{0, httpBuffer/2 - 1, httpBuffer / 2, httpBuffer, 9, 3 * httpBuffer, maxCoalesced, maxCoalesced + 1, 1} {
		for method, want := range map[string][]byte{http.MethodGet: body[:size], http.MethodHead: nil} {
			reply, err := server.Client().Do(must(http.NewRequest(method, server.URL+"?"+strconv.Itoa(size), nil)))
			if err != nil {
				t.Fatal(err)
			}
			if got := must(io.ReadAll(reply.Body)); !bytes.Equal(got, want) {
				t.Errorf("%s of %d bytes: got %d", method, size, len(got))
			}
			reply.Body.Close()
		}
	}
}
