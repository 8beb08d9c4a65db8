// Package dict is an authenticated ordered dictionary: a path hash accumulator
// whose leaves are buckets of entries and whose property is the first key.
//
// A key is written as a uvarint length and its bytes. A bucket (kind 32) holds,
// for each entry in order, the key, uvarint(2·len(value) + 1 if it has a link)
// and the value. Its children are the links, in the same order.
package dict

import (
	"bytes"
	"cmp"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Compare orders keys by length, then by bytes, so that whole numbers written in
// decimal keep their order. The empty key is the least.
func Compare(a, b []byte) int {
	if len(a) != len(b) {
		return cmp.Compare(len(a), len(b))
	}
	return bytes.Compare(a, b)
}

// An entry's header is the length of its value, shifted, over one flag.
const (
	HasLink     = 1
	LengthShift = 1
)

// A Path is a sequence of buckets.
type Path = pathacc.Path[[]byte]

// FirstKey is the scheme of a dictionary's accumulator.
var FirstKey = &pathacc.Scheme[[]byte]{
	Join:   func(left, _ []byte) []byte { return left },
	Append: AppendKey,
	Read: func(f hashdag.Fields) ([]byte, hashdag.Fields) {
		key := f.Bytes(f.Int())
		return key, f
	},
}

// AppendKey appends a key after its length.
func AppendKey(dst, key []byte) []byte {
	dst = hashdag.AppendInt(dst, len(key))
	return append(dst, key...)
}

// Locate returns the last bucket that begins at or before key, or the first.
func Locate(r *hashdag.Reader, p Path, key []byte) (int, Path) {
	return p.Locate(r, func(_, right Path) bool { return Compare(right.Property(), key) <= 0 })
}

// ReadBucket yields a bucket's entries, and reports whether yield took them all.
func ReadBucket(r *hashdag.Reader, bucket hashdag.Ref, yield func(key, value []byte, link hashdag.Ref) bool) bool {
	n := r.Open(bucket, format.KindBucket)
	for f, links := hashdag.Fields(n.Payload), 0; len(f) > 0; {
		key := f.Bytes(f.Int())
		header := f.Int()
		var link hashdag.Ref
		if header&HasLink != 0 {
			link = n.Child(links)
			links++
		}
		if !yield(key, f.Bytes(header>>LengthShift), link) {
			return false
		}
	}
	return true
}

// Get returns the entry for key; link is zero if it has none. The walk opens
// O(log n) nodes, and proves absence as well as presence.
func Get(r *hashdag.Reader, root hashdag.Ref, key []byte) (value []byte, link hashdag.Ref, ok bool) {
	p := FirstKey.Open(r, root)
	if p.Len() == 0 {
		return nil, 0, false
	}
	_, bucket := Locate(r, p, key)
	ReadBucket(r, bucket.Ref(), func(k, v []byte, l hashdag.Ref) bool {
		order := Compare(k, key)
		if order == 0 {
			value, link, ok = v, l, true
		}
		return order < 0
	})
	return value, link, ok
}

// Scan yields the entries whose key is from or greater, in order, until yield
// returns false. For k entries it opens O(log n + k) nodes.
func Scan(r *hashdag.Reader, root hashdag.Ref, from []byte, yield func(key, value []byte, link hashdag.Ref) bool) {
	p := FirstKey.Open(r, root)
	first, _ := Locate(r, p, from)
	p.Walk(r, first, nil, func(i int, bucket Path) bool {
		return ReadBucket(r, bucket.Ref(), func(key, value []byte, link hashdag.Ref) bool {
			return i == first && Compare(key, from) < 0 || yield(key, value, link)
		})
	})
}
