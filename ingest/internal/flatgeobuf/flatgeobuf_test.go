package flatgeobuf

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/format/formattest"
)

func read(data []byte) formattest.Result { return formattest.Read(Format{}, data, format.Options{}) }

func shape(code uint8, xy ...float64) fields { return fields{geometryType: code, geometryXY: xy} }

func with(f fields, field int, value any) fields {
	f[field] = value
	return f
}

func fileOf(geometry fields) []byte { return file(nil, 0, fields{featureGeometry: geometry}) }

func column(name string, code uint8) fields { return fields{columnName: name, columnType: code} }

const point = `{"coordinates":[1,2],"type":"Point"}`

func everyColumn() []byte {
	var columns []fields
	var pairs []byte
	for i, value := range []any{
		int8(-1), uint8(255), true, int16(-2), uint16(65535), int32(-3), uint32(1 << 31), int64(-1<<53 - 1), uint64(math.MaxUint64),
		float32(0.1), math.NaN(), "Café", `{"b": 1.0, "a": []}`, "2024-02-29T12:00:00+01:00", "\x00\xff",
	} {
		columns = append(columns, column(string(rune('a'+i)), uint8(i)))
		pairs = append(pairs, encode(uint16(i), value)...)
	}
	return file(fields{headerColumns: columns}, 0,
		fields{featureProperties: pairs, featureGeometry: shape(1, 1, 2)},
		fields{featureColumns: []fields{column("own", 11), column("absent", 5)}, featureProperties: encode(uint16(0), "")})
}

func TestEveryTypeOfColumn(t *testing.T) {
	read(everyColumn()).Expect(t,
		`1 {"a":-1,"b":255,"c":true,"d":-2,"e":65535,"f":-3,"g":2147483648,"h":"-9007199254740993","i":"18446744073709551615",`+
			`"j":0.1,"k":null,"l":"Café","m":{"a":[],"b":1},"n":"2024-02-29T12:00:00+01:00","o":"AP8="} `+point+"\n"+
			`2 {"absent":null,"own":""} null`,
		`"h": numbers too long.*"k": NaN.*"o": binary`)
}

func rings() fields {
	return with(shape(3, 0, 0, 9, 0, 0, 9, 0, 0, 1, 1, 1, 2, 2, 1, 1, 1), geometryEnds, []uint32{4, 8})
}

const ringsRead = "[[[0,0],[9,0],[0,9],[0,0]],[[1,1],[1,2],[2,1],[1,1]]]"

var geometries = []struct {
	in                        fields
	kind, coordinates, notice string
}{
	{shape(1), "Point", "[]", ""},
	{with(with(shape(1, 1, 2), geometryZ, []float64{3}), geometryM, []float64{4}), "Point", "[1,2,3]", "measures"},
	{shape(2, 1, 2, 3, 4), "LineString", "[[1,2],[3,4]]", ""},
	{rings(), "Polygon", ringsRead, ""},
	{shape(4, 1, 2, 3, 4), "MultiPoint", "[[1,2],[3,4]]", ""},
	{with(shape(5, 1, 2, 3, 4, 5, 6, 7, 8), geometryEnds, []uint32{2, 4}), "MultiLineString", "[[[1,2],[3,4]],[[5,6],[7,8]]]", ""},
	{with(shape(6), geometryParts, []fields{rings(), shape(3), rings()}), "MultiPolygon", "[" + ringsRead + "," + ringsRead + "]", ""},
	{with(shape(6), geometryParts, []fields{rings(), with(rings(), geometryZ, make([]float64, 8))}), "MultiPolygon", "[" + ringsRead + "," + ringsRead + "]", "heights"},
}

func TestEveryTypeOfGeometry(t *testing.T) {
	for _, c := range geometries {
		want := fmt.Sprintf(`{"coordinates":%s,"type":%q}`, c.coordinates, c.kind)
		read(fileOf(c.in)).Expect(t, "1 {} "+want, c.notice)
		read(fileOf(with(shape(7), geometryParts, []fields{c.in}))).Expect(t, `1 {} {"geometries":[`+want+`],"type":"GeometryCollection"}`, c.notice)
	}
}

func TestIndexAndCount(t *testing.T) {
	untyped := fields{featureGeometry: fields{geometryXY: []float64{1, 2}}}
	for _, c := range []struct{ features, count, nodeSize, indexItems int }{
		{1, 1, 16, 2}, {16, 16, 16, 17}, {17, 17, 16, 20}, {5, 5, 2, 11}, {3, 3, 0, 0}, {3, 0, 16, 0},
	} {
		header := fields{headerGeometryType: uint8(1), headerCount: uint64(c.count), headerNodeSize: uint16(c.nodeSize)}
		data := file(header, c.indexItems, slices.Repeat([]fields{untyped}, c.features)...)
		if got := read(data); len(got.Features) != c.features || strings.Count(got.Text(t), point) != c.features {
			t.Errorf("%+v: %d features, %v", c, len(got.Features), got.Err)
		}
		for n := 0; n < len(data) && c.count > 0; n += 7 {
			read(data[:n]).ExpectRefusal(t, "ends early|counts")
		}
	}
}

func TestCoordinateSystems(t *testing.T) {
	in := func(system fields, x, y float64) formattest.Result {
		return read(file(fields{headerCRS: system}, 0, fields{featureGeometry: shape(1, x, y)}))
	}
	const origin = `1 {} {"coordinates":[3,0],"type":"Point"}`
	in(fields{crsAuthority: "epsg", crsCode: uint32(32631)}, 500000, 0).Expect(t, origin, "")
	in(fields{crsWKT: `PROJCRS["a",ID["EPSG",32631]]`}, 500000, 0).Expect(t, origin, "")
	in(fields{crsAuthority: "OGC", crsCodeString: "CRS84"}, 3, 0).Expect(t, origin, "")
	in(fields{}, 3, 0).Expect(t, origin, "no coordinate system")
	in(fields{crsAuthority: "IAU", crsCode: uint32(4326)}, 3, 0).ExpectRefusal(t, "IAU:4326.*--crs")
}

func TestRefusals(t *testing.T) {
	nested, bomb := shape(1, 1, 2), shape(1, 1, 2)
	for range 17 {
		nested = with(shape(7), geometryParts, []fields{nested})
	}
	for range 15 {
		bomb = with(shape(7), geometryParts, shared{100, bomb})
	}
	values := func(pairs ...any) []byte {
		return file(fields{headerColumns: []fields{column("a", 11)}}, 0, fields{featureProperties: encode(pairs...)})
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{[]byte("fgb\x02fgb\x00"), "version 2"},
		{fileOf(shape(8, 0, 0, 1, 1, 2, 0)), "record 1: .*CircularString"},
		{fileOf(shape(1, 1, 2, 3)), "do not fit"},
		{fileOf(shape(6, 1, 2)), "do not fit"},
		{fileOf(with(rings(), geometryEnds, []uint32{4, 9})), "do not fit"},
		{fileOf(with(rings(), geometryEnds, []uint32{4})), "do not fit"},
		{fileOf(with(rings(), geometryZ, []float64{1})), "do not fit"},
		{fileOf(with(shape(1), geometryXY, uint32(1<<31))), "points outside"},
		{fileOf(nested), "nested more than 16"},
		{fileOf(bomb), "damaged"},
		{fileOf(shape(2, make([]float64, 1<<18)...)), "too large"},
		{values(uint16(1), "x"), "do not fit its columns"},
		{values(uint16(0), "x", uint16(0), "y"), "do not fit its columns"},
		{values(uint16(0), uint32(2), uint8(1)), "do not fit its columns"},
		{values(uint16(0), "Caf\xe9"), `field "a".*--encoding`},
		{file(fields{headerColumns: []fields{column("a", 15)}}, 0), "unknown type 15"},
		{file(fields{headerCount: uint64(math.MaxUint64)}, 0), "ends early"},
		{file(fields{headerColumns: []fields{column(strings.Repeat("a", 500_000), 0)}}, 0, make([]fields, 300)...), "too large.*times the file"},
	} {
		read(c.data).ExpectRefusal(t, c.want)
	}
}

func FuzzFlatGeobuf(f *testing.F) {
	f.Add(everyColumn())
	f.Add(file(fields{headerCount: uint64(1)}, 2, fields{}))
	for _, c := range geometries {
		f.Add(fileOf(with(shape(7), geometryParts, []fields{c.in})))
	}
	f.Fuzz(func(t *testing.T, data []byte) { read(data).Text(t) })
}

func BenchmarkFlatGeobuf(b *testing.B) {
	features := make([]fields, 50_000)
	for i := range features {
		features[i] = fields{featureGeometry: shape(1, float64(i)/997, float64(i)/991), featureProperties: encode(uint16(0), fmt.Sprint("place ", i), uint16(1), int64(i))}
	}
	data := file(fields{headerColumns: []fields{column("name", 11), column("size", 7)}}, 0, features...)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if got := read(data); len(got.Features) != len(features) {
			b.Fatal(got.Err)
		}
	}
}
