package shapefile

import (
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/ingest/internal/crs"
)

func in(t testing.TB, code string) Options {
	system, err := crs.Parse(code)
	if err != nil {
		t.Fatal(err)
	}
	return Options{CRS: system}
}

func geo(kind, coordinates string) string {
	return `{"coordinates":` + coordinates + `,"type":"` + kind + `"}`
}

func shapeReadings() []reading {
	const shell, hole = "[[0,0],[4,0],[4,4],[0,4],[0,0]]", "[[1,1],[1,2],[2,2],[2,1],[1,1]]"
	outer, inner, line := square(0, 0, 4), reversed(square(1, 1, 1)), []float64{1, 2, 3, 4}
	donut := geo("Polygon", "["+shell+","+hole+"]")
	return []reading{
		{name: "point", files: layer(pointShape(1, 1.5, -2e-7)), want: geo("Point", "[1.5,-2e-7]")},
		{name: "point Z", files: layer(pointShape(11, 1, 2, 3, -1e39), pointShape(11, 1, 2, 3)), want: geo("Point", "[1,2,3]") + " " + geo("Point", "[1,2,3]")},
		{name: "point M", files: layer(pointShape(21, 1, 2, 3)), want: geo("Point", "[1,2]"), notice: "M values"},
		{name: "multipoint Z", files: layer(with(shape(18, line), 5, 6)), want: geo("MultiPoint", "[[1,2,5],[3,4,6]]")},
		{name: "lines", files: layer(shape(3, line, nil, line)), want: geo("MultiLineString", "[[[1,2],[3,4]],[[1,2],[3,4]]]")},
		{name: "line Z and M", files: layer(with(with(shape(13, line), 5, 6), 7, 8)), want: geo("LineString", "[[1,2,5],[3,4,6]]"), notice: "M values"},
		{name: "line M in an oversized record", files: layer(with(with(shape(23, line), 7, 8), 9, 9), pointShape(0)).set("a.shx", nil),
			want: geo("LineString", "[[1,2],[3,4]]") + " null", notice: "M values"},
		{name: "missing height", files: layer(with(shape(13, line), 5, math.NaN())), want: geo("LineString", "[[1,2],[3,4]]"), notice: "heights"},
		{name: "null and empty", files: layer(pointShape(0), shape(5), shape(18), pointShape(1, math.NaN(), math.NaN())), want: "null null null null"},
		{name: "hole", files: layer(shape(5, outer, inner)), want: donut},
		{name: "hole first", files: layer(shape(5, inner, outer)), want: donut},
		{name: "wound backwards", files: layer(shape(5, reversed(outer), reversed(inner))), want: donut},
		{name: "wound alike", files: layer(shape(5, outer, reversed(inner))), want: donut, notice: "same way"},
		{name: "unclosed", files: layer(shape(5, outer[:8], inner[:8])), want: donut, notice: "closed (record 1)"},
		{name: "hole that touches", files: layer(shape(5, outer, []float64{0, 2, 2, 0, 4, 2, 0, 2})), want: geo("Polygon", "["+shell+",[[0,2],[4,2],[2,0],[0,2]]]")},
		{name: "shell twice", files: layer(shape(5, outer, outer)), want: geo("MultiPolygon", "[["+shell+"],["+shell+"]]")},
		{name: "polygon Z", files: layer(with(shape(15, outer), 1, 2, 3, 4, 1)), want: geo("Polygon", "[[[0,0,1],[4,0,4],[4,4,3],[0,4,2],[0,0,1]]]")},
		{name: "edge of the world", files: layer(pointShape(1, 180.00000000000014, -90)), want: geo("Point", "[180,-90]"), notice: "edge of the world"},
		{name: "0 to 360", files: layer(pointShape(1, 238, 37)), want: geo("Point", "[-122,37]"), notice: "wrapped"},
		{name: "past 180", files: layer(with(shape(13, []float64{179, 0, 181, 2}), 5, 7)),
			want: geo("MultiLineString", "[[[179,0,5],[180,1,6]],[[-180,1,6],[-179,2,7]]]"), notice: "was cut there (record 1)"},
		{name: "long edge", files: layer(shape(3, []float64{179, 0, -179, 0})), want: geo("LineString", "[[179,0],[-179,0]]"), notice: "antimeridian"},
	}
}

func TestShapes(t *testing.T) { checkReadings(t, geometryOf, shapeReadings()) }

const utm32 = `PROJCS["UTM",` + wgs84 + `,PROJECTION["Transverse_Mercator"],PARAMETER["Central_Meridian",9],` +
	`PARAMETER["Scale_Factor",0.9996],PARAMETER["False_Easting",500000],UNIT["Meter",1]]`

func TestCoordinateSystems(t *testing.T) {
	metres, want := layer(pointShape(1, 500000, 0)), geo("Point", "[9,0]")
	checkReadings(t, geometryOf, []reading{
		{name: "prj", files: metres.set("a.prj", []byte(utm32)), want: want},
		{name: "prj that is a code", files: metres.set("a.prj", []byte("EPSG:32632\n")), want: want},
		{name: "override", files: metres.set("a.prj", []byte("junk")), options: in(t, "EPSG:32632"), want: want},
		{name: "datum", files: metres, options: in(t, "EPSG:25832"), want: want, notice: "ETRS89"},
		{name: "no prj", files: layer(pointShape(1, 9, 0)).set("a.prj", nil), want: want, notice: "--crs"},
		{name: "world in Mercator", files: layer(shape(3, []float64{-20037508.343, 0, 20037508.343, 0})), options: in(t, "EPSG:3857"),
			want: geo("LineString", "[[-180,0],[180,0]]")},
	})
}

func TestFiles(t *testing.T) {
	two := layer(pointShape(1, 1, 2), pointShape(1, 3, 4))
	first, second := geo("Point", "[1,2]"), geo("Point", "[3,4]")
	both := first + " " + second
	renamed := func(rename func(string) string) folder {
		f := folder{}
		for name, content := range two {
			f[rename(name)] = content
		}
		return f
	}
	// An edit leaves the old record in place and appends the new one.
	edited := layer(shape(3, make([]float64, 20_000)), pointShape(1, 3, 4), pointShape(1, 1, 2))
	edited = edited.set("a.shx", withHeader(slices.Concat(edited["a.shx"][116:], edited["a.shx"][108:116]))).set("a.dbf", two["a.dbf"])
	reordered := two.set("a.shx", withHeader(slices.Concat(two["a.shx"][108:], two["a.shx"][100:108])))
	const wrongIndex = "the .shx does not fit"
	spools := t.TempDir()
	t.Setenv("TMPDIR", spools)
	checkReadings(t, geometryOf, []reading{
		{name: "upper case", files: renamed(strings.ToUpper), want: both},
		{name: "mixed case", files: two.set("a.dbf", nil).set("A.DBF", two["a.dbf"]).set("a.shp.xml", []byte("<x/>")), want: both},
		{name: "Finder", files: renamed(func(n string) string { return "My Data/" + n }).
			set("__MACOSX/My Data/._a.shp", []byte{0}).set("My Data/._a.shp", []byte{0}), want: both},
		{name: "no shx", files: two.set("a.shx", nil), want: both, notice: "no .shx"},
		{name: "no dbf", files: two.set("a.dbf", nil), want: both, notice: "no .dbf"},
		{name: "record numbers", files: two.patch("a.shp", 100, big(nil, 0)), want: both},
		{name: "edited", files: edited, want: both},
		{name: "empty index", files: two.set("a.shx", []byte{}), want: both, notice: wrongIndex},
		{name: "index cut short", files: two.set("a.shx", two["a.shx"][:108]), want: both, notice: wrongIndex},
		{name: "index of fewer", files: two.set("a.shx", layer(pointShape(1, 0, 0))["a.shx"]), want: both, notice: wrongIndex},
		{name: "index of more", files: two.set("a.shx", layer(slices.Repeat([][]byte{pointShape(1, 0, 0)}, 3)...)["a.shx"]), want: both, notice: wrongIndex},
		{name: "index of other shapes", files: two.set("a.shx", layer(pointShape(0), pointShape(0))["a.shx"]), want: both, notice: wrongIndex},
		{name: "index repeats", files: two.patch("a.shx", 108, two["a.shx"][100:108]).set("a.dbf", nil), want: both, notice: wrongIndex},
		{name: "index and numbers reorder", files: reordered.patch("a.shp", 100, big(nil, 2)).patch("a.shp", 128, big(nil, 1)), want: second + " " + first},
		{name: "index reorders records without numbers", files: reordered.patch("a.shp", 100, big(nil, 0)).patch("a.shp", 128, big(nil, 0)),
			want: second + " " + first, notice: "do not confirm it"},
		{name: "edited, and no dbf", files: edited.set("a.dbf", nil), want: both, notice: "1 records that the .shx does not list"},
		{name: "deleted", files: two.set("a.dbf", dbf(0, nil, "*", "")), want: second, notice: "deleted were left out (record 1)"},
		{name: "empty", files: layer()},
	})
	if left, _ := os.ReadDir(spools); len(left) > 0 {
		t.Errorf("temporary files were left: %v", left)
	}
}

func TestAShuffledIndexIsRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	files := layer(slices.Repeat([][]byte{pointShape(1, 1, 2)}, 4)...)
	for range 100 {
		order := rng.Perm(4)
		var index []byte
		for _, i := range order {
			index = append(index, files["a.shx"][headerSize+8*i:][:8]...)
		}
		_, _, err := readAll(t, files.set("a.shx", withHeader(index)).fs(), Options{})
		if refused := err != nil && strings.Contains(err.Error(), "unclear which row"); refused == slices.IsSorted(order) {
			t.Errorf("%v: %v", order, err)
		}
	}
}

func TestAuditInPiecesAgreesWithASet(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	const records, recordWords = 7, 6
	files := layer(slices.Repeat([][]byte{pointShape(typeNull)}, records)...)
	for range 300 {
		var index []byte
		listed := map[int]bool{}
		entries := rng.IntN(5)
		for range entries {
			record, astray := rng.IntN(records+1), rng.IntN(8)/7
			index = big(index, headerSize/2+recordWords*record+astray, 2)
			if record < records && astray == 0 {
				listed[record] = true
			}
		}
		set, err := gather(files.set("a.shx", withHeader(index)).fs(), "a.shp", "")
		if err != nil {
			t.Fatal(err)
		}
		s, err := openShapes(set, maxRecord, nil)
		if err != nil {
			t.Fatal(err)
		}
		gotRecords, gotListed, fits := s.audit(1 + rng.IntN(records+1))
		if gotRecords != records || gotListed != int64(len(listed)) || fits != (len(listed) == entries) {
			t.Fatalf("index %x: %d records, %d listed, fits %v", index, gotRecords, gotListed, fits)
		}
	}
}

func TestRefusals(t *testing.T) {
	line := layer(shape(3, []float64{1, 2, 3, 4}, []float64{5, 6, 7, 8}))
	const content, most = 108, uint32(math.MaxUint32)
	text := []column{{"name", 'C', 8}}
	for _, c := range []reading{
		{name: "not a shp", files: line.patch("a.shp", 0, []byte("PK..")), want: "not that of a shapefile"},
		{name: "cut short", files: line.set("a.shp", line["a.shp"][:150]), want: `"a.shp", record 1: the file ends early`},
		{name: "cut between records", files: line.set("a.shp", line["a.shp"][:100]).set("a.shx", nil).set("a.dbf", nil), want: "ends early"},
		{name: "MultiPatch", files: line.patch("a.shp", 32, []byte{31}), want: "MultiPatch"},
		{name: "MultiPatch record", files: layer(shape(31)), want: "MultiPatch"},
		{name: "unknown type", files: layer(shape(7)), want: "7 is not a shape type"},
		{name: "record length", files: line.patch("a.shp", content-4, little(most)), want: "ends early"},
		{name: "part count", files: line.patch("a.shp", content+36, little(most)), want: "more parts or points"},
		{name: "point count", files: line.patch("a.shp", content+40, little(most)), want: "more parts or points"},
		{name: "no heights", files: line.patch("a.shp", content, []byte{13}), want: "more parts or points"},
		{name: "first part", files: line.patch("a.shp", content+44, []byte{1}), want: "no part"},
		{name: "second part", files: line.patch("a.shp", content+48, []byte{9}), want: "out of order"},
		{name: "wrong index, and old records", files: layer(pointShape(0), pointShape(0)).set("a.dbf", line["a.dbf"]).set("a.shx", []byte{}), want: `"a.shx": the file ends early`},
		{name: "index repeats", files: line.set("a.shx", withHeader(slices.Repeat(line["a.shx"][100:], 9))).set("a.dbf", dbf(0, nil, make([]string, 9)...)), want: "lists more"},
		{name: "row count", files: line.patch("a.dbf", 4, little(most)), want: "counts 4294967295 records"},
		{name: "few rows", files: line.set("a.dbf", dbf(0, nil)), want: "do not belong together"},
		{name: "many rows", files: line.set("a.dbf", dbf(0, nil, "", "")), want: "2 records for 1 shapes"},
		{name: "row size", files: attributes(0, text, "|a").patch("a.dbf", 10, []byte{4}), want: "not that of a dBASE"},
		{name: "field type", files: attributes(0, []column{{"v", 'V', 2}}, "|a"), want: "unsupported type 'V'"},
		{name: "wrong cpg", files: attributes(0, text, "|caf\xe9s").set("a.cpg", []byte("UTF-8")), want: `field "name": "caf\xe9s" is not UTF-8, as the .cpg`},
		{name: "hopeless guess", files: attributes(0, text, "|\x81\x40"), want: "--encoding"},
		{name: "unknown encoding", files: line, options: Options{Encoding: "Klingon"}, want: "unknown encoding"},
		{name: "bad prj", files: line.set("a.prj", []byte("Projection UTM")), want: `"a.prj": the definition is not well-known text`},
		{name: "metres without prj", files: layer(pointShape(1, 5e5, 4e6)).set("a.prj", nil), want: "name the system with --crs"},
		{name: "metres as degrees", files: layer(pointShape(1, 5e5, 4e6)), want: "as it should be in WGS 84"},
		{name: "degrees as metres", files: line.set("a.prj", []byte(utm32)), want: "looks like degrees"},
		{name: "swapped", files: layer(pointShape(1, 37, -122)), want: "swap"},
		{name: "NaN", files: layer(pointShape(1, 1, math.NaN())), want: "not a pair of numbers"},
	} {
		for _, fsys := range []fs.FS{c.files.fs(), c.files.zip(t)} {
			if _, _, err := readAll(t, fsys, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: error %v, want %q", c.name, err, c.want)
			}
		}
	}
}

func TestZipThatOverstatesItsSize(t *testing.T) {
	for length, want := range map[int]string{maxRecord: "ends early", maxRecord + 2: "larger than the limit"} {
		archive := layer(make([]byte, 1<<18)).patch("a.shp", 104, big(nil, length/2)).zip(t)
		for _, file := range archive.File {
			if file.Name == "a.shp" {
				file.UncompressedSize64 = 1 << 30
			}
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := readAll(t, archive, Options{})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || used > 8<<20 {
			t.Errorf("error %v after allocating %d bytes, want %q", err, used, want)
		}
	}
}

func TestZipChecksums(t *testing.T) {
	for i := range 4 {
		archive := layer(pointShape(1, 1, 2)).zip(t)
		archive.File[i].CRC32++
		if _, _, err := readAll(t, archive, Options{}); err == nil || !strings.Contains(err.Error(), "checksum") {
			t.Errorf("%s: %v", archive.File[i].Name, err)
		}
	}
}

func TestProgress(t *testing.T) {
	fsys := layer(slices.Repeat([][]byte{shape(3, make([]float64, 100_000))}, 4)...).fs()
	var steps []float64
	options := Options{Progress: func(done, total int64) { steps = append(steps, float64(done)/float64(total)) }}
	_, report, err := readAll(t, fsys, options)
	if err != nil || len(steps) < 3 || !slices.IsSorted(steps) || steps[len(steps)-1] != 1 || report.CRS != "WGS 84" || report.Encoding != "UTF-8" {
		t.Errorf("progress %v, report %v, error %v", steps, report, err)
	}
}

func FuzzShapes(f *testing.F) {
	for i, c := range shapeReadings() {
		f.Add(c.files["a.shp"], c.files["a.shx"], i%4 == 0)
		f.Add(c.files["a.shp"], []byte(nil), false)
	}
	projected := in(f, "EPSG:27700")
	f.Fuzz(func(t *testing.T, shp, shx []byte, project bool) {
		files, options := folder{"a.shp": shp}, Options{}
		if len(shx) > 0 {
			files["a.shx"] = shx
		}
		if project {
			options = projected
		}
		_, _, _ = readAll(t, files.fs(), options) // a refusal is fine; a malformed feature is not
	})
}
