package geoparquet

import (
	"encoding/binary"
	"fmt"

	parquet "github.com/parquet-go/parquet-go/format"
)

// A decoder returns the next value of a page in the plain encoding, without its length. A boolean is one byte.
type decoder func() ([]byte, error)

var errValues = damaged("the values of a page end early or are wrongly encoded")

func unsupportedEncoding(encoding parquet.Encoding) error {
	return fmt.Errorf("the Parquet file has a column in the encoding %s (%d), which is not read for its type; export it again", encoding, int32(encoding))
}

func cut(data []byte, size uint64) (first, rest []byte, err error) {
	if size > uint64(len(data)) {
		return nil, nil, errValues
	}
	return data[:size], data[size:], nil
}

func (c *column) newDecoder(encoding parquet.Encoding, data []byte) (decoder, error) {
	isInteger := c.physical == parquet.Int32 || c.physical == parquet.Int64
	isBinary := c.physical == parquet.ByteArray || c.physical == parquet.FixedLenByteArray
	switch {
	case len(data) == 0: // a page of nulls
		return func() ([]byte, error) { return nil, errValues }, nil
	case encoding == parquet.Plain && c.physical == parquet.Boolean:
		return booleans(hybrid{width: 1, packed: data, left: 8 * uint64(len(data))}), nil
	case encoding == parquet.RLE && c.physical == parquet.Boolean:
		runs, _, err := cutSized(data)
		return booleans(hybrid{width: 1, data: runs}), err
	case encoding == parquet.Plain:
		return plain(data, c.size), nil
	case encoding == parquet.RLEDictionary || encoding == plainDictionary:
		return c.dictionary.decoder(data)
	case encoding == parquet.ByteStreamSplit && c.size > 0 && c.physical != parquet.Boolean:
		return splitBytes(data, c.size)
	case encoding == parquet.DeltaBinaryPacked && isInteger:
		return deltaIntegers(data, c.size)
	case encoding == parquet.DeltaLengthByteArray && isBinary:
		return deltaLengths(data)
	case encoding == parquet.DeltaByteArray && isBinary:
		return deltaPrefixes(data)
	}
	return nil, unsupportedEncoding(encoding)
}

// plain reads values of a size, or if that is 0, each after its length.
func plain(data []byte, size int) decoder {
	return func() (value []byte, err error) {
		if size == 0 {
			value, data, err = cutSized(data)
		} else {
			value, data, err = cut(data, uint64(size))
		}
		return value, err
	}
}

func booleans(bits hybrid) decoder {
	var value [1]byte
	return func() ([]byte, error) {
		bit, err := bits.next()
		value[0] = byte(bit)
		return value[:], err
	}
}

// splitBytes reads values that are stored as all their first bytes, then all their second bytes, and so on.
func splitBytes(data []byte, size int) (decoder, error) {
	if len(data)%size != 0 {
		return nil, errValues
	}
	count := len(data) / size
	value := make([]byte, size)
	next := 0
	return func() ([]byte, error) {
		if next == count {
			return nil, errValues
		}
		for i := range value {
			value[i] = data[i*count+next]
		}
		next++
		return value, nil
	}, nil
}

// A dictionary holds the distinct values of a column in one row group.
type dictionary struct {
	data    []byte
	size    int      // of each value, or 0
	count   int      // of values
	offsets []uint32 // of each value's length, if their sizes vary
}

func (c *column) newDictionary(data []byte, count int) (*dictionary, error) {
	if c.physical == parquet.Boolean {
		return nil, unsupportedEncoding(parquet.RLEDictionary)
	}
	d := &dictionary{data: data, size: c.size, count: count}
	if c.size > 0 {
		_, _, err := cut(data, uint64(count)*uint64(c.size))
		return d, err
	}
	d.offsets = make([]uint32, 0, min(count, len(data)/4))
	rest := data
	for range count {
		d.offsets = append(d.offsets, uint32(len(data)-len(rest)))
		var err error
		if _, rest, err = cutSized(rest); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// decoder reads a page of indexes, which begins with their width in bits.
func (d *dictionary) decoder(data []byte) (decoder, error) {
	if d == nil || data[0] > 32 {
		return nil, errValues
	}
	indexes := hybrid{data: data[1:], width: int(data[0])}
	return func() ([]byte, error) {
		i, err := indexes.next()
		if err != nil || i >= uint64(d.count) {
			return nil, errValues
		}
		if d.size > 0 {
			return d.data[int(i)*d.size:][:d.size], nil
		}
		value, _, err := cutSized(d.data[d.offsets[i]:])
		return value, err
	}, nil
}

// A hybrid reads numbers of a width in bits, from runs that either repeat one number or pack several.
type hybrid struct {
	data  []byte // the runs after the current one
	width int

	left     uint64 // numbers in the current run
	packed   []byte // its bits, or nil if it repeats
	bit      int    // the position in those
	repeated uint64
}

func (h *hybrid) next() (uint64, error) {
	for h.left == 0 {
		if err := h.startRun(); err != nil {
			return 0, err
		}
	}
	h.left--
	if h.packed == nil {
		return h.repeated, nil
	}
	v, err := bitsAt(h.packed, h.bit, h.width)
	h.bit += h.width
	return v, err
}

func (h *hybrid) startRun() error {
	header, length := binary.Uvarint(h.data)
	if length <= 0 || header >= 1<<32 {
		return errValues
	}
	h.data = h.data[length:]
	count := header >> 1
	if header&1 == 0 {
		value, rest, err := cut(h.data, uint64(h.width+7)/8)
		if err != nil {
			return err
		}
		h.data = rest
		h.left = count
		h.packed = nil
		h.repeated, err = bitsAt(value, 0, 8*len(value))
		return err
	}
	// count is of groups of eight. Some writers leave out the padding of the last one.
	size := min(count*uint64(h.width), uint64(len(h.data)))
	h.packed = h.data[:size]
	h.data = h.data[size:]
	h.left = 8 * count
	h.bit = 0
	return nil
}

// bitsAt reads up to 64 bits from a position in bits, the lowest first.
func bitsAt(data []byte, position, width int) (uint64, error) {
	if position+width > 8*len(data) {
		return 0, errValues
	}
	var v uint64
	for got := 0; got < width; {
		offset := (position + got) % 8
		v |= uint64(data[(position+got)/8]>>offset) << got
		got += 8 - offset
	}
	return v & (1<<width - 1), nil
}

const plainDictionary = parquet.PlainDictionary //nolint:staticcheck // deprecated for writers, and still in many files
