// Package values is the property index of a run: for each indexed field, its records in the order of their values.
//
// The index is a dictionary from the name of each field that has a scalar value in the run. If the field is
// indexed, its entry links to a path of buckets. A bucket weighs as much as it has entries, so the position
// of a key, and with it the size of any range, is found in O(log n). The path's property is the first key.
//
//	kind 104, bucket of values:  for each entry, the uvarint number of bytes that its key shares with the
//	                             one before, and the rest as a uvarint length and its bytes; the records
package values

import (
	"bytes"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// MaxKey is the length to which an index cuts keys, since a proof holds two for each level.
const MaxKey = 64

// Cut returns a key as an index has it.
func Cut(key cql.Key) cql.Key { return key[:min(len(key), MaxKey)] }

// Untimed is the key of a feature whose field holds no time. It comes before every time.
var Untimed = cql.Key{byte(cql.Time)}

// An Index is the index of one field. The zero Index is empty.
type Index struct {
	// ListsUntimed says that each feature without a time in the field is there, under [Untimed].
	ListsUntimed bool

	r    *hashdag.Reader
	path dict.Path
}

// Open returns the index of a field, and false if the field has values in the run but no index.
func Open(r *hashdag.Reader, root hashdag.Ref, field string) (Index, bool) {
	flag, link, listed := dict.Get(r, root, []byte(field))
	if link == 0 {
		return Index{}, !listed
	}
	return Index{len(flag) > 0, r, dict.FirstKey.Open(r, link)}, true
}

// Position returns the number of entries whose keys are less than key.
func (x Index) Position(key cql.Key) (position int) {
	if x.path.Len() == 0 {
		return 0
	}
	_, bucket := x.path.Locate(x.r, func(left, right dict.Path) bool {
		inRight := bytes.Compare(right.Property(), key) < 0
		if inRight {
			position += left.Weight()
		}
		return inRight
	})
	entry := make([]byte, 0, MaxKey)
	for f := hashdag.Fields(x.r.Open(bucket.Ref(), format.KindValueBucket).Payload); len(f) > 0; position++ {
		shared := f.Int()
		entry = append(entry[:shared], f.Bytes(f.Int())...)
		if bytes.Compare(entry, key) >= 0 {
			break
		}
	}
	return position
}

// Scan yields the records at the positions from ≤ i < to, and reports whether yield took them all.
func (x Index) Scan(from, to int, yield func(record hashdag.Ref, position int) bool) bool {
	var scan func(p dict.Path, start int) bool
	scan = func(p dict.Path, start int) bool {
		if max(from, start) >= min(to, start+p.Weight()) {
			return true
		}
		if p.Len() > 1 {
			left, right := p.Halves(x.r)
			return scan(left, start) && scan(right, start+left.Weight())
		}
		bucket := x.r.Open(p.Ref(), format.KindValueBucket)
		for i := max(from, start); i < min(to, start+p.Weight()); i++ {
			if !yield(bucket.Child(i-start), i) {
				return false
			}
		}
		return true
	}
	return scan(x.path, 0)
}
