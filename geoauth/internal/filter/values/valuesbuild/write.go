package valuesbuild

import (
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/filter/values"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	bucketSize = 16
	batchSize  = 64
	// keyAlignment lets 32 bits reach 16 GiB of keys, which keeps an entry at 16 bytes.
	keyAlignment = 4
)

// A column is the entries of one field's index.
type column struct {
	entries []entry
	keys    []byte // each after a byte with its length
	timed   int    // the records before this one have their entry among the times
}

type entry struct {
	word   uint64 // a part of the key, while sorting
	key    uint32 // where it is in column.keys, in units of keyAlignment
	record int32
}

func (c *column) key(e entry) []byte {
	sized := c.keys[keyAlignment*int(e.key):]
	return sized[1 : 1+sized[0]]
}

func (c *column) add(key cql.Key, record int) {
	key = values.Cut(key)
	c.entries = append(c.entries, entry{key: uint32(len(c.keys) / keyAlignment), record: int32(record)})
	c.keys = append(c.keys, byte(len(key)))
	c.keys = append(c.keys, key...)
	for len(c.keys)%keyAlignment != 0 {
		c.keys = append(c.keys, 0)
	}
}

// addUntimed lists the records from the last that had a time up to, but not including, end.
func (c *column) addUntimed(end int) {
	for ; c.timed < end; c.timed++ {
		c.add(values.Untimed, c.timed)
	}
}

// Write stores the indexes of the records, given the properties of each.
func (p *Plan) Write(w *hashdag.Writer, records []hashdag.Link, properties func(record int) []byte) hashdag.Link {
	p.collect(len(records), properties)
	fields := slices.SortedFunc(maps.Values(p.fields), func(a, b *field) int { return dict.Compare([]byte(a.name), []byte(b.name)) })
	entries := make([]dictbuild.Entry, len(fields))
	var spare []entry // for sorting
	for i, f := range fields {
		entries[i].Key = []byte(f.name)
		if f.timed {
			f.column.addUntimed(len(records))
			entries[i].Value = []byte{1}
		}
		if f.indexed {
			spare = slices.Grow(spare, len(f.column.entries))
			f.column.sort(f.column.entries, spare[:cap(spare)], 0)
			entries[i].Link = f.column.write(w, records)
			f.column = column{}
		}
	}
	return dictbuild.Build(w, entries)
}

func (p *Plan) collect(records int, properties func(record int) []byte) {
	for _, f := range p.fields {
		if f.indexed {
			f.column.entries = make([]entry, 0, f.count)
			f.column.keys = make([]byte, 0, f.bytes+keyAlignment*f.count)
		}
	}
	scratch := make([]byte, 0, 256)
	var batch [][]byte
	for first := 0; first < records; first += batchSize {
		// The features are scattered. Fetching some at a time lets their cache misses overlap.
		batch = batch[:0]
		for i := first; i < min(first+batchSize, records); i++ {
			batch = append(batch, properties(i))
		}
		for i, text := range batch {
			if isObject := text[0] == '{' && text[len(text)-1] == '}'; !isObject {
				batch[i] = nil
			}
		}
		for i, text := range batch {
			p.addEntries(first+i, text, scratch)
		}
	}
}

func (p *Plan) addEntries(record int, properties, scratch []byte) {
	f := &p.start
	for name, value := range feature.Members(properties) {
		if !isScalar(value) {
			continue
		}
		f = p.after(f, name)
		for kind := cql.Boolean; f.indexed && kind <= cql.Time; kind++ {
			key := cql.AppendKey(scratch, kind, value)
			if key == nil {
				continue
			}
			if kind == cql.Time && f.timed {
				f.column.addUntimed(record)
				f.column.timed++
			}
			f.column.add(key, record)
		}
	}
}

func (c *column) write(w *hashdag.Writer, records []hashdag.Link) hashdag.Link {
	leaves := make([]pathacc.Leaf[[]byte], 0, 1+len(c.entries)/bucketSize)
	var payload []byte
	var links []hashdag.Link
	for bucket := range slices.Chunk(c.entries, bucketSize) {
		payload, links = payload[:0], links[:0]
		// The records are scattered. In a loop of their own, their cache misses overlap.
		for _, e := range bucket {
			links = append(links, records[e.record])
		}
		var before []byte
		for _, e := range bucket {
			key := c.key(e)
			shared := 0
			for shared < min(len(key), len(before)) && key[shared] == before[shared] {
				shared++
			}
			payload = hashdag.AppendInt(payload, shared)
			payload = dict.AppendKey(payload, key[shared:])
			before = key
		}
		link := w.Add(format.KindValueBucket, payload, links...)
		leaves = append(leaves, pathacc.Leaf[[]byte]{Link: link, Property: c.key(bucket[0]), Weight: len(bucket)})
	}
	return dict.FirstKey.Build(w, leaves)
}
