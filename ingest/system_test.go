package ingest

import (
	"errors"
	"strings"
	"testing"
)

const utm31 = `PROJCS["UTM 31N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],
PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000],PARAMETER["False_Northing",0],PARAMETER["Central_Meridian",3],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0],UNIT["Meter",1]]`

const laeaOnEquator = `PROJCS["L",GEOGCS["G",DATUM["WGS_1984",SPHEROID["S",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],
PROJECTION["Lambert_Azimuthal_Equal_Area"],UNIT["m",1]]`

// origin is where the central meridian of a UTM zone meets the equator, 12 m up.
var origin = `{"geometry":` + geometry("Point", "[500000,0,12]") + "}"

func TestReprojectGeoJSON(t *testing.T) {
	want := "1 null " + geometry("Point", "[3,0,12]")
	for _, c := range []readCase{
		{name: "after the features", in: withCRS("urn:ogc:def:crs:EPSG::32631", collection(origin)), want: want},
		{name: "by code", in: `{"crs":{"type":"EPSG","properties":{"code":32631}},` + collection(origin)[1:], want: want},
		{name: "on the feature", in: withCRS("EPSG:3857", collection(withCRS("EPSG:32631", origin))), want: want},
		{name: "on the geometry", in: `{"geometry":` + withCRS("EPSG:32631", geometry("Point", "[500000,0,12]")) + "}", want: want},
		{name: "option wins", in: withCRS("nonsense", collection(origin)), options: Options{CRS: "EPSG:32631"}, want: want},
		{name: "option as text", in: origin, options: Options{CRS: byteOrderMark + utm31}, want: want},
		{name: "datum notice", in: withCRS("EPSG:25831", origin), want: want, notice: "ETRS89"},
		{name: "points on both sides", in: withCRS("EPSG:3857", withGeometry("MultiPoint", "[[20037508.342789244,0],[-20037508.342789244,0]]")),
			want: "1 null " + geometry("MultiPoint", "[[180,0],[-180,0]]")},
	} {
		t.Run(c.name, c.run)
	}
}

func TestWrapAndCut(t *testing.T) {
	shape := func(name, kind, coordinates, wantKind, want, notice string) readCase {
		return readCase{name: name, in: withGeometry(kind, coordinates), want: "1 null " + geometry(wantKind, want), notice: notice}
	}
	same := func(name, coordinates string) readCase {
		return shape(name, "Polygon", coordinates, "Polygon", coordinates, "")
	}
	in := func(code string, c readCase) readCase {
		c.options.CRS = code
		return c
	}
	for _, c := range []readCase{
		same("the world", "[[[-180,-90],[-180,90],[180,90],[180,-90],[-180,-90]]]"),
		same("Antarctica", "[[[180,-84.71],[180,-90],[-180,-90],[-180,-84.71],[-60,-63.123456789012344],[100,-66],[180,-84.71]]]"),
		shape("points", "MultiPoint", "[[359.9,1,2,3],[180,0],[360,0],[181,0],[]]", "MultiPoint", "[[-0.1,1,2,3],[180,0],[0,0],[-179,0],[]]", "wrapped"),
		shape("moved whole", "Polygon", "[[[180,0],[180,1],[200,1,7,8],[180,0]],[]]", "Polygon", "[[[-180,0],[-180,1],[-160,1,7,8],[-180,0]],[]]", "wrapped[^\n]*$"),
		shape("line", "LineString", "[[170,0,10],[190,10,30],[180,20,0],[170,20,0]]",
			"MultiLineString", "[[[170,0,10],[180,5,20]],[[-180,5,20],[-170,10,30],[-180,20,0]],[[180,20,0],[170,20,0]]]", "was cut"),
		shape("measures", "LineString", "[[170,0,1,5],[190,0,1,6]]", "MultiLineString", "[[[170,0,1],[180,0,1]],[[-180,0,1],[-170,0,1]]]", "lost its measures"),
		shape("across Greenwich", "LineString", "[[359,50],[1,51]]", "LineString", "[[-1,50],[1,51]]", "short way"),
		shape("nearly all the way round", "LineString", "[[10,5],[350,5]]", "MultiLineString", "[[[10,5],[180,5]],[[-180,5],[-10,5]]]", "long way"),
		shape("holes", "Polygon", "[[[170,0],[190,0],[190,9],[170,9],[170,0]],[[178,4],[182,4],[182,5],[178,5],[178,4]],[[185,1],[186,1],[186,2],[185,1]]]", "MultiPolygon",
			"[[[[180,9],[170,9],[170,0],[180,0],[180,4],[178,4],[178,5],[180,5],[180,9]]],"+
				"[[[-180,0],[-170,0],[-170,9],[-180,9],[-180,5],[-178,5],[-178,4],[-180,4],[-180,0]],[[-175,1],[-174,2],[-174,1],[-175,1]]]]", "was cut"),
		in("EPSG:32660", shape("projected", "LineString", "[[500000,0],[900000,0]]", "MultiLineString", "[[[177,0],[180,0]],[[-180,0],[-179.407672797,0]]]", "^feature 1: a shape that crosses")),
		{name: "in a collection", in: `{"type":"GeometryCollection","geometries":[` + geometry("LineString", "[[179,0],[181,0]]") + "," + point + "]}", notice: "was cut",
			want: `1 {} {"geometries":[` + geometry("MultiLineString", "[[[179,0],[180,0]],[[-180,0],[-179,0]]]") + "," + point + `],"type":"GeometryCollection"}`},
	} {
		t.Run(c.name, c.run)
	}
}

func TestRefuseSystems(t *testing.T) {
	for _, c := range [][3]string{
		{collection(withCRS("EPSG:32631", origin), cafe), "", "some features are in"},
		{withCRS("EPSG:32631", collection(origin)) + collection(origin), "", "some features are in"},
		{collection(origin) + withCRS("EPSG:32631", collection(origin)), "", "some features are in"},
		{`{"crs":{"type":"link","properties":{"href":"data.crs"}},` + origin[1:], "", `"crs" member.*--crs`},
		{withCRS("EPSG:32631", cafe), "", "looks like degrees"},
		{withCRS("EPSG:32631", withGeometry("Point", "[200,20]")), "", "looks like degrees"},
		{withGeometry("Polygon", "[[[-8e6,-9e6],[8e6,-9e6],[8e6,9.5e6],[-8e6,9.5e6],[-8e6,-9e6]]]"), laeaOnEquator, "^feature 1: .*both poles"},
		{origin, "EPSG:4277", "^feature 1: .*--crs"},
		{cafe, "utm", "^--crs"},
	} {
		if _, err := Read(strings.NewReader(c[0]), Options{CRS: c[1]}); !errors.Is(err, ErrInvalid) || !matches(c[2], err.Error()) {
			t.Errorf("%s: got %v, want /%s/", c[0], err, c[2])
		}
	}
}
