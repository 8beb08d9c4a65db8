package ingest

import (
	"errors"
	"strings"
	"testing"
)

const utm31 = `PROJCS["UTM 31N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],
PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000],PARAMETER["False_Northing",0],PARAMETER["Central_Meridian",3],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0],UNIT["Meter",1]]`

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

func TestRefuseSystems(t *testing.T) {
	for _, c := range [][3]string{
		{collection(withCRS("EPSG:32631", origin), cafe), "", "some features are in"},
		{withCRS("EPSG:32631", collection(origin)) + collection(origin), "", "some features are in"},
		{collection(origin) + withCRS("EPSG:32631", collection(origin)), "", "some features are in"},
		{`{"crs":{"type":"link","properties":{"href":"data.crs"}},` + origin[1:], "", `"crs" member.*--crs`},
		{withCRS("EPSG:32631", cafe), "", "looks like degrees"},
		{withGeometry("LineString", "[[500000,0],[900000,0]]"), "EPSG:32660", "^feature 1: .*antimeridian"},
		{origin, "EPSG:4277", "^feature 1: .*--crs"},
		{cafe, "utm", "^--crs"},
	} {
		if _, err := Read(strings.NewReader(c[0]), Options{CRS: c[1]}); !errors.Is(err, ErrInvalid) || !matches(c[2], err.Error()) {
			t.Errorf("%s: got %v, want /%s/", c[0], err, c[2])
		}
	}
}
