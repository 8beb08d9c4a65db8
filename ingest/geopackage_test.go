package ingest

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// twoTables returns a GeoPackage of the tables roads and rivers, each with one row that names it.
func twoTables(t *testing.T) string {
	return database(t, `
		CREATE TABLE gpkg_contents AS SELECT 'roads' AS table_name, 'attributes' AS data_type UNION ALL SELECT 'rivers', 'attributes';
		CREATE TABLE roads (fid INTEGER PRIMARY KEY, kind TEXT, width REAL, built DATE);
		INSERT INTO roads VALUES (7, 'road', 3, NULL);
		CREATE TABLE rivers AS SELECT 'river' AS kind`)
}

// database returns the file that some SQL makes.
func database(t *testing.T, statements string) string {
	path := filepath.Join(t.TempDir(), "a.gpkg")
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	_, err = db.Exec("PRAGMA synchronous = OFF;" + statements)
	data, readErr := os.ReadFile(path)
	if err := errors.Join(err, readErr, db.Close()); err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestMemberChoosesATableInEveryContainer(t *testing.T) {
	file := twoTables(t)
	one, two := zipped("d/rivers.gpkg", file), zipped("a.gpkg", file, "b.gpkg", file)
	for _, c := range []struct{ in, member string }{
		{file, "Rivers"}, {gzipped(file), "rivers"}, {zipped("a.gpkg", file), "rivers"}, {one, "rivers"}, {two, "b:rivers"}, {two, "b.gpkg:rivers"},
	} {
		readCase{in: c.in, options: Options{Member: c.member}, want: `1 {"kind":"river"} null`, notice: "no geometry"}.run(t)
	}
	for _, c := range []struct{ in, member, want string }{
		{file, "", `"roads", "rivers".*--member`},
		{one, "", `"roads", "rivers".*--member`},
		{two, "b", `--member "b:roads"`},
		{zipped("a.gpkg", file, "a.gpkg-wal", "changes"), "rivers", `"a.gpkg-wal" beside`},
	} {
		if _, err := Read(strings.NewReader(c.in), Options{Member: c.member}); !errors.Is(err, ErrInvalid) || !matches(c.want, err.Error()) {
			t.Errorf("member %q: got %v, want /%s/", c.member, err, c.want)
		}
	}
}

func TestIDPropertyMayNameThePrimaryKey(t *testing.T) {
	options := Options{Member: "roads", IDProperty: "fid"}
	readCase{in: twoTables(t), options: options, want: `7 {"built":null,"kind":"road","width":3} null`, notice: "no geometry"}.run(t)
}

func TestATableDeclaresTypesThatItsValuesDoNotShow(t *testing.T) {
	layer, err := Read(strings.NewReader(twoTables(t)), Options{Member: "roads"})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(layer.Fields); got != "map[built:date kind:text width:number]" {
		t.Error(got)
	}
}

func TestBinaryFormatsAreKnownByTheirContent(t *testing.T) {
	for head, want := range map[string]string{
		"SQLite format 3\x00": "GeoPackage is incomplete", "fgb\x03fgb\x00": "FlatGeobuf file ends early", "PAR1\x00": "Parquet file is incomplete",
	} {
		for _, in := range []string{head, gzipped(head), zipped("misnamed.fgb", head)} {
			if _, err := Read(strings.NewReader(in), Options{}); !errors.Is(err, ErrInvalid) || !matches(want, err.Error()) {
				t.Errorf("%q: got %v", head, err)
			}
		}
	}
}
