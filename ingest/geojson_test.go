package ingest

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	point     = `{"coordinates":[1,2],"type":"Point"}`
	cafe      = `{"type": "Feature", "properties": {"name": "Café"}, "geometry": {"type": "Point", "coordinates": [1.0, 2]}}`
	cafeRead  = `1 {"name":"Café"} ` + point
	cafesRead = cafeRead + "\n" + `2 {"name":"Café"} ` + point
)

func collection(features ...string) string {
	return `{"type": "FeatureCollection", "features": [` + "\n" + strings.Join(features, ",\n") + "\n]}"
}

func geometry(kind, coordinates string) string {
	return `{"coordinates":` + coordinates + `,"type":"` + kind + `"}`
}

func withGeometry(kind, coordinates string) string {
	return collection(`{"type":"Feature","geometry":` + geometry(kind, coordinates) + `}`)
}

// withMembers returns a collection with a feature of no geometry for each list of members.
func withMembers(members ...string) string {
	var features []string
	for _, m := range members {
		features = append(features, `{"type":"Feature","geometry":null,`+m+`}`)
	}
	return collection(features...)
}

func withCRS(name, text string) string {
	return strings.TrimSuffix(text, "}") + `,"crs":{"type":"name","properties":{"name":"` + name + `"}}}`
}

func encoded(e encoding.Encoding, text string) string {
	text, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return text
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write([]byte(text)) //nolint:errcheck // a buffer does not fail
	w.Close()
	return b.String()
}

// describe checks what every layer promises, and prints its features.
func describe(t testing.TB, layer *Layer) string {
	t.Helper()
	var lines []string
	keys := map[string]bool{}
	for _, f := range layer.Features {
		_, err := feature.ParseShape(f.Geometry)
		if err = errors.Join(err, f.Validate()); err != nil || keys[f.Key()] {
			t.Fatalf("%s: repeated or invalid: %v", f.AppendJSON(nil), err)
		}
		keys[f.Key()] = true
		lines = append(lines, fmt.Sprintf("%s %s %s", f.ID, f.Properties, f.Geometry))
	}
	return strings.Join(lines, "\n")
}

func matches(pattern, text string) bool {
	return (pattern == "") == (text == "") && regexp.MustCompile(pattern).MatchString(text)
}

type readCase struct {
	name, in, want, notice string
	options                Options
}

func (c readCase) run(t *testing.T) {
	layer, err := Read(strings.NewReader(c.in), c.options)
	if err != nil {
		t.Fatal(err)
	}
	if got := describe(t, layer); got != c.want {
		t.Errorf("got  %s\nwant %s", got, c.want)
	}
	if got := strings.Join(layer.Notices, "\n"); !matches(c.notice, got) {
		t.Errorf("notices %q, want /%s/", got, c.notice)
	}
}

var longLine = "[" + strings.Repeat("[1.5,2.5],", 30) + "[3,4]]"

var readable = []readCase{
	{name: "plain", in: collection(cafe, cafe), want: cafesRead},
	{name: "byte-order mark", in: byteOrderMark + collection(cafe), want: cafeRead},
	{name: "UTF-16", in: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cafe), want: cafeRead},
	{name: "UTF-16 unmarked", in: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cafe), want: cafeRead},
	{name: "UTF-32", in: encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), cafe), want: cafeRead},
	{name: "code page guessed", in: encoded(charmap.Windows1252, cafe), want: cafeRead, notice: `"…é".*--encoding`},
	{name: "code page late", in: strings.Repeat(" ", 200_000) + encoded(charmap.Windows1252, cafe), want: cafeRead, notice: "--encoding"},
	{name: "code page named", in: encoded(japanese.ShiftJIS, withMembers(`"id":"表"`)), options: Options{Encoding: "sjis"}, want: `"表" null null`},
	{name: "mark beats option", in: byteOrderMark + cafe, options: Options{Encoding: "latin1"}, want: cafeRead, notice: "not used"},
	{name: "bad bytes replaced", in: withMembers("\"id\":\"é\xc3\""), options: Options{Encoding: "utf8"}, want: "\"é\ufffd\" null null", notice: "FFFD"},
	{name: "gzip", in: gzipped(cafe) + gzipped(cafe), want: cafesRead},
	{name: "array", in: "[" + cafe + "," + cafe + "]", want: cafesRead},
	{name: "lines", in: cafe + "\r\n\r\n" + cafe + "\r\n\x1a", want: cafesRead},
	{name: "sequence", in: "\x1e" + cafe + "\n\x1e" + cafe + "\n", want: cafesRead},
	{name: "collections", in: collection(cafe) + collection(cafe), want: cafesRead},
	{name: "array of collections", in: "[" + collection(cafe, cafe) + "]", want: cafesRead},
	{name: "type last", in: `{"features":[` + cafe + `],"name":"a","bbox":[1,2,1,2],"type":"FeatureCollection"}`, want: cafeRead},
	{name: "bare geometry", in: point, want: "1 {} " + point},
	{name: "no features", in: collection(), notice: "no features"},
	{name: "CRS84", in: withCRS("urn:ogc:def:crs:OGC:1.3:CRS84", collection(cafe)), want: cafeRead},
	{name: "EPSG:4326", in: withCRS("urn:ogc:def:crs:EPSG::4326", cafe), want: cafeRead},
	{name: "WGS 84 in words", in: withCRS("World Geodetic System 1984 [EPSG ID 6326]", cafe), want: cafeRead},
	{name: "empty crs", in: `{"crs":{},` + collection(cafe)[1:], want: cafeRead, notice: "no content"},
	{name: "crs without a name", in: withCRS("", cafe), want: cafeRead, notice: "no content"},
	{name: "member twice", in: withMembers(`"id":1,"properties":{"a":{"x":1,"y":[NaN]},"b":",}","\u0061":{"y":[null],"x":1.0,"x":1}},"id":1`),
		want: `1 {"a":{"x":1,"y":[null]},"b":",}"} null`, notice: "feature 1: a member that was given twice"},
	{name: "type twice", in: `{"type":"FeatureCollection",` + collection(cafe)[1:], want: cafeRead, notice: "^a member that was given twice"},
	{name: "features twice", in: `{"features":[` + cafe + `],` + collection(cafe)[1:], want: cafeRead, notice: "given twice"},
	{name: "foreign member", in: withMembers(`"title":"a"`), want: "1 null null", notice: `"title" of a feature`},
	{name: "partial download", in: `{"features":[` + cafe + `],"properties":{"exceededTransferLimit":true}}`, want: cafeRead, notice: "only part"},

	{name: "own ids", in: withMembers(`"id":"b"`, `"id":7.0`), want: "\"b\" null null\n7 null null"},
	{name: "same key", in: withMembers(`"id":7`, `"id":"7","properties":{"z":1,"a":2}`), want: "1 {\"id\":7} null\n" + `2 {"a":2,"id":"7","z":1} null`, notice: "features 1 and 2"},
	{name: "some ids", in: withMembers(`"id":5,"properties":{"id":1}`, `"properties":{"source_id":2}`), want: `1 {"id":1,"source_id_2":5} null` + "\n" + `2 {"source_id":2} null`, notice: "feature 2 has no"},
	{name: "object id", in: withMembers(`"id":{"$oid":"a"}`), want: `1 {"id":{"$oid":"a"}} null`, notice: "no usable id"},
	{name: "long id", in: withMembers(`"id":9926595690882924543`), want: `"9926595690882924543" null null`, notice: "became a string"},
	{name: "long integers", in: withMembers(`"properties":{"a":-1152921504606846976,"b":9007199254740992,"c":"1 12345678901234567890"}`),
		want: `1 {"a":"-1152921504606846976","b":9007199254740992,"c":"1 12345678901234567890"} null`, notice: "became a string"},
	{name: "NaN", in: withMembers(`"properties":{"a":NaN,"b":[-Infinity],"c":"NaN"}`), want: `1 {"a":null,"b":[null],"c":"NaN"} null`, notice: "^feature 1: NaN"},
	{name: "raw tab", in: withMembers("\"id\":\"a\tb\\\"\""), want: `"a\tb\"" null null`, notice: "control"},
	{name: "cut emoji", in: withMembers(`"id":"\ud83d\ude00\ud83d"`), want: "\"😀\ufffd\" null null", notice: "surrogate"},
	{name: "PHP properties", in: withMembers(`"properties":[]`), want: "1 {} null"},
	{name: "long arrays", in: withMembers(`"properties":{"a":[` + longLine + `,"x"],"b":` + longLine + `}`), want: `1 {"a":[` + longLine + `,"x"],"b":` + longLine + `} null`},

	{name: "lower case", in: withGeometry("linestring", longLine), want: "1 null " + geometry("LineString", longLine)},
	{name: "clockwise", in: withGeometry("Polygon", "[[[0,0,1],[0,1,2],[1,1,3],[0,0,4]]]"), want: "1 null " + geometry("Polygon", "[[[0,0,1],[0,1,2],[1,1,3],[0,0,4]]]")},
	{name: "open ring", in: withGeometry("MultiPolygon", "[[[[0,1,5],[1,0],[0,10]],[]],[]]"), want: "1 null " + geometry("MultiPolygon", "[[[[0,1,5],[1,0],[0,10],[0,1,5]],[]],[]]"), notice: "closed"},
	{name: "empty", in: withGeometry("Point", "[]"), want: "1 null " + geometry("Point", "[]")},
	{name: "null coordinates", in: withGeometry("Polygon", "null"), want: "1 null " + geometry("Polygon", "[]"), notice: "empty"},
	{name: "no geometry", in: collection(`{"type":"Feature"}`, `{"geometry":{}}`), want: "1 null null\n2 null null", notice: "^feature 1 and 1 more"},
	{name: "null measure", in: withGeometry("Point", "[1,2,null,null]"), want: "1 null " + point, notice: "measure"},
	{name: "geometry collection", in: `{"type":"GeometryCollection","geometries":[null,` + point + "," + point + `]}`,
		want: `1 {} {"geometries":[` + point + "," + point + `],"type":"GeometryCollection"}`, notice: "null member"},
	{name: "overshoot", in: withGeometry("Point", "[180.00000000000014,-90.00000001,3]"), want: "1 null " + geometry("Point", "[180,-90,3]"), notice: "moved"},
	{name: "jump", in: withGeometry("LineString", "[[170,0],[-170,1e-7]]"), want: "1 null " + geometry("LineString", "[[170,0],[-170,1e-7]]"), notice: "antimeridian"},
	{name: "points do not jump", in: withGeometry("MultiPoint", "[[170,0],[-170,0]]"), want: "1 null " + geometry("MultiPoint", "[[170,0],[-170,0]]")},
	{name: "parts do not jump", in: withGeometry("MultiLineString", "[[[170,0]],[[-180,0],[180,0]]]"), want: "1 null " + geometry("MultiLineString", "[[[170,0]],[[-180,0],[180,0]]]")},
}

func TestReadGeoJSON(t *testing.T) {
	for _, c := range readable {
		t.Run(c.name, c.run)
	}
}

func nested(depth int) string {
	return withMembers(`"properties":{"a":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + "}")
}

var unreadable = [][2]string{
	{" \n", "empty"},
	{"var data = " + cafe, "not GeoJSON"},
	{"// exported\n" + cafe, "not GeoJSON"},
	{`[{"x":1,"y":2}]`, "JSON but not GeoJSON"},
	{`{"type":"Topology","arcs":[]}`, "TopoJSON"},
	{`{"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}`, "Esri JSON"},
	{"<!doctype html>", "web page"},
	{"<?xml", "KML"},
	{"SQLite format 3\x00", "GeoPackage"},
	{gzipped(cafe)[:40], "incomplete"},
	{gzipped(gzipped(cafe)), "twice"},
	{`{"type":"FeatureCollection"}`, `no "features"`},
	{collection(cafe, "null"), "^feature 2, line 3: found `null`"},
	{collection(cafe + "\n" + cafe), "^after feature 1, line 3: .*comma"},
	{collection(cafe) + "x", "not GeoJSON"},
	{withMembers(`"id":1`, "\n\n'id':2"), "^feature 2, line 5: .*double quotes"},
	{withMembers(`"properties":{"a":1,"a":2}`), `"a" appears twice`},
	{withMembers(`"properties":{"a":1e400}`), "1e400"},
	{withMembers(`"properties":"a"`), "not an object"},
	{withMembers("\"id\":\"éé\xe9\""), "--encoding"},
	{encoded(japanese.ShiftJIS, withMembers(`"id":"表"`)), "--encoding"},
	{nested(feature.MaxDepth + 1), "deep"},
	{nested(100_000), "deep"},
	{strings.Repeat(`{"type":"GeometryCollection","geometries":[`, 20) + strings.Repeat("]}", 20), "deep"},
	{withGeometry("Point", "[null,null]"), "^feature 1.*not two or more numbers"},
	{withGeometry("Point", "[1,NaN]"), "not two or more numbers"},
	{withGeometry("Point", "[1,2,null,3]"), "not two or more numbers"},
	{withGeometry("Point", `["1","2"]`), "not two or more numbers"},
	{withGeometry("LineString", "[[1,2],[]]"), "not two or more numbers"},
	{withGeometry("Polygon", "[[1,2]]"), "nested 3 deep"},
	{withGeometry("Point", "[[1,2]]"), "nested 1 deep"},
	{withGeometry("Circle", "[1,2]"), "Circle"},
	{withGeometry("Point", "[37.77,-122.42]"), "swapped"},
	{withGeometry("Point", "[361,10]"), "--crs"},
	{withGeometry("Point", "[350,100]"), "--crs"},
	{withGeometry("LineString", "[[-250,10],[250,40]]"), "may not be in degrees.*--crs"},
	{withMembers(`"properties":{"a":1,"a":1,"b":1,"b":"1"}`), `"b" appears twice`},
	{withMembers(`"properties":{"a":1,"a":1,}`), "double quotes"},
	{`{"features":[` + cafe + `],"features":[]}`, `"features" appears twice`},
	{`{"name":"a","features":[],"name":"b"}`, `"name" appears twice`},
	{`{"crs":{"type":"EPSG:3857"},` + cafe[1:], `"crs" member`},
	{withCRS("WGS 84 / UTM zone 33N", cafe), `"crs" member`},
	{withGeometry("Point", "[500000,5e21]"), "--crs"},
	{withCRS("EPSG:999999", collection(cafe)), "999999"},
}

func TestRefuseGeoJSON(t *testing.T) {
	for _, c := range unreadable {
		_, err := Read(strings.NewReader(c[0]), Options{})
		if !errors.Is(err, ErrInvalid) || errors.Is(err, ErrTooLarge) || !matches(c[1], err.Error()) {
			t.Errorf("%.200q: got %v, want /%s/", c[0], err, c[1])
		}
	}
	if _, err := Read(strings.NewReader(nested(feature.MaxDepth)), Options{}); err != nil {
		t.Errorf("at the nesting limit: %v", err)
	}
}

// awkward has every kind of token that the edge of the scanner's window could cut.
var awkward = `{"count":12345,` + withMembers(`"id":12345678901234567890,"properties":{"b":{"c":1,"c":1},"a":[NaN,-Infinity,true,1.5e-3],"é":"😀\ud83d\ude00\ud83d\\"}`, `"id":2`)[1:]

func TestTruncationIsRefused(t *testing.T) {
	for n := 1; n < len(awkward); n++ {
		if _, err := Read(strings.NewReader(awkward[:n]), Options{}); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: got %v", awkward[:n], err)
		}
	}
}

func TestWindowEdgeChangesNothing(t *testing.T) {
	want := `"12345678901234567890" {"a":[null,null,true,0.0015],"b":{"c":1},"é":"😀😀` + "\ufffd" + `\\"} null` + "\n2 null null"
	for pad := 600; pad < 1100; pad++ {
		readCase{in: strings.Repeat(" ", pad) + awkward, want: want, notice: "NaN"}.run(t)
	}
}

func FuzzGeoJSON(f *testing.F) {
	for _, c := range readable {
		f.Add([]byte(c.in[:min(len(c.in), 1000)]))
	}
	for _, c := range unreadable {
		f.Add([]byte(c[0][:min(len(c[0]), 1000)]))
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		layer, err := Read(bytes.NewReader(in), Options{Limits: Limits{ExpandedBytes: 1 << 20}})
		if err != nil {
			if !errors.Is(err, ErrInvalid) {
				t.Fatal(err)
			}
			return
		}
		var features []string
		for _, f := range layer.Features {
			features = append(features, string(f.AppendJSON(nil)))
		}
		again, err := Read(strings.NewReader(collection(features...)), Options{})
		if err != nil || describe(t, again) != describe(t, layer) {
			t.Fatalf("%s does not read back as itself: %v", features, err)
		}
	})
}

func BenchmarkGeoJSON(b *testing.B) {
	for _, c := range []struct {
		name                         string
		features, vertices, decimals int
	}{{"points", 100_000, 1, 6}, {"lines", 5000, 100, 6}, {"lines17digits", 5000, 100, 15}} {
		rng := rand.New(rand.NewPCG(1, 2))
		var features []string
		for i := range c.features {
			var positions []string
			for range c.vertices {
				positions = append(positions, fmt.Sprintf("[ %.*f, %.*f ]", c.decimals, rng.Float64()*170, c.decimals, rng.Float64()*80))
			}
			kind, coordinates := "Point", positions[0]
			if c.vertices > 1 {
				kind, coordinates = "LineString", "[ "+strings.Join(positions, ", ")+" ]"
			}
			features = append(features, fmt.Sprintf(`{ "type": "Feature", "id": %d, "properties": { "name": "Place %d", "country": "PT", "population": %d }, "geometry": { "type": %q, "coordinates": %s } }`,
				i, i, rng.IntN(1e6), kind, coordinates))
		}
		text := collection(features...)
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Read(strings.NewReader(text), Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
