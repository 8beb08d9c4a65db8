package geoparquet

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	parquet "github.com/parquet-go/parquet-go/format"
)

func marshal(t testing.TB, structure any) []byte {
	data, err := thrift.Marshal(new(thrift.CompactProtocol), structure)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func framed(pages, footer []byte) []byte {
	return slices.Concat([]byte(signature), pages, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(signature))
}

// withoutChecksums writes a file again so that a fuzzer's changes to its pages get past their headers.
func withoutChecksums(t testing.TB, data []byte) []byte {
	footer, _, err := readFooter(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), 0)
	if err != nil {
		t.Fatal(err)
	}
	var pages []byte
	for i := range footer.RowGroups[0].Columns {
		meta := &footer.RowGroups[0].Columns[i].MetaData
		start := meta.DataPageOffset
		if meta.DictionaryPageOffset > 0 {
			start = meta.DictionaryPageOffset
		}
		before := len(pages)
		for chunk := data[start:][:meta.TotalCompressedSize]; len(chunk) > 0; {
			var header parquet.PageHeader
			length, err := decodeThrift(chunk, &header)
			if err != nil {
				t.Fatal(err)
			}
			header.CRC = 0
			end := length + int(header.CompressedPageSize)
			pages = slices.Concat(pages, marshal(t, &header), chunk[length:end])
			chunk = chunk[end:]
		}
		*meta = parquet.ColumnMetaData{Type: meta.Type, Codec: meta.Codec, NumValues: meta.NumValues,
			DataPageOffset: int64(len(signature) + before), TotalCompressedSize: int64(len(pages) - before)}
	}
	return framed(pages, marshal(t, footer))
}

// A forgery is a file of one row, with a null geometry and a list whose one page a test may change.
type forgery struct {
	header parquet.PageHeader
	page   []byte
	chunk  parquet.ColumnMetaData
	rows   int64
}

func run(count int, value byte) []byte {
	return append(binary.AppendUvarint(nil, uint64(count)<<1), value)
}

func pageOf(entries int, page []byte) parquet.PageHeader {
	values := parquet.DataPageHeader{NumValues: int32(entries), DefinitionLevelEncoding: parquet.RLE, RepetitionLevelEncoding: parquet.RLE}
	return parquet.PageHeader{UncompressedPageSize: int32(len(page)), DataPageHeader: thrift.New(values)}
}

func sized(data []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(data))), data...)
}

// nullList has a list of so many entries, and runs of levels that say it has as many as claimed.
func nullList(entries, claimed int) *forgery {
	page := slices.Concat(sized(slices.Concat(run(1, 0), run(claimed-1, 1))), sized(run(claimed, 1)))
	return &forgery{pageOf(entries, page), page, parquet.ColumnMetaData{Type: parquet.Int32, NumValues: int64(entries)}, 1}
}

func (f *forgery) file(t testing.TB) []byte {
	null := sized(run(1, 0))
	header := pageOf(1, null)
	header.CompressedPageSize = header.UncompressedPageSize
	first := slices.Concat(marshal(t, &header), null)
	f.header.CompressedPageSize = int32(len(f.page))
	second := slices.Concat(marshal(t, &f.header), f.page)
	f.chunk.DataPageOffset = int64(len(signature) + len(first))
	f.chunk.TotalCompressedSize = int64(len(second))
	geometry := parquet.ColumnMetaData{Type: parquet.ByteArray, NumValues: 1, DataPageOffset: int64(len(signature)), TotalCompressedSize: int64(len(first))}
	return framed(slices.Concat(first, second), marshal(t, &parquet.FileMetaData{
		Schema: []parquet.SchemaElement{
			{NumChildren: thrift.New[int32](2)},
			{Name: "g", Type: thrift.New(parquet.ByteArray), RepetitionType: thrift.New(parquet.Optional), LogicalType: parquet.LogicalType{Value: &parquet.GeometryType{}}},
			{Name: "list", NumChildren: thrift.New[int32](1), RepetitionType: thrift.New(parquet.Repeated)},
			{Name: "n", Type: thrift.New(parquet.Int32), RepetitionType: thrift.New(parquet.Optional)},
		},
		NumRows:   f.rows,
		RowGroups: []parquet.RowGroup{{NumRows: 1, Columns: []parquet.ColumnChunk{{MetaData: geometry}, {MetaData: f.chunk}}}},
	}))
}

func TestSmallFilesCannotTakeMuchMemory(t *testing.T) {
	changed := func(change func(*forgery)) []byte {
		f := nullList(2, 2)
		change(f)
		return f.file(t)
	}
	claiming := func(size int32) []byte {
		return changed(func(f *forgery) {
			f.chunk.Codec = parquet.Snappy
			f.header.UncompressedPageSize = size
		})
	}
	encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
	bomb := changed(func(f *forgery) {
		f.chunk.Codec = parquet.Zstd
		f.page = bytes.Repeat(encoder.EncodeAll(make([]byte, 1<<20), nil), 1000)
	})
	const unknownStruct, listOfSchema = 0xfc, "\x29\xfc"

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	read(nullList(2, math.MaxInt32).file(t)).Expect(t, `1 {"list":[{"n":null},{"n":null}]} null`, "")
	for _, c := range []struct {
		data []byte
		want string
	}{
		{nullList(math.MaxInt32, math.MaxInt32).file(t), "too large: the feature"},
		{nullList(3, 2).file(t), "end early"},
		{claiming(math.MaxInt32), "too large: the pages"},
		{claiming(400 << 20), "too large: the file expands"},
		{bomb, "cannot be decompressed"},
		{changed(func(f *forgery) { f.chunk.Codec = parquet.LZO }), "LZO"},
		{changed(func(f *forgery) { f.header.CRC = 1 }), "checksum"},
		{changed(func(f *forgery) { f.rows = 2 }), "counts 2 rows"},
		{changed(func(f *forgery) { f.page[5] = 1 }), "disagree"},
		{changed(func(f *forgery) { f.page[7] = 0 }), "more values than rows"},
		{framed(nil, binary.AppendUvarint([]byte(listOfSchema), math.MaxInt32)), "footer cannot be read"},
		{framed(nil, append(binary.AppendUvarint([]byte(listOfSchema), 1<<20), make([]byte, 1<<20)...)), "too large"},
		{framed(nil, bytes.Repeat([]byte{unknownStruct}, 8<<20)), "footer cannot be read"},
	} {
		read(c.data).ExpectRefusal(t, c.want)
	}
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 100<<20 {
		t.Errorf("%d bytes were allocated", grown)
	}
}
