package ingest

import (
	"encoding/binary"
	"math"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// shapeFiles returns a .shp and a .shx with one shape of one part. The numbers follow the table of parts.
func shapeFiles(kind byte, points uint32, numbers ...float64) (shp, shx string) {
	const multiPatch, triangleFan = 31, 1
	record := make([]byte, 48)
	record[0] = kind
	binary.LittleEndian.PutUint32(record[36:], 1)
	binary.LittleEndian.PutUint32(record[40:], points)
	if kind == multiPatch {
		record = binary.LittleEndian.AppendUint32(record, triangleFan)
	}
	for _, v := range numbers {
		record = binary.LittleEndian.AppendUint64(record, math.Float64bits(v))
	}
	file := func(first uint32, content []byte) string {
		b := []byte(pointFile(0, 0)[:108])
		b[32] = kind
		binary.BigEndian.PutUint32(b[24:], uint32(len(b)+len(content))/2)
		binary.BigEndian.PutUint32(b[100:], first)
		binary.BigEndian.PutUint32(b[104:], uint32(len(record))/2)
		return string(b) + string(content)
	}
	return file(1, record), file(50, nil)
}

func TestAdviceRunsAsPrinted(t *testing.T) {
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		t.Skip("ogr2ogr is not installed")
	}
	const (
		topology = `{"type":"Topology","arcs":[],"objects":{"a":{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,2]}]},` +
			`"b":{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[3,4]}]}}}`
		esri = `{"geometryType":"esriGeometryPoint","spatialReference":{"wkid":4326},"fields":[],"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}`
	)
	sinusoidal := strings.Replace(laeaOnEquator, "Lambert_Azimuthal_Equal_Area", "Sinusoidal", 1)
	pointIndex := shp[:24] + "\x00\x00\x00\x36" + shp[28:100] + "\x00\x00\x00\x32\x00\x00\x00\x0a"
	patch, patchIndex := shapeFiles(31, 3, 1, 2, 2, 2, 1, 3, 5, 5, 5, 5, 5) // x and y, the range of z, z
	line, lineIndex := shapeFiles(3, 2, 170, 0, -170, 0)
	command := regexp.MustCompile(`ogr2ogr .*?((?:out|converted)\.\w+) .*`)
	for _, c := range []struct{ name, content, want string }{
		{"my $towns.json", topology, `\[1,2\].*\n.*\[3,4\]`},
		{"out.geojson", esri, `\[1,2\]`},
		{"-swapped.json.gz", gzipped(withGeometry("Point", "[37,-122]")), `\[-122,37\]`},
		{"it's.zip", zipped("a b/c.json", withGeometry("LineString", "[[170,0],[-170,0]]")), `MultiLineString`},
		{"download", zipped("New Zealand.json", withCRS("EPSG:27200", withGeometry("Point", "[2510000,6023150]"))), `\[173\.0.*,-40\.99`},
		{"outer.zip", zipped("in ner.zip", zipped("a.shp", pointFile(111319.49, 0), "a.shx", pointIndex, "a.dbf", dbf, "a.prj", sinusoidal)), `\[(1|0\.9999\d*),0\]`},
		{"no prj.zip", zipped("a.shp", line, "a.shx", lineIndex, "a.dbf", dbf), `MultiLineString`},
		{"patch.zip", zipped("a.shp", patch, "a.shx", patchIndex, "a.dbf", tableFile("Café"), "a.cpg", "UTF-8"), `Café.*\[1,2,5\].*Polygon`},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			if err := os.WriteFile(c.name, []byte(c.content), 0o600); err != nil {
				t.Fatal(err)
			}
			layer, err := ReadFile(c.name, Options{})
			var said string
			if err != nil {
				said = err.Error()
			} else {
				said = strings.Join(layer.Notices, "\n")
			}
			advice := command.FindStringSubmatch(said)
			if advice == nil || advice[1] == c.name {
				t.Fatalf("want a command that writes a new file: %s", said)
			}
			if out, err := exec.Command("sh", "-c", advice[0]).CombinedOutput(); err != nil {
				t.Fatalf("%s: %v: %s", advice[0], err, out)
			}
			layer, err = ReadFile(advice[1], Options{})
			if err != nil {
				t.Fatalf("after %s: %v", advice[0], err)
			}
			if got := describe(t, layer); !matches(c.want, got) {
				t.Errorf("after %s: got %s, want /%s/", advice[0], got, c.want)
			}
		})
	}
}

func TestAdviceWithoutAPath(t *testing.T) {
	const esri = `{"attributes":{}}`
	for content, want := range map[string]string{
		esri:                          "out.geojson FILE",
		gzipped(esri):                 "out.geojson /vsigzip/FILE",
		zipped("a.json", esri):        "out.geojson '/vsizip/{FILE}/a.json'",
		zipped("a\x1b[2J.json", esri): "out.geojson FILE",
	} {
		if _, err := Read(strings.NewReader(content), Options{}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want it to end in %s", err, want)
		}
	}
}

func TestAdviceNamesTheGeometryOfCSV(t *testing.T) {
	const want = `-oo 'GEOM_POSSIBLE_NAMES=the shape' -oo KEEP_GEOM_COLUMNS=NO out.geojson FILE`
	layer, err := Read(strings.NewReader("n;the shape\n1;LINESTRING (179 0,-179 1)\n"), Options{})
	if err != nil || !matches(want, strings.Join(layer.Notices, "\n")) {
		t.Errorf("got %+v, %v; want /%s/", layer, err, want)
	}
}
