package geoparquet

import "encoding/binary"

// deltas reads integers that are stored as a first one and the differences from each to the next.
// A block of differences has their minimum, and miniblocks that pack the excess over it, each in a width of its own.
type deltas struct {
	data                      []byte // what follows the current miniblock
	miniblocks, miniblockSize uint64 // in a block; of differences in a miniblock

	left    uint64 // integers not yet returned
	started bool
	last    int64

	minimum     int64
	widths      []byte // of the block's remaining miniblocks
	packed      []byte // the current miniblock
	width, bit  int
	inMiniblock uint64
}

func newDeltas(data []byte) (*deltas, error) {
	var header [3]uint64 // the size of a block, its miniblocks, and the count of integers
	for i := range header {
		v, length := binary.Uvarint(data)
		if length <= 0 || v >= 1<<31 {
			return nil, errValues
		}
		header[i] = v
		data = data[length:]
	}
	first, length := binary.Varint(data)
	if length <= 0 || header[0] == 0 || header[1] == 0 || header[0]%(8*header[1]) != 0 {
		return nil, errValues
	}
	return &deltas{data: data[length:], miniblocks: header[1], miniblockSize: header[0] / header[1], left: header[2], last: first}, nil
}

func (d *deltas) next() (int64, error) {
	if d.left == 0 {
		return 0, errValues
	}
	d.left--
	if !d.started {
		d.started = true
		return d.last, nil
	}
	if d.inMiniblock == 0 {
		if err := d.startMiniblock(); err != nil {
			return 0, err
		}
	}
	excess, err := bitsAt(d.packed, d.bit, d.width)
	d.bit += d.width
	d.inMiniblock--
	d.last += d.minimum + int64(excess) // it wraps, as it did for the writer
	return d.last, err
}

func (d *deltas) startMiniblock() (err error) {
	if len(d.widths) == 0 {
		minimum, length := binary.Varint(d.data)
		if length <= 0 {
			return errValues
		}
		d.minimum = minimum
		d.widths, d.data, err = cut(d.data[length:], d.miniblocks)
		if err != nil {
			return err
		}
	}
	d.width = int(d.widths[0])
	d.widths = d.widths[1:]
	if d.width > 64 {
		return errValues
	}
	// Some writers leave out the padding of the last miniblock.
	size := min(d.miniblockSize/8*uint64(d.width), uint64(len(d.data)))
	d.packed = d.data[:size]
	d.data = d.data[size:]
	d.bit = 0
	d.inMiniblock = d.miniblockSize
	return nil
}

// cutDeltas splits off the integers at the start of data. It finds their end a miniblock at a time.
func cutDeltas(data []byte) (d *deltas, rest []byte, err error) {
	d, err = newDeltas(data)
	if err != nil {
		return nil, nil, err
	}
	scout := *d
	for passed := uint64(1); passed < d.left; passed += d.miniblockSize {
		if err := scout.startMiniblock(); err != nil {
			return nil, nil, err
		}
	}
	return d, scout.data, nil
}

func deltaIntegers(data []byte, size int) (decoder, error) {
	integers, err := newDeltas(data)
	var value [8]byte
	return func() ([]byte, error) {
		v, err := integers.next()
		binary.LittleEndian.PutUint64(value[:], uint64(v))
		return value[:size], err
	}, err
}

// deltaLengths reads all the lengths, and then all the bytes.
func deltaLengths(data []byte) (decoder, error) {
	lengths, data, err := cutDeltas(data)
	return func() (value []byte, err error) {
		length, err := lengths.next()
		if err != nil {
			return nil, err
		}
		value, data, err = cut(data, uint64(uint32(length)))
		return value, err
	}, err
}

// deltaPrefixes reads how much of each value is the start of the one before, and then the rest of each.
func deltaPrefixes(data []byte) (decoder, error) {
	shared, data, err := cutDeltas(data)
	if err != nil {
		return nil, err
	}
	suffixes, err := deltaLengths(data)
	var value []byte
	return func() ([]byte, error) {
		length, err := shared.next()
		if err != nil {
			return nil, err
		}
		prefix, _, err := cut(value, uint64(uint32(length)))
		if err != nil {
			return nil, err
		}
		suffix, err := suffixes()
		value = append(prefix, suffix...)
		return value, err
	}, err
}
