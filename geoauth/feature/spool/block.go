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
	data   []byte // nil once it is in the file
	extent extent // where it is then
	count  int
}

func (b *block) add(f feature.Feature) {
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

// features returns the features, which share the block's bytes.
func (b *block) features() []feature.Feature {
	rest := b.data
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
	return features
}
