package wellknown

import (
	"encoding/hex"
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/twpayne/go-geom/encoding/ewkb"
	"github.com/twpayne/go-geom/encoding/wkb"
	"github.com/twpayne/go-geom/encoding/wkbcommon"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// asGeoJSON returns the geometry that WKB is published as, and the notices.
func asGeoJSON(data []byte, maxBytes int) (string, []string, error) {
	var notices report.Notices
	out := sink.New(sink.Options{MaxFeatures: 1, CheckMemory: func(int64) error { return nil }, Notices: &notices})
	g, err := ParseWKB(data, maxBytes, out.Tally)
	if err == nil {
		err = out.Add(nil, []byte("{}"), g)
	}
	if err == nil {
		err = out.Finish()
	}
	if err != nil {
		return "", nil, err
	}
	features, err := out.Features().Features()
	return string(features[0].Geometry), notices.List(), err
}

var shapes = []struct{ text, kind, coordinates, notice string }{
	{"POINT (1 2)", "Point", "[1,2]", ""},
	{"POINT EMPTY", "Point", "[]", ""},
	{"POINT Z (1 2 3)", "Point", "[1,2,3]", ""},
	{"POINT M (1 2 3)", "Point", "[1,2]", "measures"},
	{"LINESTRING ZM (1 2 3 4,5 6 7 8)", "LineString", "[[1,2,3],[5,6,7]]", "measures"},
	{"LINESTRING EMPTY", "LineString", "[]", ""},
	{"MULTIPOINT Z (1 2 3,EMPTY,4 5 6)", "MultiPoint", "[[1,2,3],[4,5,6]]", ""},
	{"MULTILINESTRING ((1 2,3 4),EMPTY,(5 6,7 8))", "MultiLineString", "[[[1,2],[3,4]],[[5,6],[7,8]]]", ""},
	{"POLYGON ((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1))", "Polygon", "[[[0,0],[0,9],[9,0],[0,0]],[[1,1],[2,1],[1,2],[1,1]]]", ""},
	{"MULTIPOLYGON (((0 0,1 0,0 1,0 0)),EMPTY,((5 5,6 5,5 6,5 5)))", "MultiPolygon", "[[[[0,0],[1,0],[0,1],[0,0]]],[[[5,5],[6,5],[5,6],[5,5]]]]", ""},
}

// encodings returns a geometry in ISO's and PostGIS's WKB, in different byte orders.
func encodings(t testing.TB, text string) [][]byte {
	g, err := wkt.Unmarshal(text)
	if err != nil {
		t.Fatal(err)
	}
	iso, isoErr := wkb.Marshal(g, wkb.XDR, wkbcommon.WKBOptionEmptyPointHandling(wkbcommon.EmptyPointHandlingNaN))
	extended, err := ewkb.Marshal(g, ewkb.NDR)
	if err := errors.Join(isoErr, err); err != nil {
		t.Fatal(err)
	}
	return [][]byte{iso, extended}
}

func TestEveryTypeInBothDialects(t *testing.T) {
	for _, c := range shapes {
		want := `{"coordinates":` + c.coordinates + `,"type":"` + c.kind + `"}`
		for _, data := range encodings(t, c.text) {
			got, notices, err := asGeoJSON(data, 1<<20)
			said := strings.Join(notices, "\n")
			if err != nil || got != want || !strings.Contains(said, c.notice) || c.notice == "" && said != "" {
				t.Errorf("%s: got %s, %q, %v", c.text, got, said, err)
			}
			for n := range data {
				if _, _, err := asGeoJSON(data[:n], 1<<20); err == nil {
					t.Errorf("%s was read from its first %d bytes", c.text, n)
				}
			}
		}
	}
	got, _, err := asGeoJSON(encodings(t, "GEOMETRYCOLLECTION (POINT (1 2),GEOMETRYCOLLECTION EMPTY)")[0], 1<<20)
	if want := `{"geometries":[{"coordinates":[1,2],"type":"Point"},{"geometries":[],"type":"GeometryCollection"}],"type":"GeometryCollection"}`; got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestBadWKBIsRefused(t *testing.T) {
	const origin = "00000000000000000000000000000000"
	for text, want := range map[string]string{
		"0102000000ffffffff":                                       "ends early",
		"0103000000ffffffff":                                       "ends early",
		"0101000000" + origin + "00":                               "1 bytes follow",
		"010800000000000000":                                       "CircularString, and curves",
		"01f403000000000000":                                       "MultiSurface, and curves",
		"011000000000000000":                                       "TIN",
		"016300000000000000":                                       "unknown type 99",
		"010400000001000000" + "010400000000000000":                "not of its type",
		"010300000002000000" + "00000000" + "01000000" + origin:    "no outer ring",
		"0103000000c8000000" + strings.Repeat("00000000", 200):     "too large",
		strings.Repeat("010700000001000000", 17) + "0101" + origin: "nested more than 16",
	} {
		data, _ := hex.DecodeString(text)
		if _, _, err := asGeoJSON(data, 10_000); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzWKB(f *testing.F) {
	for _, c := range shapes {
		for _, data := range encodings(f, "GEOMETRYCOLLECTION ("+c.text+")") {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, _, err := asGeoJSON(data, 1<<20)
		if err != nil {
			return
		}
		if _, err := feature.ParseShape([]byte(got)); err != nil {
			t.Errorf("%s: %v", got, err)
		}
	})
}
