package network

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The index of segments is a path of buckets in the order of the segments' ids. The
// source gives near segments near ids, so the same order keeps the boxes small.

// MaxBucket is the most segments that a bucket holds.
const MaxBucket = 10

// Bounds are what the index knows of one segment, or of several in a row.
type Bounds struct {
	ID  uint64 // the first
	Box feature.Box
}

// An Index is the index of segments, or a subpath of it.
type Index = pathacc.Path[Bounds]

// IndexScheme is the scheme of an [Index].
var IndexScheme = &pathacc.Scheme[Bounds]{
	Join: func(a, b Bounds) Bounds { return Bounds{a.ID, a.Box.Union(b.Box)} },
	Append: func(dst []byte, b Bounds) []byte {
		dst = binary.AppendUvarint(dst, b.ID)
		return outline.AppendLooseBox(dst, b.Box)
	},
	Read: func(f hashdag.Fields) (Bounds, hashdag.Fields) {
		b := Bounds{f.Uvarint(), outline.ReadLooseBox(&f)}
		return b, f
	},
}

// An Entry is a segment in a bucket.
type Entry struct {
	Bounds
	Link hashdag.Link // has no label if it was read from a node
}

// AppendBucket appends the payload of a bucket's node.
func AppendBucket(dst []byte, entries []Entry) []byte {
	lastID := uint64(0)
	for _, e := range entries {
		dst = IndexScheme.Append(dst, Bounds{e.ID - lastID, e.Box})
		lastID = e.ID
	}
	return dst
}

// A BucketDraft is a leaf that an edit has yet to write. No verifier meets one.
type BucketDraft interface{ Entries() []Entry }

// appendEntries opens a leaf of the index, and appends its entries to dst.
func appendEntries(dst []Entry, r *hashdag.Reader, leaf Index) []Entry {
	if leaf.Len() == 0 {
		return dst
	}
	if draft, ok := leaf.Draft().(BucketDraft); ok {
		return append(dst, draft.Entries()...)
	}
	n := r.Open(leaf.Ref(), format.KindJunctionBucket)
	f := hashdag.Fields(n.Payload)
	id := uint64(0)
	for i := range n.Len() {
		id += f.Uvarint()
		box := outline.ReadLooseBox(&f)
		dst = append(dst, Entry{Bounds{id, box}, hashdag.Link{Ref: n.Child(i)}})
	}
	return dst
}

// Entries opens a leaf of the index.
func Entries(r *hashdag.Reader, leaf Index) []Entry { return appendEntries(nil, r, leaf) }

// LocateSegment returns the bucket where an id belongs, its entries in the room of
// dst, which is empty, and the id's slot among them.
func LocateSegment(dst []Entry, r *hashdag.Reader, index Index, id uint64) (bucket int, entries []Entry, slot int, found bool) {
	bucket, leaf := index.Locate(r, func(_, right Index) bool { return right.Property().ID <= id })
	entries = appendEntries(dst, r, leaf)
	slot, found = slices.BinarySearchFunc(entries, id, func(e Entry, id uint64) int { return cmp.Compare(e.ID, id) })
	return bucket, entries, slot, found
}

// FindSegment is [Network.Segment] in any index.
func FindSegment(r *hashdag.Reader, index Index, id uint64) hashdag.Ref {
	_, entries, slot, found := LocateSegment(make([]Entry, 0, MaxBucket), r, index, id)
	if !found {
		r.Fail(fmt.Errorf("%w: segment %d is missing", hashdag.ErrDamaged, id))
	}
	return entries[slot].Link.Ref
}

// SearchSegments is [Network.Near] in any index.
func SearchSegments(r *hashdag.Reader, index Index, box feature.Box, yield func(id uint64, segment hashdag.Ref) bool) {
	var room [MaxBucket]Entry
	meets := func(b Bounds) bool { return b.Box.Meets(box) }
	index.Walk(r, 0, meets, func(_ int, leaf Index) bool {
		for _, e := range appendEntries(room[:0], r, leaf) {
			if meets(e.Bounds) && !yield(e.ID, e.Link.Ref) {
				return false
			}
		}
		return true
	})
}

// Index opens the index of segments.
func (n *Network) Index() Index { return IndexScheme.Open(n.r, n.Parts[SegmentIndex]) }

// Segment returns the node of a segment that the network has named, unopened.
func (n *Network) Segment(id uint64) hashdag.Ref { return FindSegment(n.r, n.Index(), id) }

// Near yields, by id and unopened, the segments whose box meets a box that does
// not wrap, until yield returns false. Their boxes are rounded outwards to float32.
func (n *Network) Near(box feature.Box, yield func(id uint64, segment hashdag.Ref) bool) {
	SearchSegments(n.r, n.Index(), box, yield)
}
