// Package layer puts the indexes of a layer together and answers its queries.
//
// A layer is a short list of runs. A run is a set of features with static
// indexes of its own, and later versions mark features of it as removed. A removed
// Point also leaves a tombstone in a later run, which a count subtracts.
//
//	kind 56, layer:  a byte of flags (a bit for each part), and for each run its
//	                 extent, as four float64 values, and the uvarint numbers of
//	                 its features and of those removed. The children are each
//	                 run, followed by its dictionary of removed ordinals if it
//	                 has any; then its parts
//	kind 57, run:    three uvarints: a bit for each index that it has, its first
//	                 ordinal and its weight. A fourth, of 1, marks a partition. The
//	                 children are those indexes
//
// The directory, whose label the source signs, is a dictionary from name to layer.
package layer

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Layer is an opened layer. It lasts as long as its Reader.
type Layer struct {
	Network, Tiles hashdag.Ref // zero if it has none
	Metadata, Time hashdag.Ref // likewise
	Profiles       hashdag.Ref // likewise
	History        hashdag.Ref // likewise
	Runs           []Run       // oldest first

	r *hashdag.Reader
}

// A Run is a set of features with indexes of its own.
type Run struct {
	Extent        feature.Box // of its features and its tombstones
	Size, Removed int         // Size counts removed features too
	Ref           hashdag.Ref
	Ordinals      hashdag.Ref // the dictionary of removed ordinals, or zero

	Base, Weight int // its first ordinal and its cost to index; set by [Layer.OpenRun]
	// Partition says that the run is as large as memory allowed, so that it is not to be merged. Only a source needs it.
	Partition bool

	opened  bool
	indexes [format.IndexCount]hashdag.Ref
}

// Open opens a layer node.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Layer {
	n := r.Open(ref, format.KindLayer)
	l := &Layer{r: r}
	f := hashdag.Fields(n.Payload)
	children := 0
	child := func(present bool) hashdag.Ref {
		if !present {
			return 0
		}
		children++
		return n.Child(children - 1)
	}
	flags := f.Byte()
	for len(f) > 0 {
		u := Run{Extent: outline.ReadBox(&f), Size: f.Int(), Removed: f.Int()}
		u.Ref = child(true)
		u.Ordinals = child(u.Removed > 0)
		l.Runs = append(l.Runs, u)
	}
	has := func(part format.Part) bool { return flags>>part&1 == 1 }
	l.Network = child(has(format.PartNetwork))
	l.Tiles = child(has(format.PartTiles))
	l.Metadata = child(has(format.PartMetadata))
	l.Time = child(has(format.PartTime))
	l.Profiles = child(has(format.PartProfiles))
	l.History = child(has(format.PartHistory))
	return l
}

// OpenRun opens the node of a run, unless it is open. A walk that needs nothing from
// a run leaves it closed, and the proof then holds only its label.
func (l *Layer) OpenRun(u *Run) {
	if u.opened {
		return
	}
	u.opened = true
	n := l.r.Open(u.Ref, format.KindRun)
	f := hashdag.Fields(n.Payload)
	mask := f.Int()
	u.Base = f.Int()
	u.Weight = f.Int()
	u.Partition = len(f) > 0 && f.Int()&1 == 1
	child := 0
	for i := range u.indexes {
		if mask>>i&1 == 1 {
			u.indexes[i] = n.Child(child)
			child++
		}
	}
}

// Index returns an index of a run, or zero if it would be empty.
func (l *Layer) Index(u *Run, which format.Index) hashdag.Ref {
	l.OpenRun(u)
	return u.indexes[which]
}

// live reports whether a record of the run has not been removed.
func (l *Layer) live(u *Run, ref hashdag.Ref) bool {
	if u.Removed == 0 {
		return true
	}
	_, _, removed := dict.Get(l.r, u.Ordinals, OrdinalKey(record.Open(l.r, ref).Ordinal))
	return !removed
}

// OrdinalKey is an ordinal in big-endian bytes without leading zeros, which a
// dictionary keeps in numeric order.
func OrdinalKey(ordinal int) []byte {
	key := binary.BigEndian.AppendUint64(nil, uint64(ordinal))
	for len(key) > 0 && key[0] == 0 {
		key = key[1:]
	}
	return key
}

// Len returns the number of features.
func (l *Layer) Len() (n int) {
	for i := range l.Runs {
		n += l.Runs[i].Size - l.Runs[i].Removed
	}
	return n
}

// Extent returns a box around all features. Removing some may leave it loose.
func (l *Layer) Extent() feature.Box {
	box := feature.BoxOf()
	for i := range l.Runs {
		box = box.Union(l.Runs[i].Extent)
	}
	return box
}

// Fingerprint hashes the labels of the runs and of their removed ordinals, and opens nothing. Layers with
// the same fingerprint have the same features. Of the background jobs, only a merge changes it.
func (l *Layer) Fingerprint() [sha256.Size]byte {
	labels := make([]byte, 0, 16*sha256.Size)
	for i := range l.Runs {
		run := l.r.Link(l.Runs[i].Ref)
		var ordinals hashdag.Link
		if l.Runs[i].Removed > 0 {
			ordinals = l.r.Link(l.Runs[i].Ordinals)
		}
		labels = append(labels, run.Label[:]...)
		labels = append(labels, ordinals.Label[:]...)
	}
	return sha256.Sum256(labels)
}
