package query

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

func TestCanonicalRequests(t *testing.T) {
	for request, want := range map[string]string{
		"/collections?f=json":                                    "/collections",
		"/collections/a%20b/items/%7e%2F":                        "/collections/a%20b/items/~%2F",
		"/collections/a/locate?skipGeometry=false&point=-0,1e1":  "/collections/a/locate?point=0,10",
		"/collections/a/locate?point=1.50%2C0.00000001&":         "/collections/a/locate?point=1.5,1e-8",
		"/collections/a/items?limit=1000&bbox=1,2,9,3,4,9":       "/collections/a/items?bbox=1,2,3,4",
		"/collections/a/items?limit=99999999999999999999":        "/collections/a/items?limit=10000",
		"/collections/a/items?datetime=../2020-01-01T00:00:00Z":  "/collections/a/items?datetime=..%2F2020-01-01T00%3A00%3A00Z",
		"/collections/a/crossings?to=1,1&line=true&from=180,-90": "/collections/a/crossings?from=180,-90&to=1,1&line=true",

		"/collections/a/locate?point=0,0." + strings.Repeat("0", 100_000) + "5e100001": "/collections/a/locate?point=0,5",
	} {
		if got := Canonical(parse(t, request)); got != want || Canonical(parse(t, got)) != want {
			t.Errorf("%s: %s, want %s", request, got, want)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for request, name := range map[string]string{
		"locate": "point", "locate?point=NaN,0": "point", "locate?point=0x1p2,0": "point", "locate?point=1e999,0": "point",
		"locate?point=181,0": "point", "locate?point=0,-90.1": "point", "locate?point=1": "point", "locate?point=1,2,3": "point",
		"locate?point=1,%zz": "point", "locate?point=1,2&point=1,2": "point", "locate?point=1,2&limit=3": "limit",
		"items?bbox=1,2,3": "bbox", "items?bbox=0,2,0,1": "bbox", "items?limit=0": "limit", "items?limit=1.5": "limit",
		"items?cursor=AQ": "cursor", "items?cursor=AgEAAAAA": "cursor", "items?datetime=soon": "datetime", "items?f=html": "f",
		"items?skipGeometry=1": "skipGeometry", "items?name=x": "name", "envelopes": "bbox", "envelopes?point=1,1&bbox=1,1,1,1": "bbox",
		"crossings?from=1,1&to=1,1.0": "to", "ray?from=0,0&toward=-0,0": "toward", "nearest?point=1,1&k=10001": "k",
	} {
		var bad *ParamError
		if _, err := Parse("/collections/a/"+request, nil); !errors.As(err, &bad) || bad.Name != name {
			t.Errorf("%s: %v, want an error that names %s", request, err, name)
		}
	}
	for _, request := range []string{"", "/collections/", "/collections/a/", "/collections/a/items/", "/collections/a/items/b/c", "/collections/%ff", "/collections/a/nearby"} {
		if _, err := Parse(request, nil); !errors.Is(err, ErrNoRoute) {
			t.Errorf("%q: %v", request, err)
		}
	}
}

func TestDeclarationsAreSound(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range Endpoints() {
		for _, key := range []string{"name " + e.Name, "operation " + e.Operation, e.Method + " " + e.Path} {
			if seen[key] {
				t.Errorf("two queries share the %s", key)
			}
			seen[key] = true
		}
		path := e.Path
		for _, p := range e.Parameters {
			if p.InPath {
				path = strings.Replace(path, "{"+p.Name+"}", p.Example, 1)
			}
			if !json.Valid([]byte(p.Schema)) || p.Description == "" || p.form == "" && !p.InPath {
				t.Errorf("%s: parameter %s is not described", e.Name, p.Name)
			}
		}
		if _, err := Parse(path, nil); errors.Is(err, ErrNoRoute) {
			t.Errorf("%s: %v", e.Name, err)
		}
	}
	// A default that is not canonical would be spelled out, and so differ from leaving it out.
	for _, e := range endpoints {
		q := Query{endpoint: e, question: e.new()}
		for _, b := range q.bind() {
			if b.Default != "" && (b.read(b.Default) != nil || b.String() != b.Default) {
				t.Errorf("%s: the default of %s is not canonical", e.name, b.Name)
			}
		}
	}
}
