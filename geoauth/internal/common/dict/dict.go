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

// An Entry maps a key to a small value and, unless Link is zero, to a node.
type Entry struct {
	Key, Value []byte
	Link       hashdag.Link
}

// Compare orders keys by length, then by bytes, so that whole numbers written in
// decimal keep their order. The empty key is the least.
func Compare(a, b []byte) int {
	if len(a) != len(b) {
		return cmp.Compare(len(a), len(b))
	}
	return bytes.Compare(a, b)
}

type path = pathacc.Path[[]byte]

var firstKey = &pathacc.Scheme[[]byte]{
	Join:   func(left, _ []byte) []byte { return left },
	Append: appendKey,
	Read: func(f hashdag.Fields) ([]byte, hashdag.Fields) {
		key := f.Bytes(f.Int())
		return key, f
	},
}

func appendKey(dst, key []byte) []byte { return append(hashdag.AppendInt(dst, len(key)), key...) }

// locate returns the last bucket that begins at or before key, or the first.
func locate(r *hashdag.Reader, p path, key []byte) (int, path) {
	return p.Locate(r, func(_, right path) bool { return Compare(right.Property(), key) <= 0 })
}

// readBucket yields a bucket's entries, and reports whether yield took them all.
func readBucket(r *hashdag.Reader, bucket hashdag.Ref, yield func(key, value []byte, link hashdag.Ref) bool) bool {
	n := r.Open(bucket, format.KindBucket)
	for f, links := hashdag.Fields(n.Payload), 0; len(f) > 0; {
		key, shape := f.Bytes(f.Int()), f.Int()
		var link hashdag.Ref
		if shape&1 == 1 {
			link = n.Child(links)
			links++
		}
		if !yield(key, f.Bytes(shape/2), link) {
			return false
		}
	}
	return true
}

// Get returns the entry for key; link is zero if it has none. The walk opens
// O(log n) nodes, and proves absence as well as presence.
func Get(r *hashdag.Reader, root hashdag.Ref, key []byte) (value []byte, link hashdag.Ref, ok bool) {
	p := firstKey.Open(r, root)
	if p.Len() == 0 {
		return nil, 0, false
	}
	_, bucket := locate(r, p, key)
	readBucket(r, bucket.Ref(), func(k, v []byte, l hashdag.Ref) bool {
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
	p := firstKey.Open(r, root)
	first, _ := locate(r, p, from)
	p.Walk(r, first, nil, func(i int, bucket path) bool {
		return readBucket(r, bucket.Ref(), func(key, value []byte, link hashdag.Ref) bool {
			return i == first && Compare(key, from) < 0 || yield(key, value, link)
		})
	})
}
