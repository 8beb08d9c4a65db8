package crs

import (
	"math"
	"strings"
	"testing"
)

const (
	airyJSON = `{"name": "mine", "datum": {"name": "Mine", "ellipsoid": {"semi_major_axis": 6377563.396, "inverse_flattening": 299.3249646}}}`
	wgsJSON  = `{"type": "GeographicCRS", "name": "WGS 84", "datum_ensemble": {"name": "World Geodetic System 1984 ensemble",
		"ellipsoid": {"semi_major_axis": {"value": 6378.137, "unit": {"conversion_factor": 1000}}, "semi_minor_axis": 6356752.314245179}},
		"coordinate_system": {"subtype": "ellipsoidal", "axis": [{"direction": "north", "unit": "degree"}, {"direction": "east", "unit": "degree"}]}}`
	utmJSON = `{"type": "ProjectedCRS", "name": "mine", "base_crs": ` + wgsJSON + `, "conversion": {"method": {"name": "Transverse Mercator"}, "parameters": [
		{"name": "Longitude of natural origin", "value": 10, "unit": {"name": "grad", "conversion_factor": 0.015707963267949}},
		{"name": "Scale factor at natural origin", "value": 0.9996, "unit": "unity"},
		{"name": "False easting", "value": 500000, "unit": "metre"}]},
		"coordinate_system": {"subtype": "Cartesian", "axis": [{"direction": "east", "unit": "metre"}, {"direction": "north", "unit": "metre"}]}}`
	airyWKT = `GEOGCS["mine",DATUM["Mine",SPHEROID["Airy",6377563.396,299.3249646]`
)

var boundJSON = `{"type": "BoundCRS", "source_crs": {"type": "GeographicCRS", ` + airyJSON[1:] + `, "target_crs": ` + wgsJSON + `,
	"transformation": {"method": {"name": "Coordinate Frame rotation (geog2D domain)"}, "parameters": [
		{"name": "X-axis translation", "value": 446, "unit": "metre"},
		{"name": "Z-axis rotation", "value": -2, "unit": {"conversion_factor": 4.84813681109536e-06}},
		{"name": "Scale difference", "value": -20, "unit": {"conversion_factor": 1e-06}}]}}`

const (
	boundWKT = `BOUNDCRS[SOURCECRS[` + airyWKT + `]]],TARGETCRS[GEOGCRS["WGS 84"]],ABRIDGEDTRANSFORMATION["a",METHOD["Position Vector transformation"],
		PARAMETER["X-axis translation",446],PARAMETER["Z-axis rotation",2],PARAMETER["Scale difference",0.99998]]]`
	shiftedWKT = airyWKT + `,TOWGS84[446,0,0,0,0,2,-20]]]`
)

func TestDeclaredSystems(t *testing.T) {
	for _, c := range []struct{ code, definition, same string }{
		{"EPSG:32632", "not read", "EPSG:32632"},
		{"", "EPSG:32632", "EPSG:32632"},
		{"MINE:1", utmJSON, "EPSG:32632"},
		{"", wgsJSON, "EPSG:4326"},
		{"", `{"type": "ProjectedCRS", "id": {"authority": "EPSG", "code": 27700}}`, "EPSG:27700"},
		{"", `{"type": "GeographicCRS", "ids": [{"authority": "OGC", "code": "CRS84"}]}`, "EPSG:4326"},
		{"", `{"id": {"authority": "EPSG", "code": 4326}, ` + utmJSON[1:], "EPSG:32632"},
		{"", `{"type": "CompoundCRS", "components": [` + utmJSON + `, {"type": "VerticalCRS"}]}`, "EPSG:32632"},
		{"", `COMPOUNDCRS["a",PROJCRS["b ""c""",ID["EPSG",27700]],VERTCRS["d"]]`, "EPSG:27700"},
		{"", boundJSON, shiftedWKT},
		{"", boundWKT, shiftedWKT},
	} {
		got, err := Declared(c.code, c.definition)
		if err != nil {
			t.Errorf("%.60s: %v", c.definition, err)
			continue
		}
		want, err := Parse(c.same)
		if err != nil {
			want, _ = ParseWKT(c.same)
		}
		x, y := 2.0, 52.0
		if want.IsProjected() {
			x, y = 450_000, 300_000
		}
		lon, lat, err := got.ToWGS84(x, y)
		wantLon, wantLat, _ := want.ToWGS84(x, y)
		if err != nil || math.Hypot(lon-wantLon, lat-wantLat) > 2e-9 {
			t.Errorf("%.60s: got %v, %v, %v; want %v, %v", c.definition, lon, lat, err, wantLon, wantLat)
		}
	}
}

func TestDeclaredSystemsThatAreRefused(t *testing.T) {
	for definition, want := range map[string]string{
		`{"type": "EngineeringCRS"}`: "ENGINEERINGCRS",
		`{"type": `:                  "not PROJJSON",
		strings.Replace(utmJSON, "Transverse Mercator", "Bonne", 1):                "Bonne",
		strings.Replace(utmJSON, `500000, "unit": "metre"`, `1, "unit": "rod"`, 1): "rod",
		strings.Replace(utmJSON, "500000", `"500000"`, 1):                          "needs one number",
		strings.Replace(wgsJSON, "ellipsoidal", "Cartesian", 1):                    "not a plain",
		strings.Replace(boundJSON, "Coordinate Frame rotation", "NTv2", 1):         `"Mine" is unknown`,
		strings.Replace(boundWKT, `GEOGCRS["WGS 84"]`, `GEOGCRS["ED50"]`, 1):       `"Mine" is unknown`,
	} {
		if _, err := Declared("", definition); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", definition, err, want)
		}
	}
}

func FuzzDeclared(f *testing.F) {
	for _, definition := range []string{utmJSON, boundJSON, boundWKT} {
		f.Add(definition)
	}
	f.Fuzz(func(t *testing.T, definition string) {
		system, err := Declared("", definition)
		if err != nil || system.IsWGS84() {
			return
		}
		if lon, lat, err := system.ToWGS84(10, 20); err == nil && !(math.Abs(lon) <= 360 && math.Abs(lat) <= 90) {
			t.Errorf("got %v, %v", lon, lat)
		}
	})
}
