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

// The index of segments is an accumulator over buckets in the order of their
// ids. A segment takes the first free id from cellIDs times the cell of its From,
// so the same order keeps the boxes small, however the network is edited.
const (
	cellIDs    = 32
	bucketSize = 6
	maxBucket  = 10
)

// A stretch is what the index knows of one segment or of a run of them.
type stretch struct {
	id  uint64 // the first
	box feature.Box
}

type indexPath = pathacc.Path[stretch]

var stretches = &pathacc.Scheme[stretch]{
	Join: func(a, b stretch) stretch { return stretch{a.id, a.box.Union(b.box)} },
	Append: func(dst []byte, s stretch) []byte {
		return outline.AppendLooseBox(binary.AppendUvarint(dst, s.id), s.box)
	},
	Read: func(f hashdag.Fields) (stretch, hashdag.Fields) {
		s := stretch{f.Uvarint(), outline.ReadLooseBox(&f)}
		return s, f
	},
}

type entry struct {
	stretch
	link hashdag.Link // has a label only in a bucket that is to be written
}

// A bucket is a leaf that is still to be written.
type bucket struct{ entries []entry }

func (b *bucket) stretch() stretch {
	all := b.entries[0].stretch
	for _, e := range b.entries[1:] {
		all = stretches.Join(all, e.stretch)
	}
	return all
}

// Save implements [pathacc.Draft].
func (b *bucket) Save(_ *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
	payload, links := make([]byte, 0, 24*maxBucket), make([]hashdag.Link, 0, maxBucket)
	last := uint64(0)
	for _, e := range b.entries {
		payload, links, last = stretches.Append(payload, stretch{e.id - last, e.box}), append(links, e.link), e.id
	}
	return w.Add(format.KindJunctionBucket, payload, links...)
}

// entriesOf appends a leaf's entries to dst.
func entriesOf(dst []entry, r *hashdag.Reader, leaf indexPath) []entry {
	if leaf.Len() == 0 {
		return dst
	} else if b, ok := leaf.Draft().(*bucket); ok {
		return append(dst, b.entries...)
	}
	n := r.Open(leaf.Ref(), format.KindJunctionBucket)
	f, last := hashdag.Fields(n.Payload), uint64(0)
	for i := range n.Len() {
		last += f.Uvarint()
		dst = append(dst, entry{stretch{last, outline.ReadLooseBox(&f)}, hashdag.Link{Ref: n.Child(i)}})
	}
	return dst
}

// locate returns the bucket where id belongs, its entries, and id's place among them.
func locate(dst []entry, r *hashdag.Reader, index indexPath, id uint64) (i int, entries []entry, slot int, found bool) {
	i, leaf := index.Locate(r, func(_, right indexPath) bool { return right.Property().id <= id })
	entries = entriesOf(dst, r, leaf)
	slot, found = slices.BinarySearchFunc(entries, id, func(e entry, id uint64) int { return cmp.Compare(e.id, id) })
	return i, entries, slot, found
}

func find(r *hashdag.Reader, index indexPath, id uint64) hashdag.Ref {
	_, entries, slot, found := locate(make([]entry, 0, maxBucket), r, index, id)
	if !found {
		r.Fail(fmt.Errorf("%w: segment %d is missing", hashdag.ErrDamaged, id))
	}
	return entries[slot].link.Ref
}

func search(r *hashdag.Reader, index indexPath, box feature.Box, yield func(id uint64, segment hashdag.Ref) bool) {
	var room [maxBucket]entry
	index.Walk(r, 0, func(s stretch) bool { return s.box.Meets(box) }, func(_ int, leaf indexPath) bool {
		for _, e := range entriesOf(room[:0], r, leaf) {
			if e.box.Meets(box) && !yield(e.id, e.link.Ref) {
				return false
			}
		}
		return true
	})
}

func (n *Network) index() indexPath { return stretches.Open(n.r, n.parts[segmentIndex]) }

// Segment returns the node of a segment that the network has named, unopened.
func (n *Network) Segment(id uint64) hashdag.Ref { return find(n.r, n.index(), id) }

// Near yields, by id and unopened, the segments whose box meets a box that does
// not wrap, until yield returns false. Their boxes are rounded outwards to float32.
func (n *Network) Near(box feature.Box, yield func(id uint64, segment hashdag.Ref) bool) {
	search(n.r, n.index(), box, yield)
}
