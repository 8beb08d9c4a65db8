package web

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"
)

const (
	token = "0123456789abcdef"
	parks = "/collections/parks"
)

func park(name string) string {
	return `{"type":"Feature","properties":{"name":"` + name + `"},"geometry":{"type":"Polygon","coordinates":[[[0,0],[2,0],[0,2]]]}}` + "\n"
}

// newSource returns a site that takes writes, with the layer parks at version 1.
func newSource(t *testing.T, maxUpload int64) *site {
	s := newSite(t)
	s.configure(Config{Source: s.Source, Token: token, MaxUpload: maxUpload})
	if w := s.send("PUT", parks, strings.NewReader(park("old"))); w.Code != http.StatusCreated {
		t.Fatalf("status %d: %s", w.Code, w.Body)
	}
	return s
}

func (s *site) send(method, target string, body io.Reader, headers ...string) *httptest.ResponseRecorder {
	return s.do(method, target, body, append(headers, "Authorization", "Bearer "+token)...)
}

func (s *site) expectPark(name string, version uint64) {
	s.Helper()
	if a := s.ask(parks + "/locate?point=0.5,0.5"); a.Digest.Version != version || !bytes.Contains(a.JSON(), []byte(`"`+name+`"`)) {
		s.Errorf("version %d: %s", a.Digest.Version, a.JSON())
	}
}

func TestUploadReplaceAndDelete(t *testing.T) {
	s := newSource(t, 0)
	tag := s.get(parks).Header().Get("ETag")
	w := s.send("PUT", parks+"?encoding=latin1&crs=EPSG:4326&no-tiles=true", strings.NewReader(park("Caf\xe9")), "If-Match", tag)
	r := decode[Receipt](w)
	if w.Code != 200 || r.Version != 2 || r.Created || r.Read.Features != 1 || r.Read.CRS == "" || r.Read.Encoding == "" ||
		!strings.Contains(strings.Join(r.Notices, " "), "ring") {
		t.Errorf("status %d: %s", w.Code, w.Body)
	}
	s.expectPark("Café", 2)
	if w := s.send("DELETE", parks, nil, "If-Match", `"2"`); decode[Receipt](w).Version != 3 || s.ask(parks).Missing != "layer" {
		t.Errorf("status %d: %s", w.Code, w.Body)
	}
	if strings.Contains(s.log.String(), token) || strings.Count(s.log.String(), "written") != 3 {
		t.Errorf("log: %s", &s.log)
	}
}

func TestOnlyTheSourceTakesWritesAndOnlyWithTheToken(t *testing.T) {
	s := newSource(t, 0)
	unread := iotest.ErrReader(io.ErrNoProgress) // reading it would give 400
	for _, route := range writeRoutes() {
		target := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(route.Path, "parks")
		s.configure(Config{Source: s.Source, Token: token})
		for _, given := range []string{"", "Bearer", "Bearer ", token, "Basic " + token, "Bearer " + token[1:], "Bearer " + token + "0"} {
			if w := s.do(route.Method, target, unread, "Authorization", given); w.Code != 401 || w.Header().Get("WWW-Authenticate") == "" {
				t.Errorf("%s with %q: status %d", route.ID, given, w.Code)
			}
		}
		preflight := s.do("OPTIONS", target, nil).Header()
		if !strings.Contains(preflight.Get("Allow"), route.Method) || strings.Contains(preflight.Get("Access-Control-Allow-Methods"), route.Method) {
			t.Errorf("%s: %v", route.ID, preflight)
		}
		documented := strings.Contains(s.get("/api").Body.String(), `"`+route.ID+`"`)
		s.configure(Config{Token: token})
		if w := s.send(route.Method, target, unread); w.Code != 405 || !documented || strings.Contains(s.get("/api").Body.String(), `"`+route.ID+`"`) {
			t.Errorf("%s on a mirror: status %d; the source documents it: %v", route.ID, w.Code, documented)
		}
	}
	s.expectPark("old", 1)
	for _, weak := range []string{"", token[1:], token + " x"} {
		if _, err := New(Config{Source: s.Source, Token: weak}); err == nil {
			t.Errorf("%q is taken for a token", weak)
		}
	}
}

func TestRefusedWritesChangeNothing(t *testing.T) {
	s := newSource(t, 1000)
	text := func(body string) io.Reader { return strings.NewReader(body) }
	for _, c := range []struct {
		method, target string
		body           io.Reader
		status         int
		cause          string
		headers        []string
	}{
		{"PUT", parks, text(park("new")[:50]), 400, "end", nil},
		{"PUT", parks, text(""), 400, "empty", nil},
		// Whole lines are a valid file, so only the connection can tell that more was to come.
		{"PUT", parks, io.MultiReader(text(park("new")), iotest.ErrReader(io.ErrUnexpectedEOF)), 400, "broke off", nil},
		{"PUT", parks, text(strings.Repeat(park("new"), 10)), 413, "1000 bytes", nil},
		{"PUT", parks, io.MultiReader(text(strings.Repeat(park("new"), 10))), 413, "1000 bytes", nil},
		{"PUT", parks, text(park("new")), 400, "not a form", []string{"Content-Type", "multipart/form-data; boundary=x"}},
		{"PUT", parks, text(park("new")), 412, "version 1, not 7", []string{"If-Match", "7"}},
		{"PUT", parks, text(park("new")), 400, "If-Match", []string{"If-Match", `"1", "2"`}},
		{"PUT", parks, text(park("new")), 400, "If-Match", []string{"If-Match", `"0"`}},
		{"PUT", parks + "?colour=1", text(park("new")), 400, "colour", nil},
		{"PUT", parks + "?max-zoom=23", text(park("new")), 400, "max-zoom", nil},
		{"PUT", parks + "?no-tiles=yes", text(park("new")), 400, "no-tiles", nil},
		{"PUT", parks + "?encoding=runes", text(park("new")), 400, "runes", nil},
		{"PUT", "/collections/..%2Fhead", text(park("new")), 400, "cannot name a layer", nil},
		{"DELETE", "/collections/lakes", nil, 404, "lakes", nil},
		{"DELETE", parks, nil, 412, "version 1, not 2", []string{"If-Match", `"2"`}},
	} {
		if w := s.send(c.method, c.target, c.body, c.headers...); w.Code != c.status || !strings.Contains(decode[problem](w).Detail, c.cause) {
			t.Errorf("want %d, %q; got %d, %s", c.status, c.cause, w.Code, w.Body)
		}
	}
	s.expectPark("old", 1)
}

func TestQueriesAndRenewalsGoOnDuringAnUpload(t *testing.T) {
	s, status := newSource(t, 0), make(chan int)
	body, sender := io.Pipe()
	go func() { status <- s.send("PUT", parks, body).Code }()
	must(io.WriteString(sender, park("new")))
	must(s.Renew(t.Context()))
	s.expectPark("old", 1)
	sender.Close()
	if got := <-status; got != http.StatusOK {
		t.Fatalf("status %d", got)
	}
	s.expectPark("new", 2)
}

func TestRefusalReachesAClientThatSendsEverythingFirst(t *testing.T) {
	conn := must(net.Dial("tcp", strings.TrimPrefix(newSource(t, 0).listen(), "http://")))
	defer conn.Close()
	body := `{"type": ?` + strings.Repeat(" ", 32<<20)
	if _, err := fmt.Fprintf(conn, "PUT %s HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s", parks, token, len(body), body); err != nil {
		t.Fatal(err)
	}
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil || response.StatusCode != http.StatusBadRequest {
		t.Fatal(response, err)
	}
	response.Body.Close()
}

func TestUploadOfAZippedShapefile(t *testing.T) {
	s, file := newSource(t, 0), must(os.Open("../samples/land.zip"))
	defer file.Close()
	w := s.send("PUT", "/collections/land", file)
	if r := decode[Receipt](w); w.Code != http.StatusCreated || r.Read.Format != "Shapefile" {
		t.Fatalf("status %d: %s", w.Code, w.Body)
	}
	for point, want := range map[string]int{"10,50": 1, "-30,30": 0} {
		if got := len(s.ask("/collections/land/locate?point=" + point).Features); got != want {
			t.Errorf("%s: %d features, want %d", point, got, want)
		}
	}
}
