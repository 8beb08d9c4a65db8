package web

import (
	"net/http"
	"strings"
	"testing"
)

func TestPreconditionsOfReads(t *testing.T) {
	s := newSource(t, 0)
	for _, target := range []string{
		"/digest", "/head", "/collections", parks, parks + "/items", parks + "/locate?point=0.5,0.5", parks + "/queryables",
	} {
		tag := s.get(target).Header().Get("ETag")
		for _, c := range []struct {
			headers []string
			want    int
		}{
			{[]string{"If-None-Match", "*"}, 304},
			{[]string{"If-None-Match", tag}, 304},
			{[]string{"If-None-Match", strings.TrimPrefix(tag, "W/")}, 304},
			{[]string{"If-None-Match", `"a"`, "If-None-Match", `"b,c" , ` + tag}, 304},
			{[]string{"If-None-Match", `"*"`}, 200},
			{[]string{"If-None-Match", "x" + tag}, 200},
			{[]string{"If-Match", "*"}, 200},
			{[]string{"If-Match", tag}, 200},
			{[]string{"If-Match", `"1"`}, 200},
			{[]string{"If-Match", `"2"`}, 412},
			{[]string{"If-Match", `"other"`, "If-None-Match", tag}, 412},
			{[]string{"If-Match", tag, "If-None-Match", tag}, 304},
		} {
			for _, method := range []string{http.MethodGet, http.MethodHead} {
				w := s.do(method, target, nil, c.headers...)
				if w.Code != c.want || c.want == 304 && (w.Body.Len() > 0 || w.Header().Get("ETag") != tag) {
					t.Errorf("%s %s with %q: status %d, %v", method, target, c.headers, w.Code, w.Header())
				}
			}
		}
	}
}

func TestAnErrorGoesBeforePreconditions(t *testing.T) {
	s := newSource(t, 0)
	tags := []string{"*", `"other"`, s.get("/digest").Header().Get("ETag"), s.get(parks + "/items").Header().Get("ETag")}
	for _, target := range []string{
		"/collections/nowhere", "/collections/nowhere/items", "/collections/nowhere/queryables", parks + "/items/nothing",
		parks + "/network/route?from=0,0&to=1,1", parks + "/items?limit=x", "/ui/nothing.js",
	} {
		want := s.get(target)
		for _, tag := range tags {
			for _, header := range []string{"If-None-Match", "If-Match"} {
				if w := s.get(target, header, tag); w.Code < 400 || w.Code != want.Code || w.Body.String() != want.Body.String() {
					t.Errorf("%s with %s: %s: status %d", target, header, tag, w.Code)
				}
			}
		}
	}
}

func TestAHeldTagNeedsNoProof(t *testing.T) {
	s := newSource(t, 0)
	// No walk could give 304 here, and no reply carries this tag.
	const target = "/collections/nowhere/items"
	snap := must(s.Store.Current())
	defer snap.Release()
	if w := s.get(target, "If-None-Match", s.Handler.(*server).tagFor(snap, target)[0]); w.Code != http.StatusNotModified {
		t.Errorf("status %d", w.Code)
	}
}

func TestPreconditionsOfWrites(t *testing.T) {
	s := newSource(t, 0)
	for _, c := range []struct {
		method, target, header, value string
		want                          int
	}{
		{"PUT", parks, "If-None-Match", "*", 412},
		{"DELETE", parks, "If-None-Match", "*", 412},
		{"PUT", parks, "If-None-Match", `"1"`, 400},
		{"POST", parks + "/edits", "If-None-Match", "*", 400},
		{"PUT", parks + "/items/a", "If-Match", "*", 412},
		{"PUT", parks + "/items/a", "If-None-Match", "*", 201},
		{"PUT", parks + "/items/a", "If-None-Match", "*", 412},
		{"PUT", parks + "/items/a", "If-Match", "*", 200},
		{"DELETE", parks + "/items/a", "If-Match", "*", 200},
		{"PUT", "/collections/new", "If-Match", "*", 412},
		{"DELETE", "/collections/new", "If-None-Match", "*", 404},
		{"PUT", "/collections/new", "If-None-Match", "*", 201},
		{"PUT", "/collections/new", "If-Match", "*", 200},
	} {
		before := currentDigest(s.Store).Version
		w := s.send(c.method, c.target, strings.NewReader(park("new")), c.header, c.value)
		if written := currentDigest(s.Store).Version != before; w.Code != c.want || written != (c.want < 300) {
			t.Errorf("%+v: status %d, %s", c, w.Code, w.Body)
		}
	}
}
