package tiles

import (
	"encoding/binary"
	"slices"

	"github.com/geoauth/gisd/tiles/internal/snap"
)

// maxContent leaves room for the proof in a reply of 500 KB.
const maxContent = 480_000

// The keys of the protocol buffer's fields: a field's number, shifted by 3, and its wire type.
// That is 0 for a varint, 1 for 64 bits and 2 for bytes with their length.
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
	dst = append(dst, key)
	dst = binary.AppendUvarint(dst, uint64(len(value)))
	return append(dst, value...)
}

// An encoder writes the content of one tile at a time. Unlike orb's, it knows the tile's size after
// each feature, so thinning takes one pass.
type encoder struct {
	pen
	features      []byte   // the tile's features so far
	tags, feature []byte   // buffers for the feature that is being added
	number        []uint32 // for each of the table's entries, 1 + its number in this tile, or 0 if it is unused
	used          []uint32 // the entries that this tile uses, in the order of their first use
	keys, values  uint32   // how many of each are used
	entryBytes    int      // their size together
}

// details are tried in turn until all features fit. Eight units are a pixel of the screen, so the last one shows.
var details = [...]detail{{1, false}, {1, true}, {4, true}, {8, true}}

// encode returns the tile's content, and whether it lacks features or, at the top zoom, detail.
func (t *tile) encode(top bool) (content []byte, thinned bool) {
	e, ok := t.table.encoders.Get().(*encoder)
	if !ok {
		e = &encoder{number: make([]uint32, len(t.table.entries))}
	}
	defer e.release()
	e.tile = t
	tries := details[1:]
	if top {
		tries = details[:]
	}
	for _, d := range tries {
		if d.grid < t.finest {
			continue
		}
		drawn, vertices := e.fill(d)
		lacking := drawn < len(t.pieces)
		thinned = lacking || t.partial || top && (d != details[0] || e.coarsened)
		// Features that average five vertices or fewer have none to lose, and the tile is thinned at once.
		if !e.parted && (!lacking || vertices <= 5*drawn) {
			break
		}
	}
	content = slices.Grow(content, len(e.features)+e.entryBytes)
	content = append(content, e.features...)
	for _, entry := range e.used {
		content = append(content, t.table.entries[entry]...)
	}
	return content, thinned
}

// release gives the encoder back for another tile. It lets go of large maps, so that the encoders together
// hold no more than the tiles that they are drawing need.
func (e *encoder) release() {
	const mostKept = 50_000
	for _, m := range []*snap.Map{&e.together, &e.alone} {
		if m.Room() > mostKept {
			*m = snap.Map{}
		}
	}
	e.tile.table.encoders.Put(e)
}

// fill encodes the pieces that fit, and counts them and their vertices.
func (e *encoder) fill(d detail) (drawn, vertices int) {
	e.features = e.features[:0]
	e.forget(0)
	e.coarsened = false
	e.parted = false
	e.roundTogether(d)
	polygonsBefore := 0
	for _, p := range e.tile.pieces {
		if polygonsBefore == mostPolygons {
			break
		}
		e.draw(p, polygonsBefore, d)
		if p.kind == polygons {
			polygonsBefore++
		}
		size := len(e.features)
		used := len(e.used)
		e.add(p)
		if len(e.features)+e.entryBytes <= maxContent {
			drawn++
			vertices += e.vertices
			continue
		}
		// Take the piece back. A smaller one may still fit, unless the tile is all but full.
		e.features = e.features[:size]
		e.forget(used)
		if size+e.entryBytes > maxContent*99/100 {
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
			e.number[entry] = *count
			e.used = append(e.used, entry)
			e.entryBytes += len(text)
		}
		e.tags = binary.AppendUvarint(e.tags, uint64(e.number[entry]-1))
	}
	b := e.feature[:0]
	if p.item.numbered {
		b = append(b, featureID)
		b = binary.AppendUvarint(b, p.item.id)
	}
	if len(e.tags) > 0 {
		b = appendField(b, featureTags, e.tags)
	}
	b = append(b, featureType, p.kind)
	e.feature = appendField(b, featureGeometry, e.commands)
	e.features = appendField(e.features, layerFeature, e.feature)
}

// count returns the counter of an entry's kind: keys and values are numbered apart.
func (e *encoder) count(entry []byte) *uint32 {
	if entry[0] == layerKey {
		return &e.keys
	}
	return &e.values
}

// forget takes back all entries but the first n.
func (e *encoder) forget(n int) {
	for _, entry := range e.used[n:] {
		text := e.tile.table.entries[entry]
		*e.count(text)--
		e.number[entry] = 0
		e.entryBytes -= len(text)
	}
	e.used = e.used[:n]
}
