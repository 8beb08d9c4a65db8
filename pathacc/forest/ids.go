package forest

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Buckets of ids are made with bucketSize entries, and divided above maxBucket.
const (
	bucketSize = 16
	maxBucket  = 24
)

// An idPath is the dictionary from ids to vertices.
type idPath = pathacc.Path[uint64]

var idPaths = &pathacc.Scheme[uint64]{
	Join:   func(first, _ uint64) uint64 { return first },
	Append: binary.AppendUvarint,
	Read: func(f hashdag.Fields) (uint64, hashdag.Fields) {
		id := f.Uvarint()
		return id, f
	},
}

type entry struct {
	id     uint64
	vertex pathacc.ID
}

// A bucket is a leaf of an idPath that is still to be written.
type bucket struct{ entries []entry }

// Save implements [pathacc.Draft].
func (b *bucket) Save(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	written := make([]writtenEntry, len(b.entries))
	for i, e := range b.entries {
		written[i] = writtenEntry{e.id, saveVertex(r, w, e.vertex)}
	}
	return writeBucket(w, written)
}

type writtenEntry struct {
	id     uint64
	vertex hashdag.Link
}

func writeBucket(w *hashdag.Writer, entries []writtenEntry) hashdag.Link {
	payload := make([]byte, 0, payloadSize)
	links := make([]hashdag.Link, 0, maxBucket)
	last := uint64(0)
	for _, e := range entries {
		payload = binary.AppendUvarint(payload, e.id-last)
		links = append(links, e.vertex)
		last = e.id
	}
	return w.Add(kindIDs, payload, links...)
}

// bucketOf appends to dst the entries of the bucket where id belongs, and
// returns that bucket's index.
func bucketOf(dst []entry, r *hashdag.Reader, ids idPath, id uint64) (int, []entry) {
	if ids.Len() == 0 {
		return 0, dst
	}
	i, leaf := ids.Locate(r, func(_, right idPath) bool { return right.Property() <= id })
	if b, ok := leaf.Draft().(*bucket); ok {
		return i, append(dst, b.entries...)
	}
	n := r.Open(leaf.Ref(), kindIDs)
	f := hashdag.Fields(n.Payload)
	last := uint64(0)
	for child := range n.Len() {
		last += f.Uvarint()
		dst = append(dst, entry{last, pathacc.ID{Ref: n.Child(child)}})
	}
	return i, dst
}

func search(entries []entry, id uint64) (int, bool) {
	return slices.BinarySearchFunc(entries, id, func(e entry, id uint64) int { return cmp.Compare(e.id, id) })
}

// openIDs opens the dictionary only when asked, since most proofs do without it.
func (f *Forest[P]) openIDs(r *hashdag.Reader) idPath {
	if f.storedIDs == 0 {
		return f.ids
	}
	return idPaths.Open(r, f.storedIDs)
}

func (f *Forest[P]) lookUp(r *hashdag.Reader, id uint64) (vertex pathacc.ID, ok bool) {
	_, entries := bucketOf(make([]entry, 0, maxBucket), r, f.openIDs(r), id)
	if slot, found := search(entries, id); found {
		return entries[slot].vertex, true
	}
	return vertex, false
}

// setID makes id name vertex, or nothing if vertex is zero.
func (f *Forest[P]) setID(id uint64, vertex pathacc.ID) {
	ids := f.openIDs(f.r)
	i, entries := bucketOf(nil, f.r, ids, id)
	slot, found := search(entries, id)
	if found {
		entries = slices.Delete(entries, slot, slot+1)
	}
	if vertex != (pathacc.ID{}) {
		entries = slices.Insert(entries, slot, entry{id, vertex})
	}
	f.storedIDs = 0
	f.ids = draftBuckets(f.r, entries)
	if ids.Len() > 0 {
		f.ids = ids.Replace(f.r, i, f.ids)
	}
}

func draftBuckets(r *hashdag.Reader, entries []entry) idPath {
	if len(entries) == 0 {
		return idPath{}
	}
	if len(entries) > maxBucket {
		half := len(entries) / 2
		return draftBuckets(r, entries[:half]).Concat(r, draftBuckets(r, entries[half:]))
	}
	return idPaths.Drafted(&bucket{entries}, entries[0].id, 1)
}
