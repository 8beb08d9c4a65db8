package tiles

import (
	"encoding/binary"
	"slices"
)

// maxContent leaves room for the proof in a reply of 500 KB.
const maxContent = 480_000

// The keys of the protocol buffer's fields.
const (
	layerFeature = 2<<3 | 2
	layerKey     = 3<<3 | 2
	layerValue   = 4<<3 | 2

	featureID       = 1 << 3
	featureTags     = 2<<3 | 2
	featureType     = 3 << 3
	featureGeometry = 4<<3 | 2

	valueString = 1<<3 | 2
	valueDouble = 3<<3 | 1
	valueSigned = 6 << 3
	valueBool   = 7 << 3
)

func appendField(dst []byte, key byte, value []byte) []byte {
	return append(binary.AppendUvarint(append(dst, key), uint64(len(value))), value...)
}

// An encoder writes the content of one tile at a time. Unlike orb's, it knows the tile's size after
// each feature, so thinning takes one pass.
type encoder struct {
	pen
	features, tags, feature []byte
	number                  []uint32 // 1 + the number in this tile of each of the table's entries
	used                    []uint32 // those entries
	counts                  [2]uint32
	entryBytes              int
}

// encode returns the tile's content, and whether it lacks features.
func (t *tile) encode() (content []byte, thinned bool) {
	e, ok := t.table.encoders.Get().(*encoder)
	if !ok {
		e = &encoder{number: make([]uint32, len(t.table.entries))}
	}
	defer t.table.encoders.Put(e)
	e.tile = t
	// Eight units are a pixel. Short features gain nothing from a coarser try.
	for _, tolerance := range [...]float64{1, 4, 12} {
		drawn, vertices := e.fill(tolerance)
		if thinned = drawn < len(t.pieces); !thinned || vertices <= 5*drawn {
			break
		}
	}
	content = append(slices.Grow(content, len(e.features)+e.entryBytes), e.features...)
	for _, entry := range e.used {
		content = append(content, t.table.entries[entry]...)
	}
	return content, thinned
}

// fill encodes the pieces that fit, and counts them and their vertices.
func (e *encoder) fill(tolerance float64) (drawn, vertices int) {
	e.features = e.features[:0]
	e.forget(0)
	for _, p := range e.tile.pieces {
		e.draw(p, tolerance)
		for coarser := 2 * tolerance; len(e.commands) > maxContent/2; coarser *= 2 {
			e.draw(p, coarser)
		}
		size, used := len(e.features), len(e.used)
		if e.add(p); len(e.features)+e.entryBytes <= maxContent {
			drawn, vertices = drawn+1, vertices+e.vertices
			continue
		}
		e.features = e.features[:size]
		if e.forget(used); size+e.entryBytes > maxContent*99/100 {
			break
		}
	}
	return drawn, vertices
}

// add appends a feature with the pen's geometry.
func (e *encoder) add(p *piece) {
	e.tags = e.tags[:0]
	for _, entry := range p.item.tags {
		if e.number[entry] == 0 {
			text := e.tile.table.entries[entry]
			count := e.count(text)
			*count++
			e.number[entry], e.used, e.entryBytes = *count, append(e.used, entry), e.entryBytes+len(text)
		}
		e.tags = binary.AppendUvarint(e.tags, uint64(e.number[entry]-1))
	}
	b := e.feature[:0]
	if p.item.numbered {
		b = binary.AppendUvarint(append(b, featureID), p.item.id)
	}
	if len(e.tags) > 0 {
		b = appendField(b, featureTags, e.tags)
	}
	e.feature = appendField(append(b, featureType, p.kind), featureGeometry, e.commands)
	e.features = appendField(e.features, layerFeature, e.feature)
}

// count returns the counter of an entry's kind: keys and values are numbered apart.
func (e *encoder) count(entry []byte) *uint32 {
	if entry[0] == layerKey {
		return &e.counts[0]
	}
	return &e.counts[1]
}

// forget takes back all entries but the first n.
func (e *encoder) forget(n int) {
	for _, entry := range e.used[n:] {
		text := e.tile.table.entries[entry]
		*e.count(text)--
		e.number[entry], e.entryBytes = 0, e.entryBytes-len(text)
	}
	e.used = e.used[:n]
}
