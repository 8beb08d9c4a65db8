package crs

import (
	"math"
	"os"
	"strings"
	"testing"
)

// A vector is several definitions of one system, and positions that PROJ converted in it.
type vector struct {
	definitions []string
	positions   [][]float64
}

func readVectors(t testing.TB) []vector {
	text, err := os.ReadFile("testdata/proj.txt")
	if err != nil {
		t.Fatal(err)
	}
	vectors := []vector{{}}
	for line := range strings.Lines(string(text)) {
		switch v := &vectors[len(vectors)-1]; {
		case line[0] == '#':
		case line[0] == '\t':
			v.positions = append(v.positions, numbers(line))
		case len(v.positions) == 0:
			v.definitions = append(v.definitions, line)
		default:
			vectors = append(vectors, vector{definitions: []string{line}})
		}
	}
	return vectors
}

func parse(definition string) (*System, error) {
	if strings.ContainsAny(definition, "[(") {
		return ParseWKT(definition)
	}
	return Parse(definition)
}

func must(t testing.TB, definition string) *System {
	t.Helper()
	s, err := parse(definition)
	if err != nil {
		t.Fatalf("%.70s: %v", definition, err)
	}
	return s
}

func TestAgreesWithPROJ(t *testing.T) {
	for _, v := range readVectors(t) {
		for _, definition := range v.definitions {
			s := must(t, definition)
			for _, p := range v.positions {
				lon, lat, err := s.ToWGS84(p[0], p[1])
				off := math.Hypot(math.Remainder(lon-p[2], 360)*math.Cos(lat*degree), lat-p[3]) * degree * wgs84.a
				if err != nil || !(off <= p[4]) {
					t.Errorf("%.70q: %v gives %v, %v, which is %.3f m off: %v", definition, p, lon, lat, off, err)
				}
			}
		}
	}
}

func TestEveryCodeMapsItsOrigin(t *testing.T) {
	for code := range tables().projected {
		s, err := fromCode(code)
		if err == nil {
			_, _, err = s.ToWGS84(s.x0/s.unit, s.y0/s.unit)
		}
		if err != nil {
			t.Errorf("EPSG:%d: %v", code, err)
		}
	}
}

func TestParseSpellings(t *testing.T) {
	for want, spellings := range map[string][]string{
		"EPSG:4326": {"CRS84", "OGC:CRS84", "CRS:84", "WGS84", "urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:OGC::CRS84",
			"http://www.opengis.net/def/crs/OGC/1.3/CRS84", "urn:ogc:def:crs:EPSG::4326", "EPSG:4979"},
		"EPSG:25832": {"25832", " epsg:25832\n", "EPSG::25832", "urn:ogc:def:crs:EPSG:6.6:25832", "urn:x-ogc:def:crs:EPSG:25832",
			"https://www.opengis.net/def/crs/EPSG/0/25832", "http://www.opengis.net/gml/srs/epsg.xml#25832"},
		"ESRI:54009": {"ESRI:54009", "EPSG:54009", "urn:ogc:def:crs:ESRI::54009"},
		"EPSG:3857":  {"EPSG:900913", "ESRI:102100"},
	} {
		for _, spec := range spellings {
			if s := must(t, spec); s.Name != want || s.IsWGS84() != (want == "EPSG:4326") || s.IsProjected() == s.IsWGS84() {
				t.Errorf("%q is %s, IsWGS84 %v; want %s", spec, s.Name, s.IsWGS84(), want)
			}
		}
	}
}

const (
	geographic = `GEOGCS["WGS 84",DATUM["D_WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925]]`
	airy       = `SPHEROID["Airy",6377563.396,299.3249646]`
)

func projected(name, method, rest string) string {
	return `PROJCS["` + name + `",` + geographic + `,PROJECTION["` + method + `"],UNIT["m",1]` + rest + `]`
}

func onDatum(datum string) string { return `GEOGCS["G",DATUM[` + datum + `]]` }

func TestSameSystemInOtherWords(t *testing.T) {
	utm := projected("U", "Transverse_Mercator", `,PARAMETER["Central_Meridian",9],PARAMETER["scale_factor",.9996],PARAMETER["false_easting",5e5]`)
	for code, definitions := range map[string][]string{
		"EPSG:32632": {
			"\ufeff" + strings.ReplaceAll(utm, ",", " ,\r\n  ") + "\x00",
			strings.NewReplacer("[", "(", "]", ")").Replace(strings.ToLower(utm)),
			utm + `,VERTCS["Height",VDATUM["Sea"],UNIT["Foot",0.3048]]`,
			`COMPD_CS["A ""quoted"" name",` + utm + `,VERT_CS["Height"]]`,
		},
		"EPSG:3857": {
			projected("WGS_84_Pseudo_Mercator", "Mercator", ""),
			projected("M", "Mercator_1SP", `,AUTHORITY["EPSG","3857"]`),
			projected("M", "Mercator_1SP", `,EXTENSION["PROJ4","+proj=merc +a=6378137 +b=6378137"]`),
			projected("M", "Mercator_1SP", `,PARAMETER["semi_minor",6378137]`),
			strings.NewReplacer("1984", "1984_Major_Auxiliary_Sphere", "298.257223563", "0").Replace(projected("M", "Mercator", "")),
		},
		"EPSG:3395": {projected("M", "Mercator", "")},
	} {
		wantLon, wantLat, _ := must(t, code).ToWGS84(6e5, 55e5)
		for _, definition := range definitions {
			if lon, lat, err := must(t, definition).ToWGS84(6e5, 55e5); lon != wantLon || lat != wantLat {
				t.Errorf("%s gives %v, %v, %v; %s gives %v, %v", definition, lon, lat, err, code, wantLon, wantLat)
			}
		}
	}
}

// noticesAt returns all that is said about converting positions, given as x, y, x, y and so on.
func noticesAt(t *testing.T, definition string, xy ...float64) string {
	c := Converter{System: must(t, definition)}
	for i := 0; i < len(xy); i += 2 {
		if _, _, err := c.Convert(xy[i], xy[i+1]); err != nil {
			t.Fatal(err)
		}
	}
	return c.Notice + strings.Join(c.Notices(), "\n")
}

func TestAccuracyIsClaimedOnlyInsideARegion(t *testing.T) {
	const unknown = "the accuracy is unknown for 1 of 1 positions"
	for _, c := range []struct {
		code, want string
		xy         []float64
	}{
		{"EPSG:4214", unknown, []float64{114.3, 30.6}},
		{"EPSG:4267", unknown, []float64{-157, 20}},
		{"EPSG:22275", unknown, []float64{50000, 2540000}},
		{"EPSG:5520", unknown, []float64{1560000, 6160000}},
		{"EPSG:5680", unknown, []float64{1560000, 6160000}},
		{"EPSG:4214", "EPSG:15918, good to about 1 m for 1 of 3 positions\ndatum shift: the accuracy is unknown for 2 of 3", []float64{108, 37, 114, 30, 115, 30}},
		{"EPSG:4230", "EPSG:1135, of unknown accuracy", []float64{45, 25}},
		{"EPSG:4265", "among EPSG:1662, 1660, good to about 4 m", []float64{9, 40, 12, 42}},
		{"EPSG:4267", "by transformation EPSG:1173, good to about 10 m", []float64{260, 40}},
		{"EPSG:4720", "EPSG:15876, good to about 2 m", []float64{178, -18, -179, -17}},
	} {
		got := noticesAt(t, c.code, c.xy...)
		if !strings.Contains(got, c.want) || strings.Contains(got, "good to") != strings.Contains(c.want, "good to") {
			t.Errorf("%s at %v: notice %q, want %q", c.code, c.xy, got, c.want)
		}
	}
}

func TestDecoratedWGS84(t *testing.T) {
	for _, name := range []string{"World Geodetic System 1984 [EPSG ID 6326]", "D_WGS_1984_EPSG_6326", "WGS 84 (G1150)", "WGS84"} {
		if s := must(t, strings.Replace(geographic, "D_WGS_1984", name, 1)); !s.IsWGS84() || (s.Notice == "") != (name == "WGS84") {
			t.Errorf("%s: IsWGS84 %v, notice %q", name, s.IsWGS84(), s.Notice)
		}
	}
}

func TestNoticeNamesTheShift(t *testing.T) {
	for definition, want := range map[string]string{
		"EPSG:4277":  "OSGB36 to WGS 84 by transformation EPSG:1314",
		"EPSG:4269":  "NAD83 is taken as WGS 84",
		"ESRI:53009": "is a sphere",
		"EPSG:4087":  "formulas of a sphere",
		onDatum(`"D_OSGB_1936",` + airy + `,TOWGS84[375,-111,431]`):    "TOWGS84 parameters in the definition, [375 -111 431",
		onDatum(`"D_OSGB_1936",` + airy + `,TOWGS84[0,0,0]`):           "EPSG:1314",
		onDatum(`"OSGB 1936 [EPSG ID 6277]",` + airy):                  "EPSG:1314",
		onDatum(`"D_unknown",SPHEROID["GRS80",6378137,298.257222101]`): `"D_unknown" has the ellipsoid of WGS 84`,
	} {
		if got := noticesAt(t, definition, -1, 52); !strings.Contains(got, want) {
			t.Errorf("%s: notice %q, want %q", definition, got, want)
		}
	}
	if s := must(t, geographic); s.Notice != "" || !s.IsWGS84() {
		t.Errorf("WGS 84: notice %q, IsWGS84 %v", s.Notice, s.IsWGS84())
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][2]string{
		{"EPSG:27200", "ogr2ogr -s_srs EPSG:27200"},
		{"UTM", "names no coordinate system"},
		{"EPSG:54042", "ESRI:54042 is not among"},
		{projected("W", "Winkel_Tripel", ""), `"Winkel_Tripel" is not supported`},
		{projected("C", "Cassini", `,PARAMETER["scale_factor",0.9]`), "variant"},
		{onDatum(`"WGS 84 (G1150)",` + airy), "unknown"},
		{projected("T", "Transverse_Mercator", `,PARAMETER["Height",100]`), `"Height" is not supported`},
		{projected("T", "Transverse_Mercator", `,PARAMETER["XY_Plane_Rotation",10]`), "variant"},
		{projected("T", "Transverse_Mercator", `,PARAMETER["scale_factor",0]`), "no map"},
		{projected("T", "Transverse_Mercator", `,PARAMETER["scale_factor",NaN]`), "needs one number"},
		{projected("T", "Transverse_Mercator", `,PARAMETER["scale_factor",1],PARAMETER["scale_factor",2]`), "two values"},
		{projected("T", "Transverse_Mercator", `,AXIS["Y",WEST]`), "runs west"},
		{projected("L", "Lambert_Conformal_Conic", ""), "no map"},
		{projected("M", "Mercator_Auxiliary_Sphere", `,PARAMETER["Auxiliary_Sphere_Type",2]`), "variant"},
		{`PROJCS["T",` + geographic + `,PROJECTION["Mercator"]]`, "no unit"},
		{onDatum(`"D_Atlantis",` + airy), `"D_Atlantis" is unknown`},
		{onDatum(`"D_Atlantis",SPHEROID["GRS80",6378137,298.257222101]`), "unknown"},
		{onDatum(`"D_unknown",` + airy), "unknown"},
		{onDatum(`"D_WGS_1984",` + airy), "not its own"},
		{onDatum(`"D_Moon",SPHEROID["Moon",1737400,0]`), "not the shape of the Earth"},
		{onDatum(`"D",` + airy + `,TOWGS84[1,2]`), "3 or 7"},
		{`LOCAL_CS["Site",UNIT["m",1]]`, "not a plain"},
		{"Projection UTM\nZone 10 (north)", "not a plain"},
		{geographic[:60], "ends early"},
		{strings.Repeat("A[", 100), "too deeply"},
		{strings.Repeat("A[", MaxWKT), "longer"},
	} {
		if _, err := parse(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) || !strings.Contains(err.Error(), "--crs") {
			t.Errorf("%.200s: error %v, want %q and --crs", c[0], err, c[1])
		}
	}
}

func TestEdgesOfTheMap(t *testing.T) {
	for _, c := range []struct {
		code string
		x, y float64
	}{
		{"EPSG:32632", 5e7, 0}, {"EPSG:32632", 5e5, 5e7}, {"EPSG:32632", math.NaN(), 0}, {"EPSG:3035", 2e7, 0}, {"EPSG:5070", 0, 3e7},
		{"EPSG:2154", 7e5, 3e7}, {"EPSG:3857", 1e9, 0}, {"EPSG:3857", 0, math.Inf(1)}, {"EPSG:3031", 0, -1e300}, {"EPSG:4277", 4e5, 3e5},
		{"ESRI:54009", 17e6, 8e6}, {"ESRI:54030", 17e6, 8e6}, {"EPSG:8857", 17e6, 8e6}, {"EPSG:8857", 0, 9e6}, {"ESRI:54030", 0, 9e6},
		{"EPSG:6933", 0, 8e6}, {"EPSG:4087", 0, 11e6}, {"EPSG:3068", 3e6, 0}, {"EPSG:5880", 5e7, 1e7},
	} {
		if lon, lat, err := must(t, c.code).ToWGS84(c.x, c.y); err == nil {
			t.Errorf("%v is placed at %v, %v", c, lon, lat)
		}
	}
	for _, side := range []float64{-1, 1} {
		if lon, _, err := must(t, "EPSG:3857").ToWGS84(side*20037508.35, 0); lon != side*180 {
			t.Errorf("the edge of Web Mercator is at %v, %v; want %v", lon, err, side*180)
		}
	}
}

func FuzzWKT(f *testing.F) {
	for _, v := range readVectors(f) {
		for _, definition := range v.definitions {
			f.Add(definition, v.positions[0][0], v.positions[0][1])
		}
	}
	f.Fuzz(func(t *testing.T, definition string, x, y float64) {
		s, err := parse(definition)
		if err != nil || s.IsWGS84() {
			return
		}
		if lon, lat, err := s.ToWGS84(x, y); err == nil && !(math.Abs(lon) <= 1500 && math.Abs(lat) <= 90) {
			t.Errorf("placed at %v, %v", lon, lat)
		}
	})
}

func BenchmarkToWGS84(b *testing.B) {
	for _, code := range []string{"EPSG:32632", "EPSG:3857", "EPSG:26986", "EPSG:5070", "EPSG:27700"} {
		s := must(b, code)
		b.Run(code, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := s.ToWGS84(412345, 987654); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
