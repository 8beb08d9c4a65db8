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
	"time"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/web"
)

func TestDurationsTakeDays(t *testing.T) {
	const day = 24 * time.Hour
	for text, want := range map[string]time.Duration{"30d": 30 * day, "1.5d": 36 * time.Hour, "1d12h30m": day + 750*time.Minute, "90s": 90 * time.Second, "0": 0, "-1h": -time.Hour} {
		if got, err := parseDuration(text); got != want || err != nil {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "d", "30", "1d5", "1d-5h", "1h1d", "3days", "106752d", "106751d48h"} {
		if got, err := parseDuration(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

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

// printed runs gisd, and returns its standard output.
func printed(args ...string) ([]byte, error) { return exec.Command("gisd", args...).Output() }

func TestAFailureMidwayLeavesNothingThatLooksWhole(t *testing.T) {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	_, err := printed("keygen", "--name", "maps.example", "--out", in("source"))
	check(t, err)
	_, err = printed("publish", "testdata/files/parks.geojson", "--store", in("data"), "--key", in("source.key"))
	check(t, err)
	st, err := store.Open(in("data"))
	check(t, err)
	defer st.Close()
	handler, err := web.New(web.Config{Store: st})
	check(t, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Has("cursor") {
			_, _ = io.WriteString(w, "{}")
			return
		}
		handler.ServeHTTP(w, r)
	}))
	defer server.Close()
	check(t, os.WriteFile(in("saved.json"), []byte("earlier"), 0o644))
	for _, format := range []string{"geojson", "geojsonseq", "csv"} {
		out, err := printed("query", server.URL+"/collections/parks/items?limit=2", "--all", "--format", format, "--save", in("saved.json"), "--pub", in("source.pub"))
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
