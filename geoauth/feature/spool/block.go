package spool

import (
	"encoding/binary"

	"github.com/geoauth/gisd/geoauth/feature"
)

const (
	blockSize = 240 << 10 // from which a block is full
	blockRoom = 256 << 10 // what is allocated for one, so that its last feature seldom makes it grow
)

// A block is some features in a row. Each of a feature's three texts is a uvarint and its bytes. The uvarint
// is 0 for nil, and otherwise one more than the length.
type block struct {
	data   []byte // nil once it is in a file
	file   *file  // which one
	extent extent // and where
	count  int
}

func (b *block) add(f feature.Feature) {
	if most := len(b.data) + int(textSize(f)) + 3*binary.MaxVarintLen64; most > max(cap(b.data), blockSize) {
		b.data = append(make([]byte, 0, most), b.data...) // this is its last feature, so it needs no room to spare
	}
	for _, text := range [...][]byte{f.ID, f.Properties, f.Geometry} {
		if text == nil {
			b.data = append(b.data, 0)
			continue
		}
		b.data = binary.AppendUvarint(b.data, uint64(len(text))+1)
		b.data = append(b.data, text...)
	}
	b.count++
}

// read returns the features. They share the block's bytes, if those are in memory.
func (b *block) read() ([]feature.Feature, error) {
	rest := b.data
	if b.file != nil {
		var err error
		rest, err = b.file.read(b.extent)
		if err != nil {
			return nil, err
		}
	}
	next := func() []byte {
		n, width := binary.Uvarint(rest)
		rest = rest[width:]
		if n == 0 {
			return nil
		}
		text := rest[: n-1 : n-1]
		rest = rest[n-1:]
		return text
	}
	features := make([]feature.Feature, b.count)
	for i := range features {
		features[i].ID = next()
		features[i].Properties = next()
		features[i].Geometry = next()
	}
	return features, nil
}
