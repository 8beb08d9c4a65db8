package geopackage

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/format/formattest"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// listing describes a table of features named t, for a test to create.
const listing = `
	PRAGMA synchronous = OFF;
	CREATE TABLE gpkg_contents (table_name TEXT, data_type TEXT);
	CREATE TABLE gpkg_geometry_columns (table_name TEXT, column_name TEXT, srs_id INTEGER);
	CREATE TABLE gpkg_spatial_ref_sys (srs_id INTEGER, organization TEXT, organization_coordsys_id INTEGER, definition TEXT);
	INSERT INTO gpkg_contents VALUES ('t', 'features');
	INSERT INTO gpkg_geometry_columns VALUES ('t', 'GEOM', 4326);
	INSERT INTO gpkg_spatial_ref_sys VALUES (4326, 'EPSG', 4326, 'undefined'), (0, 'NONE', 0, 'undefined');`

const (
	blob     = "x'47500001e6100000" + "0101000000000000000000f03f0000000000000040'"
	point    = `{"coordinates":[1,2],"type":"Point"}`
	onePoint = "CREATE TABLE t (fid INTEGER PRIMARY KEY, geom POINT); INSERT INTO t VALUES (7, " + blob + ");"
)

// create leaves the database open until the test ends.
func create(t testing.TB, statements string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a #1%.gpkg")
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	if _, err := db.Exec(listing + statements); err != nil {
		t.Fatal(err)
	}
	return path
}

func content(t testing.TB, statements string) []byte {
	t.Helper()
	data, err := os.ReadFile(create(t, statements))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func read(t testing.TB, statements string) formattest.Result {
	t.Helper()
	return formattest.Read(Format{}, content(t, statements), format.Options{})
}

func layersAt(t *testing.T, path string) ([]string, error) {
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		t.Fatal(err)
	}
	return Format{}.Layers(new(input.Source).Disk(f, info.Size()))
}

func TestFields(t *testing.T) {
	read(t, `
		CREATE TABLE t (fid INTEGER PRIMARY KEY, geom POINT, a BOOLEAN, b INTEGER, c FLOAT, d DOUBLE, e TEXT(4), f DATE, g DATETIME, h BLOB, "i`+"`"+`""" TEXT);
		CREATE TABLE gpkg_data_columns (table_name, column_name, mime_type);
		INSERT INTO gpkg_data_columns VALUES ('t', 'i`+"`"+`"', 'application/json');
		INSERT INTO t VALUES
			(9, NULL, 2, 'many', NULL, 9e999, '', '2024-02-30', '2024-02-29 12:00', x'', '[1,'),
			(3, `+blob+`, 1, 9007199254740993, 0.10000000149011612, 0.10000000149011612, '0106', '2024-02-29', '2024-02-29T12:00:00.000+01:00', x'00ff', '[1.0]');`,
	).Expect(t,
		`3 {"a":true,"b":"9007199254740993","c":0.1,"d":0.10000000149011612,"e":"0106","f":"2024-02-29","g":"2024-02-29T12:00:00.000+01:00","h":"AP8=","i`+"`"+`\"":[1]} `+point+"\n"+
			`9 {"a":2,"b":"many","c":null,"d":null,"e":"","f":"2024-02-30","g":"2024-02-29 12:00","h":"","i`+"`"+`\"":"[1,"} null`,
		`"b": numbers too long.*"h": binary.*"a": values that are not.*"b": values that are not.*"d": NaN.*JSON that is broken`)
}

func TestTextThatIsNotUTF8(t *testing.T) {
	data := content(t, `CREATE TABLE t (geom, name TEXT); INSERT INTO t VALUES (NULL, CAST(x'436166e9' AS TEXT))`)
	formattest.Read(Format{}, data, format.Options{}).ExpectRefusal(t, `record 1: field "name".*--encoding`)
	formattest.Read(Format{}, data, format.Options{Encoding: charset.Western()}).Expect(t, `1 {"name":"Café"} null`, "")
}

func TestTables(t *testing.T) {
	for _, c := range []struct{ statements, want, notices string }{
		{onePoint + "CREATE TRIGGER t AFTER INSERT ON t BEGIN SELECT missing(); END", "7 {} " + point, ""},
		{onePoint + "INSERT INTO gpkg_contents VALUES ('photo', 'tiles')", "7 {} " + point, `rasters.*"photo"`},
		{onePoint + "ALTER TABLE t ADD huge AS (zeroblob(1e9))", "7 {} " + point, `"huge" was left out`},
		{onePoint + "UPDATE gpkg_geometry_columns SET srs_id = 0", "7 {} " + point, "undefined.*another coordinate system"},
		{onePoint + "PRAGMA journal_mode = WAL", "7 {} " + point, "write-ahead"},
		{onePoint + "UPDATE t SET geom = x'47500011e6100000' || x'0101000000000000000000f87f000000000000f87f'; UPDATE t SET geom = CAST(geom AS BLOB)",
			`7 {} {"coordinates":[],"type":"Point"}`, ""},
		{onePoint + `UPDATE gpkg_spatial_ref_sys SET organization = 'NONE';
			ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 DEFAULT
			'GEOGCRS["a",DATUM["WGS 84",ELLIPSOID["b",6378137,298.257223563]],PRIMEM["c",10],ANGLEUNIT["degree",0.0174532925199433]]'`,
			`7 {} {"coordinates":[11,2],"type":"Point"}`, ""},
		{"CREATE TABLE t (code TEXT PRIMARY KEY) WITHOUT ROWID; INSERT INTO t VALUES ('x'); DROP TABLE gpkg_geometry_columns;" +
			"UPDATE gpkg_contents SET data_type = 'attributes'", `1 {"code":"x"} null`, "no geometry column"},
	} {
		read(t, c.statements).Expect(t, c.want, c.notices)
	}
	path := create(t, "INSERT INTO gpkg_contents VALUES ('layer_styles', 'attributes'), ('owners', 'attributes'), ('photo', 'tiles')")
	if layers, err := layersAt(t, path); !slices.Equal(layers, []string{"t", "owners"}) {
		t.Errorf("layers %q, %v", layers, err)
	}
}

func TestRefusals(t *testing.T) {
	const endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i AS geom FROM n"
	for statements, want := range map[string]string{
		"DROP TABLE gpkg_contents":                     "SQLite database, but no GeoPackage",
		"UPDATE gpkg_contents SET data_type = 'tiles'": "only rasters",
		"":                            `lacks its table "t"`,
		"CREATE VIEW t AS " + endless: `"t" is a view`,
		"CREATE VIRTUAL TABLE t USING rtree(geom, a, b)":                                                         `"t" is a virtual table`,
		"DROP TABLE gpkg_contents; CREATE VIEW gpkg_contents AS " + endless:                                      `"gpkg_contents" is a view`,
		"CREATE TABLE t (other)":                                                                                 `geometry column "GEOM"`,
		onePoint + "UPDATE gpkg_geometry_columns SET srs_id = 5":                                                 "does not define.*--crs",
		onePoint + "UPDATE t SET geom = 'POINT (1 2)'":                                                           `record 1 \("fid" 7\): the geometry is text`,
		onePoint + "UPDATE t SET geom = x'47500001e6100000010a00000000000000'":                                   "CurvePolygon",
		onePoint + "ALTER TABLE t ADD a; ALTER TABLE t ADD b; UPDATE t SET a = zeroblob(6e5), b = zeroblob(6e5)": `"fid" 7.*too large`,
	} {
		read(t, statements).ExpectRefusal(t, want)
	}
	data := content(t, onePoint)
	for n := 2048; n < len(data); n += 2048 {
		formattest.Read(Format{}, data[:n], format.Options{}).ExpectRefusal(t, "GeoPackage is incomplete")
	}
}

func TestChangesBesideTheFileAreNotMissed(t *testing.T) {
	logged := create(t, onePoint+"PRAGMA journal_mode = WAL; INSERT INTO t VALUES (8, NULL)")
	_, err := layersAt(t, logged)
	formattest.Result{Err: err}.ExpectRefusal(t, `gpkg-wal" beside`)
	link := filepath.Join(t.TempDir(), "link.gpkg")
	if os.Symlink(logged, link) == nil {
		_, err = layersAt(t, link)
		formattest.Result{Err: err}.ExpectRefusal(t, `gpkg-wal" beside`)
	}
	_, err = layersAt(t, create(t, onePoint+"BEGIN; INSERT INTO t VALUES (8, NULL)"))
	formattest.Result{Err: err}.ExpectRefusal(t, `gpkg-journal" beside`)
	for _, settled := range []string{"journal_mode = PERSIST; DELETE FROM t", "journal_mode = WAL; DELETE FROM t; PRAGMA wal_checkpoint(TRUNCATE)"} {
		if _, err := layersAt(t, create(t, onePoint+"PRAGMA "+settled)); err != nil {
			t.Errorf("%s: %v", settled, err)
		}
	}
}

func TestTheConnectionOnlyReadsTablesForALimitedTime(t *testing.T) {
	path := create(t, onePoint+"CREATE VIEW v AS SELECT fid FROM t")
	db, err := open(path, time.Hour, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer db.close()
	for _, query := range []string{"SELECT fid FROM v", "DELETE FROM t", "SELECT zeroblob(1)", "ATTACH ':memory:' AS other"} {
		if _, err := db.list(query); err == nil {
			t.Errorf("%s was run", query)
		}
	}
	if _, err := open(path, 0, 0); !errors.Is(err, report.ErrTooLarge) {
		t.Errorf("with no time: %v", err)
	}
}

func BenchmarkGeoPackage(b *testing.B) {
	data := content(b, `
		CREATE TABLE t (fid INTEGER PRIMARY KEY, geom POINT, name TEXT, size INTEGER);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 50000)
		INSERT INTO t SELECT i, `+blob+`, 'place ' || i, i FROM n`)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if got := formattest.Read(Format{}, data, format.Options{}); len(got.Features) != 50_000 {
			b.Fatal(got.Err)
		}
	}
}
