package flatgeobuf

import (
	"encoding/binary"
	"maps"
	"slices"
)

// fields is a table to be written. A value is a number, a string, a slice of numbers, a table or a slice of tables.
type fields map[int]any

// shared is a vector of count offsets to one table.
type shared struct {
	count int
	table fields
}

func encode(values ...any) (data []byte) {
	for _, v := range values {
		if text, ok := v.(string); ok {
			data = append(binary.LittleEndian.AppendUint32(data, uint32(len(text))), text...)
			continue
		}
		var err error
		data, err = binary.Append(data, binary.LittleEndian, v)
		if err != nil {
			panic(err)
		}
	}
	return data
}

// A builder writes FlatBuffers from the front, without alignment, which the reader does not need.
type builder struct{ data []byte }

func (b *builder) put(values ...any) { b.data = append(b.data, encode(values...)...) }

func (b *builder) link(from, to int) { binary.LittleEndian.PutUint32(b.data[from:], uint32(to-from)) }

func (b *builder) table(f fields) int {
	const slots = 11
	vtable := len(b.data)
	b.put(uint16(4+2*slots), uint16(0), make([]uint16, slots))
	at := len(b.data)
	b.put(int32(at - vtable))
	offsets := map[int]int{}
	for _, field := range slices.Sorted(maps.Keys(f)) {
		binary.LittleEndian.PutUint16(b.data[vtable+4+2*field:], uint16(len(b.data)-at))
		switch f[field].(type) {
		case uint8, uint16, uint32, uint64:
			b.put(f[field])
		default:
			offsets[field] = len(b.data)
			b.put(uint32(0))
		}
	}
	for _, field := range slices.Sorted(maps.Keys(offsets)) {
		b.link(offsets[field], b.object(f[field]))
	}
	return at
}

func (b *builder) object(value any) int {
	at := len(b.data)
	switch v := value.(type) {
	case fields:
		return b.table(v)
	case []fields:
		b.put(uint32(len(v)), make([]uint32, len(v)))
		for i, element := range v {
			b.link(at+4+4*i, b.table(element))
		}
	case shared:
		b.put(uint32(v.count), make([]uint32, v.count))
		target := b.table(v.table)
		for i := range v.count {
			b.link(at+4+4*i, target)
		}
	case []float64:
		b.put(uint32(len(v)), v)
	case []uint32:
		b.put(uint32(len(v)), v)
	case []byte:
		b.put(string(v))
	default:
		b.put(v)
	}
	return at
}

func message(root fields) []byte {
	b := builder{make([]byte, 4)}
	b.link(0, b.table(root))
	return encode(string(b.data))
}

// file is in WGS 84 unless its header says otherwise.
func file(header fields, indexItems int, features ...fields) []byte {
	whole := fields{headerCRS: fields{crsCode: uint32(4326)}}
	maps.Copy(whole, header)
	data := slices.Concat([]byte("fgb\x03fgb\x01"), message(whole), make([]byte, 40*indexItems))
	for _, f := range features {
		data = append(data, message(f)...)
	}
	return data
}
