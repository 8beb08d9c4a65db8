package convert_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/convert"
)

func of(kind, coordinates string) string {
	return fmt.Sprintf(`{"coordinates":%s,"type":%q}`, coordinates, kind)
}

func collection(members ...string) string {
	return `{"geometries":[` + strings.Join(members, ",") + `],"type":"GeometryCollection"}`
}

func with(geometry string) feature.Feature {
	return feature.Feature{ID: []byte("7"), Geometry: []byte(geometry)}
}

func TestEveryType(t *testing.T) {
	const shell, hole = "[[0,0],[9,0],[0,9],[0,0]]", "[[1,1],[2,1],[1,2],[1,1]]"
	const shellText, holeText = "(0 0, 9 0, 0 9, 0 0)", "(1 1, 2 1, 1 2, 1 1)"
	shellRing, holeRing := orb.Ring{{0, 0}, {9, 0}, {0, 9}, {0, 0}}, orb.Ring{{1, 1}, {2, 1}, {1, 2}, {1, 1}}
	for _, c := range []struct {
		geometry, wkt string
		orb           orb.Geometry
	}{
		{of("Point", "[0.30000000000000004,-2]"), "POINT (0.30000000000000004 -2)", orb.Point{0.30000000000000004, -2}},
		{of("Point", "[1,2,0]"), "POINT Z (1 2 0)", orb.Point{1, 2}},
		{of("Point", "[1,2,3,4]"), "POINT ZM (1 2 3 4)", orb.Point{1, 2}},
		{of("MultiPoint", "[[1,2],[],[3,4]]"), "MULTIPOINT (1 2, 3 4)", orb.MultiPoint{{1, 2}, {3, 4}}},
		{of("LineString", "[[1,2],[3,4,5]]"), "LINESTRING Z (1 2 NaN, 3 4 5)", orb.LineString{{1, 2}, {3, 4}}},
		{of("MultiLineString", "[[],[[1,2,3],[4,5,6]]]"), "MULTILINESTRING Z ((1 2 3, 4 5 6))", orb.MultiLineString{{{1, 2}, {4, 5}}}},
		{of("Polygon", "[[],"+shell+","+hole+"]"), "POLYGON (" + shellText + ", " + holeText + ")", orb.Polygon{shellRing, holeRing}},
		{
			of("MultiPolygon", "[["+shell+","+hole+"],[[]],["+hole+"]]"),
			"MULTIPOLYGON ((" + shellText + ", " + holeText + "), (" + holeText + "))",
			orb.MultiPolygon{{shellRing, holeRing}, {holeRing}},
		},
		{of("MultiPolygon", "[[[[1,2,3],[1,2,3]]]]"), "MULTIPOLYGON Z (((1 2 3, 1 2 3)))", orb.MultiPolygon{{{{1, 2}, {1, 2}}}}},
		{
			collection(of("Point", "[]"), collection(of("Point", "[1,2]"))),
			"GEOMETRYCOLLECTION (POINT EMPTY, GEOMETRYCOLLECTION (POINT (1 2)))",
			orb.Collection{orb.MultiPoint{}, orb.Collection{orb.Point{1, 2}}},
		},
		{of("Point", "[]"), "POINT EMPTY", orb.MultiPoint{}},
		{of("MultiPoint", "[]"), "MULTIPOINT EMPTY", orb.MultiPoint{}},
		{of("LineString", "[]"), "LINESTRING EMPTY", orb.LineString{}},
		{of("MultiLineString", "[]"), "MULTILINESTRING EMPTY", orb.MultiLineString{}},
		{of("Polygon", "[]"), "POLYGON EMPTY", orb.Polygon{}},
		{of("MultiPolygon", "[]"), "MULTIPOLYGON EMPTY", orb.MultiPolygon{}},
		{collection(), "GEOMETRYCOLLECTION EMPTY", orb.Collection{}},
	} {
		g, err := convert.Geom(with(c.geometry))
		if err != nil {
			t.Fatalf("%s: %v", c.geometry, err)
		}
		if text, err := wkt.Marshal(g); err != nil || text != c.wkt || g.SRID() != 4326 {
			t.Errorf("%s: go-geom has %s, SRID %d, %v", c.geometry, text, g.SRID(), err)
		}
		if got, err := convert.Orb(with(c.geometry)); err != nil || !reflect.DeepEqual(got, c.orb) {
			t.Errorf("%s: orb has %#v, %v", c.geometry, got, err)
		}
	}
}

func TestNullIsNil(t *testing.T) {
	if g, err := convert.Geom(with("null")); g != nil || err != nil {
		t.Errorf("go-geom has %v, %v", g, err)
	}
	if g, err := convert.Orb(with("null")); g != nil || err != nil {
		t.Errorf("orb has %v, %v", g, err)
	}
}

func TestNothingIsMisread(t *testing.T) {
	for _, geometry := range []string{
		"", of("Point", "[1,null]"), of("Point", "[1,2,null]"), of("Point", "[1]"), of("Point", "[[1,2]]"), of("Point", "[200,0]"),
		of("LineString", "[[1,2],[]]"), of("Polygon", "[[[0,0],[1,0],[0,1]]]"), of("Circle", "[1,2]"), collection("null"),
	} {
		if g, err := convert.Geom(with(geometry)); g != nil || err == nil || !strings.Contains(err.Error(), `feature "7"`) {
			t.Errorf("%s: go-geom has %v, %v", geometry, g, err)
		}
		if g, err := convert.Orb(with(geometry)); g != nil || err == nil {
			t.Errorf("%s: orb has %v, %v", geometry, g, err)
		}
	}
	if g, err := convert.Geom(with(collection(of("Point", "[1,2,3,4,5]")))); err == nil {
		t.Errorf("five numbers became %v", g)
	}
}
