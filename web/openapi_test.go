package web

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gorilla/mux"
)

// expectListed holds the status of every reply that a test gets from site.do to its route's operation.
func (s *site) expectListed(r *http.Request, status int) {
	server, ok := s.Handler.(*server)
	if _, timed := s.TB.(*testing.B); timed || !ok {
		return
	}
	for i, route := range server.routes {
		if server.offers(route) && server.matchers[i].Match(r, &mux.RouteMatch{}) && route.Responses()[strconv.Itoa(status)] == nil {
			s.Errorf("%s %s gave status %d, which /api does not list for %s", r.Method, r.URL, status, route.ID)
		}
	}
}

// Other tests provoke the limits, old cursors and damage.
func TestAPIListsEveryStatus(t *testing.T) {
	s := newSite(t)
	s.configure(Config{Source: s.Source, Token: token})
	seen := map[int]bool{}
	sweep := func(headers ...string) {
		examples := strings.NewReplacer("{layer}", "parks", "{id}", "1", "{z}", "0", "{x}", "0", "{y}", "0", "{object}", "0")
		for _, route := range s.Handler.(*server).routes {
			if route.Method != http.MethodDelete {
				seen[s.do(route.Method, examples.Replace(route.Path), nil, headers...).Code] = true
			}
		}
	}
	sweep() // of an empty store
	s.publish("parks", masts(1))
	sweep()
	sweep("If-None-Match", s.get("/digest").Header().Get("ETag"))
	object := fmt.Sprintf("/objects/%x", currentDigest(s.Store).Files)
	for _, header := range [][]string{{"Range", "bytes=0-1"}, {"Range", "bytes=99999999-"}, {"If-Match", `"other"`}, {"If-None-Match", "*"}} {
		seen[s.get(object, header...).Code] = true
	}
	seen[s.send(http.MethodPut, "/collections/new", strings.NewReader(park("a"))).Code] = true
	s.configure(Config{PublicURL: "https://a.example/maps"})
	seen[s.get("/maps", "Accept", "text/html").Code] = true
	if got, want := slices.Sorted(maps.Keys(seen)), []int{200, 201, 206, 302, 304, 400, 401, 404, 412, 416, 503}; !slices.Equal(got, want) {
		t.Errorf("provoked %v, want %v", got, want)
	}

	api := decode[struct {
		Paths map[string]map[string]struct{ Responses map[string]any }
	}](s.get("/api"))
	for _, path := range []string{"/collections/{layer}/items", "/collections/parks/items"} {
		got := slices.Sorted(maps.Keys(api.Paths[path]["get"].Responses))
		if want := []string{"200", "304", "400", "404", "410", "412", "429", "500", "503"}; !slices.Equal(got, want) {
			t.Errorf("%s lists %v, want %v", path, got, want)
		}
	}
}
