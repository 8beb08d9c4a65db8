package flatgeobuf

import (
	"encoding/binary"
	"errors"
)

var errDamaged = errors.New("the FlatGeobuf file is damaged: an offset or a length points outside its record; copy or download it again")

// A buffer is one FlatBuffers message. The generated readers of FlatBuffers check no offsets, so
// these check them all: one that is out of range reads as nothing, and marks the buffer as damaged.
type buffer struct {
	data    []byte
	damaged bool
	// unread is how many more bytes of vectors may be read. Offsets that share one vector could
	// otherwise make a small message stand for a huge feature.
	unread int64
}

// root returns the table at the root of data, which b now holds.
func (b *buffer) root(data []byte) table {
	*b = buffer{data: data, unread: 2 * int64(len(data))}
	return b.table(b.follow(0))
}

func (b *buffer) bytes(at, size int64) []byte {
	if at < 0 || at+size > int64(len(b.data)) {
		b.damaged = true
		return nil
	}
	return b.data[at : at+size]
}

// uint reads an unsigned number of up to 8 bytes.
func (b *buffer) uint(at, size int64) uint64 { return littleEndian(b.bytes(at, size)) }

func littleEndian(data []byte) uint64 {
	var word [8]byte
	copy(word[:], data)
	return binary.LittleEndian.Uint64(word[:])
}

// follow returns the position that the offset at a position points to.
func (b *buffer) follow(at int64) int64 { return at + int64(b.uint(at, 4)) }

// A table has numbered fields. Its vtable says where in it each one is, or 0 for one that is absent.
type table struct {
	buffer *buffer
	at     int64
	vtable []byte
}

func (b *buffer) table(at int64) table {
	vtable := at - int64(int32(b.uint(at, 4)))
	size := int64(b.uint(vtable, 2))
	const ownSizes = 4 // a vtable begins with its size and the table's
	if size < ownSizes {
		b.damaged = true
		return table{buffer: b}
	}
	return table{b, at, b.bytes(vtable+ownSizes, size-ownSizes)}
}

// find returns the position of a field.
func (t table) find(field int) (at int64, ok bool) {
	if 2*field+2 > len(t.vtable) {
		return 0, false
	}
	offset := binary.LittleEndian.Uint16(t.vtable[2*field:])
	return t.at + int64(offset), offset != 0
}

func (t table) uint(field int, size int64, otherwise uint64) uint64 {
	at, ok := t.find(field)
	if !ok {
		return otherwise
	}
	return t.buffer.uint(at, size)
}

func (t table) child(field int) (table, bool) {
	at, ok := t.find(field)
	if !ok {
		return table{}, false
	}
	return t.buffer.table(t.buffer.follow(at)), true
}

// elements returns the position and the bytes of a vector whose elements have a size.
func (t table) elements(field int, size int64) (start int64, data []byte) {
	at, ok := t.find(field)
	if !ok {
		return 0, nil
	}
	b := t.buffer
	at = b.follow(at)
	data = b.bytes(at+4, int64(b.uint(at, 4))*size)
	b.unread -= int64(len(data))
	if b.unread < 0 {
		b.damaged = true
		return 0, nil
	}
	return at + 4, data
}

func (t table) vector(field int, size int64) []byte {
	_, data := t.elements(field, size)
	return data
}

func (t table) text(field int) string { return string(t.vector(field, 1)) }

// tables returns the length of a vector of tables, and the way to each.
func (t table) tables(field int) (count int, element func(i int) table) {
	start, offsets := t.elements(field, 4)
	return len(offsets) / 4, func(i int) table { return t.buffer.table(t.buffer.follow(start + 4*int64(i))) }
}
