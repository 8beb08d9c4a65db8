package gateway

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
)

// bodies are posted to the endpoints that take one. Any other is given a line.
var bodies = map[string]string{"/collections/{layer}/locate": `{"type":"MultiPoint","coordinates":[[6,46]]}`}

// example returns a question to an endpoint, with its required parameters.
func example(e geoauth.Endpoint) (request, body string) {
	request, values := e.Path, url.Values{}
	for _, p := range e.Parameters {
		if p.InPath {
			request = strings.Replace(request, "{"+p.Name+"}", p.Example, 1)
		} else if p.Required || e.Name == "envelopes" && p.Name == "bbox" {
			values.Set(p.Name, p.Example)
		}
	}
	if e.Method == http.MethodPost {
		body = bodies[e.Path]
		if body == "" {
			body = `{"type":"LineString","coordinates":[[2,48],[6,46]]}`
		}
	}
	return request + "?" + values.Encode(), body
}

func TestEveryEndpointGivesOnlyWhatVerified(t *testing.T) {
	s := newSite(t, nil)
	s.publish("countries", source.Options{Network: true, MaxZoom: new(2)}, shape(1, "LineString", "[[2,48],[6,46]]"), shape(2, "LineString", "[[6,46],[9,47]]"))
	// None of these changes spoils an answer.
	signature := `\n— smuggled ` + base64.StdEncoding.EncodeToString(make([]byte, 68)) + `\n","nodes"`
	sly := s.mirror(func(r *http.Request, w *httptest.ResponseRecorder) {
		if !strings.Contains(r.URL.Path, ".mvt") {
			replacing(`\n","nodes"`, signature, `"href":"`, `"href":"smuggled`, `"tiles":["`, `"tiles":["smuggled`)(r, w)
		}
	})
	u := s.gateway(Config{}, sly)
	liar := s.gateway(Config{}, s.mirror(replacing(`version 1`, `version 2`)))
	definition := u.expect("/api", 200, `"/collections/countries/items"`)
	for _, e := range geoauth.Endpoints() {
		request, body := example(e)
		plain := u.do(e.Method, own+request, strings.NewReader(body))
		proved := u.do(e.Method, own+provedPath+request, strings.NewReader(body))
		answer, err := geoauth.Verify(proved.Body.Bytes(), must(geoauth.ParseQuery(request, []byte(body))), u.config.Trust)
		if err != nil || plain.Code != proved.Code || plain.Code != 200 && answer.Missing == "" {
			t.Fatalf("%s: statuses %d and %d, %v: %s", request, plain.Code, proved.Code, err, plain.Body)
		}
		if both := plain.Body.String() + proved.Body.String(); strings.Contains(both, "smuggled") || strings.Count(both, `"proof"`) != 1 {
			t.Errorf("%s: %s", request, both)
		}
		if answer.Tile != nil {
			if !bytes.Equal(plain.Body.Bytes(), answer.Tile) {
				t.Errorf("%s is not the verified tile", request)
			}
		} else {
			var got, want map[string]any
			must(0, json.Unmarshal(plain.Body.Bytes(), &got))
			must(0, json.Unmarshal(answer.JSON(), &want))
			for name, value := range want {
				if name != "collections" && name != "maxzoom" && !reflect.DeepEqual(got[name], value) {
					t.Errorf("%s: %s is %v, want %v", request, name, got[name], value)
				}
			}
		}
		if !bytes.Contains(definition, []byte(`"`+e.Operation+`"`)) {
			t.Errorf("/api lacks %s", e.Operation)
		}
		for _, prefix := range []string{"", provedPath} {
			if w := liar.do(e.Method, own+prefix+request, strings.NewReader(body)); w.Code != 502 {
				t.Errorf("%s from a liar: status %d", prefix+request, w.Code)
			}
		}
	}
	for _, path := range []string{"/digest", "/healthz", "/api", "/collections/countries/schema", "/collections/countries/queryable-names"} {
		u.expect(path, 200)
		liar.expect(path, 502, "altered after it was signed")
	}
	u.expect("/collections/nowhere/items", 404, "no layer named nowhere")
	u.expect("/collections/nowhere/schema", 404, "no layer named nowhere")
	u.expect("/collections/countries/route", 404, "/collections/countries/network/route")
	u.expect("/collections/countries/items?offset=10", 400, "offset")
	u.expect(provedPath+"/source.pub", 200, s.Key.Public().String())
	u.expect(provedPath+"/", 200, "<!doctype html>")
	if w := u.do(http.MethodDelete, own+"/collections/countries", nil); w.Code != 405 || w.Header().Get("Allow") != "GET, HEAD" {
		t.Errorf("a write: status %d, %v", w.Code, w.Header())
	}
}

func TestARefusalIsNeverRelayed(t *testing.T) {
	s := newSite(t, nil)
	s.publish("masts", source.Options{}, masts(3)...)
	for _, status := range []int{200, 302, 400, 404, 410, 418, 503} {
		u := s.gateway(Config{}, s.mirror(func(r *http.Request, w *httptest.ResponseRecorder) {
			if strings.HasSuffix(r.URL.Path, "/items") {
				w.Code, w.Body = status, bytes.NewBufferString(`{"detail":"smuggled"}`)
			}
		}))
		u.expect("/collections/masts/items?filter=name='a'", 502, "no mirror gave an answer")
		if status == 400 {
			u.expect("/collections/masts/items?filter=nmae='a'", 400, `did you mean \"name\"`) //nolint:misspell // the typo is the test
			u.expect("/collections/masts/items?filter=name=3", 400, "does not fit the layer masts")
		}
	}
	otherQuestion := s.mirror(replacing(`"request":"/collections/masts`, `"request":"/collections/smuggled`))
	s.gateway(Config{}, otherQuestion).expect("/collections/masts/items", 502, "another question")
	s.gateway(Config{Trust: geoauth.Trust{MaxAge: time.Nanosecond}}, s.mirror(nil)).expect("/collections/masts/items", 502, "too old")
}

func TestTheHighestVersionOutlivesARestart(t *testing.T) {
	newer := newSite(t, nil)
	older := newSite(t, newer.Key)
	for _, s := range []*site{older, newer, newer} {
		s.publish("masts", source.Options{}, masts(1)...)
	}
	first := newer.gateway(Config{}, older.mirror(nil))
	first.expect("/digest", 200, "version 1")
	newer.gateway(first.config, newer.mirror(nil)).expect("/collections/masts/items/1", 200)
	newer.gateway(first.config, older.mirror(nil)).expect("/collections/masts/items/1", 502, "rolled back")
	newer.gateway(first.config, older.mirror(nil), newer.mirror(nil)).expect("/digest", 200, "version 2")

	other := newSite(t, nil)
	other.publish("masts", source.Options{}, masts(1)...)
	other.gateway(first.config, other.mirror(nil)).expect("/digest", 200, "version 1")
	newer.gateway(first.config, older.mirror(nil)).expect("/digest", 502, "rolled back")

	for text, want := range map[string]string{`{"format":2}`: "newer gisd", `{"format":1,"vers`: "damaged", `{}`: "damaged"} {
		must(0, os.WriteFile(first.config.StateFile, []byte(text), 0o600))
		if _, err := New(first.config); err == nil || !strings.Contains(err.Error(), want) || string(must(os.ReadFile(first.config.StateFile))) != text {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	s := newSite(t, nil)
	s.publish("masts", source.Options{}, masts(1)...)
	const allowed = "http://localhost:5173"
	u := s.gateway(Config{Hosts: []string{"gateway.test"}, Origins: []string{allowed}}, s.mirror(nil))
	for _, c := range []struct {
		url     string
		headers []string
		status  int
	}{
		{"http://127.0.0.1:8081/collections", nil, 200},
		{"http://[::1]:8081/collections", nil, 200},
		{"http://Gateway.test/collections", nil, 200},
		{"http://rebound.test:8081/collections", nil, 403},
		{"http://localhost.rebound.test/collections", []string{"X-Forwarded-Host", "localhost"}, 403},
		{own + "/collections", []string{"X-Forwarded-Host", "smuggled"}, 200},
		{own + "/collections", []string{"Origin", own}, 200},
		{own + "/collections", []string{"Origin", allowed, "Sec-Fetch-Site", "same-site"}, 200},
		{own + "/collections", []string{"Origin", "http://localhost:9"}, 403},
		{own + "/collections", []string{"Origin", "null"}, 403},
		{own + "/collections", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "script"}, 403},
		{own + "/", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document", "Accept", "text/html"}, 302},
	} {
		w := u.do(http.MethodGet, c.url, nil, c.headers...)
		shared := w.Header().Get("Access-Control-Allow-Origin") != ""
		if w.Code != c.status || shared != (len(c.headers) > 0 && c.headers[1] == allowed) || strings.Contains(w.Body.String(), "smuggled") {
			t.Errorf("%s with %q: status %d, %v", c.url, c.headers, w.Code, w.Header())
		}
	}
}

func TestGDALGetsTheTruthOrNothing(t *testing.T) {
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		t.Skip("ogr2ogr is not installed")
	}
	s := newSite(t, nil)
	s.publish("masts", source.Options{}, masts(250)...)
	read := func(address string, flags ...string) (string, error) {
		c := exec.Command("ogr2ogr", append([]string{"-f", "CSV", "/vsistdout/", "-oo", "PAGE_SIZE=100", "OAPIF:" + address, "masts"}, flags...)...)
		c.Env = append(os.Environ(), "no_proxy=127.0.0.1")
		out, err := c.Output()
		return string(out), err
	}
	listen := func(u *user) string {
		server := httptest.NewServer(u)
		t.Cleanup(server.Close)
		return server.URL
	}
	liar, honest := s.mirror(replacing("mast 177", "fake 177")), s.mirror(nil)
	if got, err := read(liar.url); err != nil || !strings.Contains(got, "fake 177") {
		t.Fatalf("GDAL alone should believe the liar: %v, %.200s", err, got)
	}
	if got, err := read(listen(s.gateway(Config{}, liar))); err == nil || strings.Contains(got, "fake") {
		t.Errorf("with only a liar: %v, %.200s", err, got)
	}
	u := s.gateway(Config{}, liar, honest)
	address := listen(u)
	if got, err := read(address); err != nil || strings.Count(got, "mast ") != 250 || !strings.Contains(got, "mast 177") {
		t.Errorf("with an honest mirror too: %v, %.200s", err, got)
	}
	if log := u.log.String(); strings.Count(log, "was rejected") != 1 || !strings.Contains(log, liar.url) {
		t.Errorf("the log is %s", log)
	}
	if got, err := read(address, "-where", "name = 'mast 177'"); err != nil || strings.Count(got, "mast ") != 1 || honest.count("filter=") == 0 {
		t.Errorf("a filter: %v, %.200s", err, got)
	}
}
