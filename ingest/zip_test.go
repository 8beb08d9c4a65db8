package ingest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// pointFile returns a .shp with one point.
func pointFile(x, y float64) string {
	b := make([]byte, 128)
	copy(b, "\x00\x00\x27\x0a")
	for at, v := range map[int]uint32{24: 64, 100: 1, 104: 10} { // file length, record number, record length
		binary.BigEndian.PutUint32(b[at:], v)
	}
	for at, v := range map[int]uint32{28: 1000, 32: 1, 108: 1} { // version, type, the record's type
		binary.LittleEndian.PutUint32(b[at:], v)
	}
	binary.LittleEndian.PutUint64(b[112:], math.Float64bits(x))
	binary.LittleEndian.PutUint64(b[120:], math.Float64bits(y))
	return string(b)
}

// tableFile returns a .dbf with one record of one text field, called n.
func tableFile(value string) string {
	b := make([]byte, 64)
	b[0], b[4], b[8], b[10] = 3, 1, 65, byte(1+len(value))
	b[32], b[43], b[48] = 'n', 'C', byte(len(value))
	return string(b) + "\r " + value
}

// zipped takes names and contents in turn.
func zipped(entries ...string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for i := 0; i < len(entries); i += 2 {
		method := zip.Deflate
		if entries[i+1] == "" {
			method = zip.Store
		}
		w, err := z.CreateHeader(&zip.FileHeader{Name: entries[i], Method: method})
		if err == nil {
			_, err = w.Write([]byte(entries[i+1]))
		}
		if err != nil {
			panic(err)
		}
	}
	z.Close()
	return b.String()
}

// patchListing overwrites bytes of the first entry in a zip's central directory.
func patchListing(z string, offset int, with string) string {
	at := strings.Index(z, "PK\x01\x02") + offset
	return z[:at] + with + z[at+len(with):]
}

var (
	shp, dbf  = pointFile(1, 2), tableFile("Café")
	shpRead   = `1 {"n":"Café"} ` + point
	plainZip  = zipped("a.shp", shp, "a.dbf", dbf)
	twoLayers = zipped("x/a.shp", pointFile(3, 4), "x/b.shp", shp, "x/b.dbf", dbf, "c.geojson", cafe)
)

var readableZips = []readCase{
	{name: "plain", in: plainZip, want: shpRead, notice: "no .prj"},
	{name: "Finder", in: zipped("My Data/", "", "My Data/A.SHP", shp, "My Data/a.dbf", dbf, "__MACOSX/My Data/._A.SHP", "\x00\x05"), want: shpRead, notice: "no .prj"},
	{name: "odd names", in: zipped("..\\..\\\x8e.shp", shp, "/\x8e.dbf", dbf), options: Options{Member: "Ä"}, want: shpRead, notice: "no .prj"},
	{name: "member", in: twoLayers, options: Options{Member: "b", CRS: "EPSG:4326"}, want: shpRead, notice: "no .shx"},
	{name: "GeoJSON member", in: twoLayers, options: Options{Member: "c"}, want: cafeRead},
	{name: "GeoJSON", in: zipped("readme.txt", "", "d/c.json", cafe, "__MACOSX/d/._c.json", "\x00\x05"), want: cafeRead},
	{name: "both formats", in: zipped("a.shp", shp, "a.dbf", dbf, "a.geojson", cafe), want: shpRead, notice: `not "a.geojson"`},
	{name: "zip in a zip", in: zipped("readme.txt", "Enjoy", "d/a.zip", plainZip), want: shpRead, notice: `"d/a.zip", a zip inside`},
	{name: "member of the only inner zip", in: zipped("a.zip", twoLayers), options: Options{Member: "c"}, want: cafeRead, notice: "inside"},
	{name: "inner zip by name", in: zipped("x/a.zip", twoLayers, "x/b.zip", plainZip), options: Options{Member: "b"}, want: shpRead, notice: "inside"},
	{name: "member of an inner zip", in: zipped("a.zip", twoLayers, "b.shp", shp), options: Options{Member: "a.zip/c"}, want: cafeRead, notice: "inside"},
	{name: "inner zip passed over", in: zipped("a.zip", plainZip, "c.json", cafe), want: cafeRead, notice: `"a.zip", which was not read`},
	{name: "member unused", in: cafe, options: Options{Member: "a"}, want: cafeRead, notice: "--member was not used"},
	{name: "options", in: zipped("a.shp", pointFile(500_000, 0), "a.dbf", tableFile("\xdf")), options: Options{CRS: "EPSG:32631", Encoding: "cp1251"},
		want: `1 {"n":"Я"} ` + geometry("Point", "[3,0]"), notice: "no .shx"},
}

func TestReadZip(t *testing.T) {
	spools := t.TempDir()
	t.Setenv("TMPDIR", spools)
	for _, c := range readableZips {
		t.Run(c.name, c.run)
	}
	if left, err := os.ReadDir(spools); err != nil || len(left) > 0 {
		t.Errorf("temporary files: %v, %v", left, err)
	}
	t.Setenv("TMPDIR", filepath.Join(spools, "missing"))
	if _, err := Read(strings.NewReader(plainZip), Options{}); err == nil || errors.Is(err, ErrInvalid) {
		t.Errorf("with nowhere to spool: %v", err)
	}
}

func TestRefuseZip(t *testing.T) {
	var many, long []string
	for i := range 10_001 {
		many = append(many, fmt.Sprint(i), "")
	}
	for i := range 200 {
		long = append(long, fmt.Sprintf("%060000d", i), "")
	}
	for _, c := range []struct {
		in, want string
		tooLarge bool
	}{
		{twoLayers, `"x/a.shp", "x/b.shp".*--member`, false},
		{zipped("a.json", cafe, "b.geojson", cafe), `--member: "a.json", "b.geojson"`, false},
		{zipped("a.dbf", dbf), `no \.shp.*"a.dbf"`, false},
		{zipped(), "nothing", false},
		{zipped("a.shp", shp, "a.shp", pointFile(3, 4)), "duplicate", false},
		{shp, "zip it together", false},
		{plainZip[:len(plainZip)-30], "incomplete", false},
		{patchListing(plainZip, 8, "\x09"), "password", false},
		{patchListing(plainZip, 10, "\x09"), "method 9", false},
		{patchListing(plainZip, 16, "crc!"), "checksum", false},
		{patchListing(zipped("a.json", cafe), 16, "crc!"), "checksum", false},
		{patchListing(zipped("a.json", cafe+cafe), 24, "\x05"), "damaged", false},
		{patchListing(plainZip, 27, "\x70"), "times over", true},
		{zipped("a.zip", plainZip, "b.zip", plainZip), `2 inner zips.*"a.zip", "b.zip".*--member`, false},
		{zipped("a.zip", "no zip"), `"a.zip": .*damaged`, false},
		{zipped("a.zip", zipped("b.zip", zipped("c.zip", plainZip))), "more than 3 deep", true},
		{zipped("a.zip", patchListing(plainZip, 27, "\x70")), "times over", true},
		{zipped(many...), "more than 10000 files", true},
		{zipped(long...), "long names", true},
		{zipped(strings.Repeat("a/", 40)+"a.shp", shp), "nested", true},
	} {
		_, err := Read(strings.NewReader(c.in), Options{})
		if !errors.Is(err, ErrInvalid) || errors.Is(err, ErrTooLarge) != c.tooLarge || !matches(c.want, err.Error()) {
			t.Errorf("got %v, want /%s/", err, c.want)
		}
	}
}

func TestNestedZipsShareOneLimit(t *testing.T) {
	inner := zipped("c.json", cafe)
	for spare, want := range map[int]error{0: nil, -1: ErrTooLarge} {
		limits := Limits{ExpandedBytes: int64(len(inner) + len(cafe) + spare)}
		if _, err := Read(strings.NewReader(zipped("a.zip", inner)), Options{Limits: limits}); !errors.Is(err, want) {
			t.Errorf("with %d bytes to spare: got %v, want %v", spare, err, want)
		}
	}
}

func TestShapefilePaths(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"A.SHP": shp, "a.dbf": dbf, "download": plainZip} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"A.SHP", ".", "download"} {
		layer, err := ReadFile(filepath.Join(dir, name), Options{})
		if err != nil || describe(t, layer) != shpRead || layer.Format != "Shapefile" {
			t.Errorf("%s: got %+v, %v", name, layer, err)
		}
	}
	if _, err := ReadFile(filepath.Join(dir, "a.dbf"), Options{}); !errors.Is(err, ErrInvalid) || !matches("give the .shp", err.Error()) {
		t.Errorf("a.dbf: %v", err)
	}
}

func FuzzZip(f *testing.F) {
	for _, c := range readableZips {
		f.Add([]byte(c.in))
	}
	f.Fuzz(func(t *testing.T, in []byte) {
		layer, err := Read(bytes.NewReader(in), Options{Limits: Limits{ExpandedBytes: 1 << 20}})
		if err == nil {
			describe(t, layer)
		} else if !errors.Is(err, ErrInvalid) {
			t.Fatal(err)
		}
	})
}
