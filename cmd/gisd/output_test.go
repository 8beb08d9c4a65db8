package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web"
)

func TestWKT(t *testing.T) {
	for geometry, want := range map[string]string{
		`{"coordinates":[],"type":"Point"}`:                                                 "POINT EMPTY",
		`{"coordinates":[[0,1e-7,5],[2,3]],"type":"LineString"}`:                            "LINESTRING Z (0 1e-7 5, 2 3 NaN)",
		`{"coordinates":[[[[0,0],[1,0],[0,1],[0,0]]],[]],"type":"MultiPolygon"}`:            "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), EMPTY)",
		`{"geometries":[{"coordinates":[1,2],"type":"Point"}],"type":"GeometryCollection"}`: "GEOMETRYCOLLECTION (POINT (1 2))",
	} {
		if got := wkt([]byte(geometry)); got != want {
			t.Errorf("%s: got %s", geometry, got)
		}
	}
}

func TestNoCellOfCSVBeginsAFormula(t *testing.T) {
	const line = `{"geometry":null,"id":"\u0000=1","properties":{"'=h":"x;=1+1;y","=h":"x\t=1+1"},"type":"Feature"}` + "\n"
	var out strings.Builder
	check(t, writeCSV(&out, strings.NewReader(line), []string{`"'=h"`, `"=h"`}, nil))
	if want := "id,'=h,_'=h,WKT\n'\x00=1,\"x;=1+1;y\",\"x\t=1+1\",\n"; out.String() != want {
		t.Errorf("got %q", out.String())
	}
}

// printed runs gisd, and returns its standard output.
func printed(args ...string) ([]byte, error) { return exec.Command("gisd", args...).Output() }

// startMirror serves the parks, but lets lie reply first. It returns the address, and the path of a file beside source.pub.
func startMirror(t *testing.T, lie func(http.ResponseWriter, *http.Request) (replied bool)) (address string, in func(name string) string) {
	dir := t.TempDir()
	in = func(name string) string { return filepath.Join(dir, name) }
	_, err := printed("keygen", "--name", "maps.example", "--out", in("source"))
	check(t, err)
	_, err = printed("publish", "testdata/files/parks.geojson", "--store", in("data"), "--key", in("source.key"))
	check(t, err)
	st, err := store.Open(in("data"))
	check(t, err)
	t.Cleanup(st.Close)
	handler, err := web.New(web.Config{Store: st})
	check(t, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !lie(w, r) {
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL, in
}

func TestWithheldMetadataIsNotCalledAbsent(t *testing.T) {
	address, in := startMirror(t, func(w http.ResponseWriter, r *http.Request) bool {
		withholds := strings.HasSuffix(r.URL.Path, "/metadata")
		if withholds {
			http.NotFound(w, r)
		}
		return withholds
	})
	out, err := exec.Command("gisd", "layers", address, "parks", "--pub", in("source.pub")).CombinedOutput()
	if err != nil || strings.Contains(string(out), "has no metadata") || !strings.Contains(string(out), "does not prove") {
		t.Errorf("%v: %s", err, out)
	}
}

func TestAFailureMidwayLeavesNothingThatLooksWhole(t *testing.T) {
	address, in := startMirror(t, func(w http.ResponseWriter, r *http.Request) bool {
		isLater := r.URL.Query().Has("cursor")
		if isLater {
			_, _ = io.WriteString(w, "{}")
		}
		return isLater
	})
	check(t, os.WriteFile(in("saved.json"), []byte("earlier"), 0o644))
	for _, format := range []string{"geojson", "geojsonseq", "csv"} {
		out, err := printed("query", address+"/collections/parks/items?limit=2", "--all", "--format", format, "--save", in("saved.json"), "--pub", in("source.pub"))
		if err == nil || json.Valid(out) || format != "geojson" && len(out) > 0 {
			t.Errorf("%s: %v, %s", format, err, out)
		}
	}
	if left, _ := filepath.Glob(in("*saved*")); len(left) != 1 || readText(t, in("saved.json")) != "earlier" {
		t.Errorf("--save left %q", left)
	}
}

func TestLayersOfTheFirstFormatAreListed(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(fixture+"/store")))
	list, err := printed("layers", "--store", dir)
	check(t, err)
	first := strings.Fields(strings.Split(string(list), "\n")[1])
	if first[2] != unknown {
		t.Errorf("got %s", list)
	}
	one, err := printed("layers", "--store", dir, "shapes")
	if err != nil || !strings.Contains(string(one), "\nFIELD") {
		t.Errorf("%v: %s", err, one)
	}
}
