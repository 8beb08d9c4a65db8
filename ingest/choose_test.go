package ingest

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestFindFileSet(t *testing.T) {
	tree := fstest.MapFS{"roads.shp": {}, "old/Roads.SHP": {}, "x/rivers.shp": {}, ".trash/lakes.shp": {}}
	for member, want := range map[string]string{"RIVERS": "x/rivers.shp", "old/roads": "old/Roads.SHP", "roads.shp": "roads.shp"} {
		if _, got, err := findFileSet(tree, member); got != want {
			t.Errorf("%q: got %q, %v; want %q", member, got, err, want)
		}
	}
	for _, c := range []struct {
		tree         fstest.MapFS
		member, want string
	}{
		{tree, "", `3 shapefiles.*"old/Roads.SHP"`},
		{tree, "roads", `2 shapefiles.*"old/Roads.SHP"`},
		{tree, "lakes", "no shapefile is named.*x/rivers.shp"},
		{fstest.MapFS{"a.dbf": {}}, "", `no \.shp`},
		{fstest.MapFS{strings.Repeat("d/", 40) + "a.shp": {}}, "", "nested"},
	} {
		if _, _, err := findFileSet(c.tree, c.member); err == nil || !matches(c.want, err.Error()) {
			t.Errorf("%q: got %v, want /%s/", c.member, err, c.want)
		}
	}
}
