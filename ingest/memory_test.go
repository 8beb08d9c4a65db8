package ingest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/geoauth/gisd/geoauth/feature"
)

const littleMemory = 2 << 20

// lines joins what line returns for each number from 1.
func lines(count int, line func(n int) string) string {
	var text strings.Builder
	for n := 1; n <= count; n++ {
		text.WriteString(line(n) + "\n")
	}
	return text.String()
}

// The layers fill several blocks of the spool. What only their last feature shows must change those that are in its file by then.
func TestALayerIsTheSameWithinAnyMemory(t *testing.T) {
	const count = 3000
	order := rand.New(rand.NewPCG(1, 1)).Perm(count)
	points := func(id func(n int) any, x func(n int) int) string {
		return collection(strings.TrimSuffix(lines(count, func(n int) string {
			return fmt.Sprintf(`{"id":%v,"properties":{"n":%d,"pad":"%200s"},"geometry":{"type":"Point","coordinates":[%d,0]}},`, id(n), -n, "", x(n))
		}), ",\n"))
	}
	lastIs := func(last any, others func(n int) any) func(int) any {
		return func(n int) any {
			if n == count {
				return last
			}
			return others(n)
		}
	}
	none := func(int) any { return "null" }
	shuffled := func(n int) any { return order[n-1] }
	one := func(int) int { return 1 }
	for _, c := range []struct {
		name, in string
		options  Options
		want     string // of the first feature, the last, and the notices; or of the error
	}{
		{name: "no ids", in: points(none, one), want: `^1 \{"n":-1,.*\n3000 \{"n":-3000,.*\n$`},
		{name: "ids in any order", in: points(shuffled, one), want: fmt.Sprintf(`^%d \{"n".*\n%d \{"n".*\n$`, order[0], order[count-1])},
		{name: "a late id", in: points(lastIs(7, none), one), want: `^1 \{"n".*\n3000 \{"id":7,.*\nfeature 1 has no usable id`},
		{name: "a late repeat", in: points(lastIs(order[1], shuffled), one), want: `^1 \{"id".*\n3000 \{"id".*\nfeatures 2 and 3000 have the same id`},
		{name: "a late gap", in: points(lastIs("null", shuffled), one), want: `^1 \{"id".*\n3000 \{"n".*\nfeature 3000 has no usable id`},
		{name: "ids from a property", in: points(shuffled, one), options: Options{IDProperty: "n"}, want: `^-1 .*\n-3000 .*\nfeature 1 and 2999 more: its own id`},
		{name: "a late system", in: withCRS("EPSG:32631", points(none, func(int) int { return 500000 })), want: `\[3,0\].*\n.*\[3,0\]`},
		{name: "one is wrapped", in: points(none, func(n int) int { return 1 + n/count*200 }), want: `\[1,0\].*\n.*\[-159,0\].*\nfeature 3000: longitudes`},
		{name: "one is outside", in: points(none, func(n int) int { return 1 + n/count*900 }), want: `^feature 3000: .*projected`},
		{name: "zipped table", in: zipped("a.csv", "x,y,a\n"+lines(count, func(n int) string { return fmt.Sprintf("1,2,%0200d", n) })), want: `^1 .*\n3000 `},
	} {
		t.Run(c.name, func(t *testing.T) {
			whole, wholeErr := Read(strings.NewReader(c.in), c.options)
			c.options.Memory = littleMemory
			c.options.TempDir = t.TempDir()
			t.Setenv("TMPDIR", filepath.Join(c.options.TempDir, "none"))
			layer, err := Read(strings.NewReader(c.in), c.options)
			got := fmt.Sprint(err)
			if err == nil {
				got = endsOf(t, layer)
			}
			if !reflect.DeepEqual(layer, whole) || fmt.Sprint(err) != fmt.Sprint(wholeErr) {
				t.Errorf("another layer than without a limit, or %v and not %v", err, wholeErr)
			}
			if !matches(c.want, got) {
				t.Errorf("got %s, want /%s/", got, c.want)
			}
			if left, _ := os.ReadDir(c.options.TempDir); len(left) > 0 {
				t.Errorf("%v is left", left)
			}
		})
	}
}

// endsOf moves a layer's features out of its spool, and describes the first, the last and the notices.
func endsOf(t *testing.T, layer *Layer) (text string) {
	features, err := layer.Spool.Features()
	if err := errors.Join(err, layer.Spool.Close()); err != nil || layer.Features != nil {
		t.Fatalf("%d features beside the spool, or %v", len(layer.Features), err)
	}
	layer.Features, layer.Spool = features, nil
	for _, f := range []feature.Feature{features[0], features[len(features)-1]} {
		text += fmt.Sprintf("%s %s %s\n", f.ID, f.Properties, f.Geometry)
	}
	return text + strings.Join(layer.Notices, "\n")
}

func TestAMissingTemporaryFolderIsNoFaultOfTheInput(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "none")
	for _, in := range []string{strings.Repeat(cafe, 9000), zipped("a.geojson", cafe), depots} {
		_, err := Read(strings.NewReader(in), Options{Memory: littleMemory, TempDir: dir})
		if err == nil || errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), dir) {
			t.Errorf("%.20q: got %v", in, err)
		}
	}
}

func geoPackage(t *testing.T, statements string) string {
	return database(t, "CREATE TABLE gpkg_contents AS SELECT 't' AS table_name, 'attributes' AS data_type;"+statements)
}

// parquetFile returns rows that each have a text and no geometry, in groups.
func parquetFile(t *testing.T, text string, rows int, perGroup int64) string {
	type row struct {
		Text     string `parquet:"text,plain"`
		Geometry []byte `parquet:"geometry,optional"`
	}
	const geo = `{"primary_column":"geometry","columns":{"geometry":{"encoding":"WKB"}}}`
	var file strings.Builder
	err := parquet.Write(&file, slices.Repeat([]row{{Text: text}}, rows),
		parquet.KeyValueMetadata("geo", geo), parquet.MaxRowsPerRowGroup(perGroup), parquet.PageBufferSize(8<<20))
	if err != nil {
		t.Fatal(err)
	}
	return file.String()
}

var statedNeed = regexp.MustCompile(`needs about (\d+)MiB of memory, and may take 2MiB`)

func TestARefusalSaysHowMuchMemoryIsEnough(t *testing.T) {
	long := strings.Repeat("a", 200_000)
	roads := lines(9000, func(n int) string {
		return fmt.Sprintf(`<way id="%d"><nd ref="1"/><nd ref="2"/><tag k="highway" v="path"/></way>`, n)
	})
	padded := []byte(pointFile(1, 2) + long)
	copy(padded[24:], "\x00\x01\x86\xe0")  // the file's length in words
	copy(padded[104:], "\x00\x01\x86\xaa") // the record's
	for _, c := range []struct{ name, in, place string }{
		{"GeoJSON", collection(cafe, `{"geometry":null,"properties":{"a":"}\"`+long+`"}}`, cafe), "^feature 2, line 3"},
		{"numbers that grow", withMembers(`"properties":{"a":[` + strings.Repeat("1e20,", 12_000) + `0]}`), "^feature 1"},
		{"a shape to cut", withGeometry("LineString", "["+strings.Repeat("[179,0],[181,0],", 1500)+"[179,0]]"), "^feature 1"},
		{"CSV", "x,y,a,b\n1,2,a,b\n1,2,\"" + long + "\n\"\"\"," + long + "\n1,2,a,b\n", "^line 3"},
		{"KML", placemark("<LineString><coordinates>" + strings.Repeat("13.12345,52.12345 ", 9000) + "</coordinates></LineString>"), "^line 1"},
		{"GPX", gpxOf("<trk><trkseg>" + strings.Repeat(`<trkpt lat="1" lon="2"></trkpt>`, 9000) + "</trkseg></trk>"), "^line 1"},
		{"shapefile", zipped("a.shp", string(padded)), "record 1"},
		{"GeoPackage", geoPackage(t, "CREATE TABLE t (fid INTEGER PRIMARY KEY, a BLOB); INSERT INTO t VALUES (6, NULL), (7, zeroblob(200000))"), `"fid" 7`},
		{"a schema", geoPackage(t, "CREATE TABLE t (a);"+lines(40, func(n int) string { return fmt.Sprintf("CREATE TABLE t%d (%.1000s);", n, long) })), "schema"},
		{"Parquet's pages", parquetFile(t, long[:1000], 1000, 1000), "^record 1: .*row group"},
		{"Parquet's footer", parquetFile(t, "a", 400, 1), "footer"},
		{"OpenStreetMap", `<osm><node id="1" lat="1" lon="1"/><node id="2" lat="2" lon="1"/>` + roads + "</osm>", "roads"},
	} {
		_, err := Read(strings.NewReader(c.in), Options{Memory: littleMemory})
		need := statedNeed.FindStringSubmatch(fmt.Sprint(err))
		if !errors.Is(err, ErrTooLarge) || need == nil || !matches(c.place, err.Error()) || !strings.Contains(err.Error(), "raise --memory") {
			t.Errorf("%s: got %v", c.name, err)
			continue
		}
		mebibytes, _ := strconv.ParseInt(need[1], 10, 64)
		layer, err := Read(strings.NewReader(c.in), Options{Memory: mebibytes << 20})
		if err != nil || mebibytes > 32 {
			t.Errorf("%s in %dMiB: %v", c.name, mebibytes, err)
			continue
		}
		layer.Spool.Close()
	}
}

func TestMemoryIsNotAdvisedWhereItWouldNotHelp(t *testing.T) {
	in := withMembers(`"id":"` + strings.Repeat("a", 200_000) + `"`)
	for _, o := range []Options{{Limits: Limits{FeatureBytes: 1000}}, {Memory: littleMemory, Limits: Limits{FeatureBytes: 100_000}}} {
		if _, err := Read(strings.NewReader(in), o); !errors.Is(err, ErrTooLarge) || strings.Contains(err.Error(), "raise --memory") {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestAFileOnDiskMayGrowMoreWithinMemory(t *testing.T) {
	// Each row repeats the long names of 10 empty columns, so that the features take 92 MB.
	names := lines(10, func(n int) string { return fmt.Sprintf(",%01000d", n) })
	rng := rand.New(rand.NewPCG(2, 2))
	rows := lines(9000, func(int) string { return fmt.Sprintf("1,%.12f,,,,,,,,,,%20s", rng.Float64(), "") })
	path := filepath.Join(t.TempDir(), "a.csv.gz")
	in := gzipped("x,y" + strings.ReplaceAll(names, "\n", "") + "\n" + rows)
	if err := os.WriteFile(path, []byte(in), 0o600); err != nil {
		t.Fatal(err)
	}
	o := Options{Memory: littleMemory, TempDir: t.TempDir()}
	if _, err := Read(strings.NewReader(in), o); !errors.Is(err, ErrTooLarge) {
		t.Errorf("as a stream: %v", err)
	}
	layer, err := ReadFile(path, o)
	if err != nil {
		t.Fatal(err)
	}
	layer.Spool.Close()
}
