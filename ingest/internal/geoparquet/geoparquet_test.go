package geoparquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/format/formattest"
)

func read(data []byte) formattest.Result { return formattest.Read(Format{}, data, format.Options{}) }

func pointAt(x, y float64) []byte {
	data, _ := binary.Append([]byte{1, 1, 0, 0, 0}, binary.LittleEndian, []float64{x, y})
	return data
}

const point = `{"coordinates":[1,2],"type":"Point"}`

// described is the metadata of a WKB column named geometry, with more members.
func described(members string) library.WriterOption {
	return library.KeyValueMetadata("geo", `{"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"`+members+`}}}`)
}

func write[Row any](t testing.TB, rows []Row, options ...library.WriterOption) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := library.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

type place struct {
	Geometry []byte `parquet:"geometry,optional"`
}

type typed struct {
	place
	A bool     `parquet:"a"`
	B int64    `parquet:"b"`
	C uint32   `parquet:"c"`
	D float32  `parquet:"d"`
	E []byte   `parquet:"e"`
	F int32    `parquet:"f,date"`
	G int64    `parquet:"g,timestamp(microsecond)"`
	H int64    `parquet:"h,timestamp(millisecond:local)"`
	I int32    `parquet:"i,decimal(3:9)"`
	J [16]byte `parquet:"j,decimal(2:38)"`
	K [16]byte `parquet:"k,uuid"`
	L string   `parquet:"l,json"`
	M int64    `parquet:"m,time(microsecond)"`
}

func typedFile(t testing.TB) []byte {
	long := [16]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff} // -2^64
	row := typed{place{pointAt(1, 2)}, true, 1<<53 + 1, math.MaxUint32, 0.1, []byte{0, 255}, -1, -1, 1500, -50, long, long, `{"b":1,"a":2}`, 3_600_000_001}
	return write(t, []typed{row}, described(""))
}

func TestLogicalTypes(t *testing.T) {
	read(typedFile(t)).Expect(t,
		`1 {"a":true,"b":"9007199254740993","c":4294967295,"d":0.1,"e":"AP8=","f":"1969-12-31","g":"1969-12-31T23:59:59.999999Z",`+
			`"h":"1970-01-01T00:00:01.5","i":-0.05,"j":"-184467440737095516.16","k":"ffffffff-ffff-ffff-0000-000000000000",`+
			`"l":{"a":2,"b":1},"m":"01:00:00.000001"} `+point,
		`"b": numbers too long.*"e": binary.*"j": numbers too long`)
}

// The names of a mixed row are in order, so that it can be its own reference.
type mixed struct {
	place
	Bare    []int32          `parquet:"bare"`
	Count   int64            `parquet:"count,delta"`
	Flag    *bool            `parquet:"flag"`
	Grid    [][]int32        `parquet:"grid,list"`
	Kind    string           `parquet:"kind,dict"`
	Members []member         `parquet:"members,list"`
	Name    string           `parquet:"name,delta"`
	Owner   *member          `parquet:"owner"`
	Size    float64          `parquet:"size,split"`
	Tags    map[string]int32 `parquet:"tags"`
}

type member struct {
	Age  *int32 `parquet:"age,dict"`
	Role string `parquet:"role,plain"`
}

func list[T any](random *rand.Rand, element func() (T, string)) ([]T, string) {
	var elements []T
	var texts []string
	for range random.IntN(4) {
		v, text := element()
		elements = append(elements, v)
		texts = append(texts, text)
	}
	return elements, "[" + strings.Join(texts, ",") + "]"
}

func optional[T any](random *rand.Rand, element func() (T, string)) (*T, string) {
	if random.IntN(3) == 0 {
		return nil, "null"
	}
	v, text := element()
	return &v, text
}

// mixedRows returns random rows, and the text of the features that they are.
func mixedRows(count int) (rows []mixed, want string) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() (int32, string) {
		v := int32(random.Uint32()) >> random.IntN(32)
		return v, fmt.Sprint(v)
	}
	person := func() (member, string) {
		age, text := optional(random, number)
		role := strings.Repeat("é", random.IntN(3))
		return member{age, role}, fmt.Sprintf(`{"age":%s,"role":%q}`, text, role)
	}
	var lines []string
	for i := range count {
		row := mixed{Count: int64(random.Uint64()) >> (12 + random.IntN(52)), Kind: fmt.Sprint(i / 20), Name: fmt.Sprint("place ", i), Size: random.Float64()}
		var bare, flag, grid, members, owner string
		row.Bare, bare = list(random, number)
		row.Flag, flag = optional(random, func() (bool, string) { return i%3 == 0, fmt.Sprint(i%3 == 0) })
		row.Grid, grid = list(random, func() ([]int32, string) { return list(random, number) })
		row.Members, members = list(random, person)
		row.Owner, owner = optional(random, person)
		tags, geometry := "{}", "null"
		if i%5 > 0 {
			row.Tags, tags = map[string]int32{"z": 1, "a": 2}, `{"a":2,"z":1}`
			row.Geometry, geometry = pointAt(1, 2), point
		}
		rows = append(rows, row)
		lines = append(lines, fmt.Sprintf(`%d {"bare":%s,"count":%d,"flag":%s,"grid":%s,"kind":%q,"members":%s,"name":%q,"owner":%s,"size":%s,"tags":%s} %s`,
			i+1, bare, row.Count, flag, grid, row.Kind, members, row.Name, owner, feature.AppendNumber(nil, row.Size), tags, geometry))
	}
	return rows, strings.Join(lines, "\n")
}

var allCodecs = []compress.Codec{&library.Uncompressed, &library.Snappy, &library.Gzip, &library.Brotli, &library.Zstd, &library.Lz4Raw}

func TestNestedRowsInEveryCodecAndVersionOfPage(t *testing.T) {
	rows, want := mixedRows(400)
	for _, codec := range allCodecs {
		for version := 1; version <= 2; version++ {
			t.Run(fmt.Sprint(codec, version), func(t *testing.T) {
				data := write(t, rows, described(""), library.Compression(codec), library.DataPageVersion(version),
					library.PageBufferSize(1500), library.MaxRowsPerRowGroup(300))
				read(data).Expect(t, want, "")
			})
		}
	}
}

func TestMetadata(t *testing.T) {
	const origin = `1 {} {"coordinates":[3,0],"type":"Point"}`
	degrees, metres := []place{{pointAt(3, 0)}}, []place{{pointAt(500000, 0)}}
	read(write(t, metres, described(`, "crs": {"type": "ProjectedCRS", "id": {"authority": "EPSG", "code": 32631}}`))).Expect(t, origin, "")
	read(write(t, metres, described(`, "crs": "EPSG:32631"`))).Expect(t, origin, "")
	read(write(t, degrees, described(`, "crs": null`))).Expect(t, origin, "unknown.*--crs")
	read(write(t, degrees, described(`, "edges": "spherical", "epoch": 2021.5`))).Expect(t, origin, `"spherical".*2021.5`)
	read(write(t, degrees, described(`, "crs": {}`))).ExpectRefusal(t, "--crs")
	read(write(t, degrees, described(`, "encoding": "point"`))).ExpectRefusal(t, `encoding "point"`)
	read(write(t, degrees, described(`,`))).ExpectRefusal(t, "metadata.*cannot be read")
	read(write(t, degrees)).ExpectRefusal(t, "plain Parquet")
	read(write(t, []member{{}}, described(""))).ExpectRefusal(t, "lacks its geometry column")

	native := library.NewSchema("", library.Group{"geometry": library.Optional(library.Geometry("srid:32631"))})
	read(write(t, metres, native)).Expect(t, origin, "")

	type covered struct {
		place
		Box struct {
			West float64 `parquet:"xmin"`
		} `parquet:"box"`
		Centre []byte `parquet:"centre"`
	}
	geo := described(`, "covering": {"bbox": {"xmin": ["box", "xmin"]}}}, "centre": {"encoding": "WKB"`)
	read(write(t, []covered{{place: degrees[0]}}, geo)).Expect(t, origin, `"box" was left out.*"centre" was left out`)
}

func TestTruncationIsRefused(t *testing.T) {
	data := typedFile(t)
	for n := 0; n < len(data); n += 97 {
		read(data[:n]).ExpectRefusal(t, "incomplete")
		read(slices.Concat(data[:n], data[len(data)-8:])).ExpectRefusal(t, "incomplete")
	}
}

func FuzzGeoParquet(f *testing.F) {
	f.Add(typedFile(f))
	rows, _ := mixedRows(6)
	for i, codec := range allCodecs {
		f.Add(withoutChecksums(f, write(f, rows, described(""), library.Compression(codec), library.DataPageVersion(1+i%2))))
	}
	f.Add(nullList(3, 3).file(f))
	f.Fuzz(func(t *testing.T, data []byte) { read(data).Text(t) })
}

func BenchmarkGeoParquet(b *testing.B) {
	type town struct {
		place
		Name string `parquet:"name"`
		Size int64  `parquet:"size"`
	}
	rows := make([]town, 50_000)
	for i := range rows {
		rows[i] = town{place{pointAt(float64(i)/997, float64(i)/991)}, fmt.Sprint("place ", i), int64(i)}
	}
	data := write(b, rows, described(""), library.Compression(&library.Snappy))
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if got := read(data); len(got.Features) != len(rows) {
			b.Fatal(got.Err)
		}
	}
}
