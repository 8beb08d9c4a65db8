package ingest

import (
	"bytes"
	stdcsv "encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	depots     = "name,lon,lat,zip,depth\n\"Müller, Café\",1,2,01067,12.5\n"
	depotsRead = `1 {"depth":12.5,"lat":2,"lon":1,"name":"Müller, Café","zip":"01067"} ` + point
	xyRead     = `1 {"x":1,"y":2} ` + point
)

// column returns a case of one column, with cells and the JSON that each gives in turn.
func column(name, notice string, options Options, pairs ...string) readCase {
	c := readCase{name: name, in: "WKT;a\n", notice: notice, options: options}
	var want []string
	for i := 0; i < len(pairs); i += 2 {
		c.in += "POINT (1 2);" + pairs[i] + "\n"
		want = append(want, fmt.Sprintf(`%d {"a":%s} %s`, i/2+1, pairs[i+1], point))
	}
	c.want = strings.Join(want, "\n")
	return c
}

var readableCSV = []readCase{
	{name: "plain", in: depots, want: depotsRead},
	{name: "Excel", in: byteOrderMark + strings.ReplaceAll(depots, "\n", "\r\n"), want: depotsRead},
	{name: "old Mac", in: strings.ReplaceAll(depots, "\n", "\r"), want: depotsRead},
	{name: "German", in: encoded(charmap.Windows1252, "name;lon;lat;zip;depth\nMüller, Café;1,0;2;01067;12,5"), want: depotsRead, notice: "windows-1252"},
	{name: "UTF-16", in: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "x\ty\n1\t2\n"), want: xyRead},
	{name: "stated separator", in: "sep=!\r\nx!y\n1!2\n", want: xyRead},
	{name: "spaces", in: "x   y\n 1  2\n", want: xyRead},
	{name: "title and empty rows", in: "Depots; 2024,,,,\n,,,,\n" + depots + ",,,,\n\n\x1a", want: depotsRead, notice: "line 3.*Depots"},
	{name: "title like a header", in: "Geometry,,,\n,,,\nname,x,y\n", notice: "line 3"},
	{name: "gzipped", in: gzipped(depots), want: depotsRead},
	{name: "zipped text", in: zipped("a.TXT", depots), want: depotsRead},
	{name: "zipped with notes", in: zipped("readme.txt", "Hello", "meta.json", `{"a":1}`, "a.csv", depots), want: depotsRead},
	{name: "beside GeoJSON", in: zipped("a.csv", depots, "b.geojson", cafe), want: cafeRead, notice: `not "a.csv"`},
	{name: "chosen beside GeoJSON", in: zipped("a.csv", depots, "b.geojson", cafe), options: Options{Member: "a"}, want: depotsRead},
	{name: "latitude first", in: " Latitude (°) ,decimalLongitude\n2,1\n", want: `1 {"Latitude (°)":2,"decimalLongitude":1} ` + point},
	{name: "plain pair first", in: "to_lon,to_lat,lon,lat\n3,4,1,2\n", want: `1 {"lat":2,"lon":1,"to_lat":4,"to_lon":3} ` + point, notice: `--x-property "lon"`},
	{name: "named", in: "x,y\n2,1\n", options: Options{XProperty: "Y", YProperty: "x"}, want: `1 {"x":2,"y":1} ` + point},
	{name: "three decimals", in: "x;y\n1,000;2,000\n", want: xyRead},
	{name: "metres", in: "x;y\n500.000,0;0\n", options: Options{CRS: "EPSG:32631"}, want: `1 {"x":500000,"y":0} ` + geometry("Point", "[3,0]"), notice: "thousands"},
	{name: "hemispheres", in: "x,y\n1.5 W,S 2°30'36\"\n", want: `1 {"x":"1.5 W","y":"S 2°30'36\""} ` + geometry("Point", "[-1.5,-2.51]")},
	{name: "no coordinates", in: "x,y,a\nNA,,b\n1,,b\n1,2,b", want: `1 {"a":"b","x":null,"y":null} null` + "\n" + `2 {"a":"b","x":1,"y":null} null` + "\n" + `3 {"a":"b","x":1,"y":2} ` + point, notice: "without coordinates(?s).*only one"},
	{name: "origin", in: "x,y\n0,0\n", want: `1 {"x":0,"y":0} ` + geometry("Point", "[0,0]"), notice: "0, 0"},
	{name: "odd names", in: "x,y,a,a,,\n1,2,3,4,5,\n", want: `1 {"a":3,"a_2":4,"field_5":5,"x":1,"y":2} ` + point, notice: "field_5(?s).*a_2"},
	{name: "separator at the end", in: "x,y\n1,2,\n", want: xyRead},
	{name: "WKT alone", in: "outline\nLINESTRING Z (1 2 3, 4 5 6)\n", want: "1 {} " + geometry("LineString", "[[1,2,3],[4,5,6]]")},
	{name: "extended WKT", in: "geom,a\nSRID=32631;POINT(500000 0),1\n", want: `1 {"a":1} ` + geometry("Point", "[3,0]")},
	{name: ".prj", in: zipped("d/a.csv", "WKT\nPOINT (500000 0)\n", "d/a.prj", "EPSG:32631"), want: "1 {} " + geometry("Point", "[3,0]"), notice: `"d/a.prj"`},
	{name: ".prj of WGS 84", in: zipped("a.csv", "x;y\n1,000;2,000\n", "a.prj", "EPSG:4326"), want: xyRead},
	{name: ".prj of a shapefile", in: zipped("a.csv", depots, "a.shp", shp, "a.prj", "EPSG:4230"), options: Options{Member: "a.csv"}, want: depotsRead},
	{name: ".prj overridden", in: zipped("a.csv", depots, "a.prj", "broken["), options: Options{CRS: "EPSG:4326"}, want: depotsRead},
	{name: "no hemisphere", in: "x,y,EW\n1,2,300\n", want: `1 {"EW":300,"x":1,"y":2} ` + point},
	{name: "flags unused", in: cafe, options: Options{GeometryProperty: "a"}, want: cafeRead, notice: "not used"},
	column("codes", "", Options{}, "1", `"1"`, "01", `"01"`),
	column("telephones", "", Options{}, "+4930123", `"+4930123"`),
	column("no exponent", "", Options{}, "12E3", `"12E3"`),
	column("exponents", "", Options{}, "1e-3", "0.001", "−2.5E3", "-2500"),
	column("long integers", "64-bit", Options{}, "1", `"1"`, "9007199254740993", `"9007199254740993"`),
	column("overflow", "64-bit", Options{}, "1e+999", `"1e+999"`),
	column("missing numbers", `"NA"`, Options{}, "1", "1", "NA", "null", "", "null"),
	column("missing dates", `"NA".*null`, Options{}, "2024-05-01", `"2024-05-01"`, "NA", "null", "2024/05/01 10:00+02", `"2024/05/01 10:00+02"`),
	column("local dates", `text to filters.*line 2 has "01.05.2024"`, Options{}, "01.05.2024", `"01.05.2024"`, "5/13/24 9:00", `"5/13/24 9:00"`),
	column("dates among text", "", Options{}, "2024-05-01", `"2024-05-01"`, "soon", `"soon"`, "NA", `"NA"`),
	column("Namibia", "", Options{}, "ZA", `"ZA"`, "NA", `"NA"`),
	column("a stray word", `line 4 has "x"`, Options{}, "1", `"1"`, "2", `"2"`, "x", `"x"`),
	column("truth", "", Options{}, "TRUE", "true", "false", "false"),
	column("thousands", "thousands", Options{}, "1,234", "1234", "1,234.5", "1234.5"),
	column("stated comma", "", Options{Decimal: "comma"}, "1,234", "1.234"),
	column("stated point", "thousands", Options{Decimal: "point"}, "1,234", "1234"),
	column("both marks", "is text", Options{}, "1,5", `"1,5"`, "1.5", `"1.5"`),
	column("rounded by a spreadsheet", `lost digits: line 3 has "1,23457E\+15"`, Options{}, "12", "12", "1,23457E+15", "1234570000000000"),
	column("rounded among codes", "lost digits", Options{}, "012", `"012"`, "4E+12", `"4E+12"`),
	column("large measures", "", Options{}, "1.5E+10", "15000000000", "1.2345678E+15", "1234567800000000", "1.5e+15", "1500000000000000", "1.50E+15", "1500000000000000"),
	column("formulas", `formulas.*line 2 has ="01067"`, Options{}, `="01067"`, `"01067"`, `"=""10115"""`, `"10115"`, `=""`, "null", "7", `"7"`),
	column("a formula is text", "formulas", Options{}, `="10115"`, `"10115"`),
	column("other formulas", "", Options{}, `="a"&"b"`, `"=\"a\"&\"b\""`, "=1+2", `"=1+2"`, `="`, `"=\""`),
	{name: "all formulas", in: `="x",="y"` + "\n" + `="1",="2"`, want: `1 {"x":"1","y":"2"} ` + point, notice: "formulas"},
	column("quotes", "", Options{}, `5" pipe`, `"5\" pipe"`, "\" a\r\n\"\"b\"", `" a\n\"b"`),
}

func TestReadCSV(t *testing.T) {
	for _, c := range readableCSV {
		t.Run(c.name, c.run)
	}
}

// A refusal is input whose error must match a pattern.
type refusal struct {
	in, want string
	options  Options
}

func checkRefusals(t *testing.T, refusals []refusal) {
	t.Helper()
	for _, c := range refusals {
		_, err := Read(strings.NewReader(c.in), c.options)
		if !errors.Is(err, ErrInvalid) || !matches(c.want, err.Error()) || errors.Is(err, ErrTooLarge) != strings.Contains(c.want, "too large") {
			t.Errorf("%.200q: got %v, want /%s/", c.in, err, c.want)
		}
	}
}

var unreadableCSV = []refusal{
	{in: "name,depth\na,1\n", want: `"name", "depth".*--x-property`},
	{in: "x,y,lon,lat\n1,2,3,4\n", want: `--x-property "lon" --y-property "lat", or with --x-property "x"`},
	{in: "x,y,g\n1,2,POINT (3 4)\n", want: `--geometry-property "g"`},
	{in: "lat_deg,lat_min,lon_deg,lon_min\n1,30,2,30\n", want: `"lat_min" may hold a part`},
	{in: "lon,LonDir,lat\n1,W,2\n", want: `"LonDir" may hold a part.*--x-property "lon"`},
	{in: zipped("a.csv", depots, "a.PRJ", "broken["), want: `"a.PRJ".*--crs`},
	{in: "Lat,NS,Long,EW\n33.5,S,70.6,W\n", want: `"NS" may hold a part`},
	{in: "LATITUDE,LONGITUDE,E/W\n33.5,70.6,W\n", want: `"E/W" may hold a part`},
	{in: "x,y,y\n1,2,3\n", want: "same name"},
	{in: "x,y,a;x;y\n1,2,3;4;5\n", want: "--separator"},
	{in: "x;y;a\n1;2;1.234\n", want: `line 2: "1.234".*--decimal`},
	{in: "x,y,a\n1.5,2,\"1,234\"\n", want: "--decimal"},
	{in: "x;y\n500.000;0\n", options: Options{CRS: "EPSG:32631"}, want: "--decimal"},
	{in: "x;y\n1,5;2.5\n", want: "line 2.*decimal mark"},
	{in: "lon,lat\n37.7,-122.4\n", want: `--x-property "lat" --y-property "lon"`},
	{in: "x,y\n500000,5500000\n", want: "line 2.*--crs"},
	{in: "x,y\n1N,2E\n", want: "other axis"},
	{in: "x,y\n-1W,2\n", want: "two signs"},
	{in: "x,y\n1°61',2\n", want: "not a coordinate"},
	{in: "x,y\n1,2\n\"\n\",\nnear,2\n", want: `line 5: "near"`},
	{in: "a,x,y,b\n1,2,3\n", want: "line 2: the row has only 3"},
	{in: "x,y\n1,5,2,5\n", want: "line 2: the row has 4 cells"},
	{in: "a,x,y,b\na,1,2,\na,3,1,2,\n", want: "line 3: the row has 5 cells"},
	{in: "x,y,a\n1,2,\"b\n1,2,c\n", want: "line 2.*never closed"},
	{in: "x,y,a\n1,2,\"b\n1,2,\"c\"\n", want: "line 2.*closing quote"},
	{in: "x,y,a\n1,2,éé\xe9.\n", want: "line 2.*--encoding"},
	{in: "WKT\n\"CIRCULARSTRING (0 0,1 1,2 0)\"\n", want: "curves"},
	{in: "WKT\n" + strings.Repeat("GEOMETRYCOLLECTION(", 100), want: "nested"},
	{in: "g\nSRID=4326;POINT(1 2)\nSRID=3857;POINT(1 2)\n", want: "line 3.*SRID"},
	{in: depots, options: Options{XProperty: "a", YProperty: "b"}, want: `both "a" and "b"`},
	{in: depots, options: Options{XProperty: "lon"}, want: "together"},
	{in: depots, options: Options{Separator: "ab"}, want: "--separator"},
	{in: depots, options: Options{Decimal: "x"}, want: "--decimal"},
	{in: depots, options: Options{Limits: Limits{FeatureBytes: 20}}, want: "too large"},
	{in: "x,y\n" + strings.Repeat(",", 20_000), want: "too large"},
	{in: "x,y," + strings.Repeat("a", 1<<20) + strings.Repeat("\n1,2,", 1000), want: "too large.*names"},
	{in: zipped("[Content_Types].xml", "", "xl/workbook.xml", ""), want: "save it as CSV"},
	{in: zipped("mimetype", "", "content.xml", ""), want: "save it as CSV"},
	{in: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", want: "save it as CSV"},
}

func TestRefuseCSV(t *testing.T) { checkRefusals(t, unreadableCSV) }

func TestCellsComeBackAsTheyWereWritten(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{`"`, ",", ";", "\t", "|", "\n", " ", "é", "b", "1"}
	for range 100 {
		var file bytes.Buffer
		w := stdcsv.NewWriter(&file)
		w.Comma = rune(",;\t|"[rng.IntN(4)])
		rows := [][]string{{"a", "x", "y"}}
		for range 1 + rng.IntN(5) {
			cell := ""
			for range rng.IntN(6) {
				cell += pieces[rng.IntN(len(pieces))]
			}
			rows = append(rows, []string{cell + "z", "1", "2"})
		}
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		layer, err := Read(bytes.NewReader(file.Bytes()), Options{})
		if err != nil || len(layer.Features) != len(rows)-1 {
			t.Fatalf("%q: %+v, %v", &file, layer, err)
		}
		for i, f := range layer.Features {
			var got struct{ A string }
			if err := json.Unmarshal(f.Properties, &got); err != nil || got.A != rows[i+1][0] {
				t.Fatalf("%q: row %d is %s, %v", &file, i+1, f.Properties, err)
			}
		}
	}
}

func TestIDProperty(t *testing.T) {
	byA := Options{IDProperty: "a"}
	readCase{in: "x,y,a\n1,2,07\n", options: byA, want: `"07" {"a":"07","x":1,"y":2} ` + point}.run(t)
	readCase{in: withMembers(`"id":1,"properties":{"a":5}`), options: byA, want: `5 {"a":5} null`, notice: "replaced"}.run(t)
	checkRefusals(t, []refusal{
		{"x,y,a\n1,2,7\n1,2,8\n1,2,7\n", "features 1 and 3", byA},
		{"x,y,a\n1,2,7\n1,2,\n", "feature 2 is null", byA},
		{withMembers(`"properties":{"a":5}`, `"properties":null`), "feature 2 is missing", byA},
		{"x,y,A\n1,2,7\n", `the first has "A", "x"`, byA},
	})
}

// fuzzFormat checks that any input gives valid features or is called invalid.
func fuzzFormat(f *testing.F, cases []readCase, refusals []refusal) {
	for _, c := range cases {
		f.Add([]byte(c.in))
	}
	for _, c := range refusals {
		f.Add([]byte(c.in[:min(len(c.in), 1000)]))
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

func FuzzCSV(f *testing.F) { fuzzFormat(f, readableCSV, unreadableCSV) }
