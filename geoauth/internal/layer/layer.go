// Package layer puts the indexes of a layer together and answers its queries.
//
// A layer is a short list of runs. A run is a set of features with static
// indexes of its own, and later versions mark features of it as removed.
//
//	kind 56, layer:  a byte of flags (1 network, 2 tiles), and for each run its
//	                 extent, as four float64 values, and the uvarint numbers of
//	                 its features and of those removed. The children are each
//	                 run, followed by its dictionary of removed ordinals if it
//	                 has any; then the network; then the tiles
//	kind 57, run:    three uvarints: a bit for each index that it has, its first
//	                 ordinal and its weight; those indexes
//
// The directory, whose label the source signs, is a dictionary from name to layer.
package layer

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The indexes of a run.
const (
	byID       = iota // dictionary: id to record
	placeless         // dictionary: ordinal to record, of null geometries
	points            // ortho: records of Point features
	shapes            // ortho: shapes of all other features
	polygons          // locate
	deepShapes        // ortho: shapes of the features that locate leaves out
	edges             // crossing
	neighbours        // nearest: records of Point features
	gonePoints        // ortho: records of Point features removed from earlier runs
	indexCount
)

// A Layer is an opened layer. It lasts as long as its Reader.
type Layer struct {
	Network, Tiles hashdag.Ref // zero if it has none

	r    *hashdag.Reader
	runs []run
}

type run struct {
	extent        feature.Box // of its features and its gonePoints
	size, removed int
	ref, ordinals hashdag.Ref

	opened       bool
	base, weight int
	indexes      [indexCount]hashdag.Ref
}

// Open opens a layer node.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Layer {
	n := r.Open(ref, format.KindLayer)
	l, f, children := &Layer{r: r}, hashdag.Fields(n.Payload), 0
	child := func(present bool) hashdag.Ref {
		if !present {
			return 0
		}
		children++
		return n.Child(children - 1)
	}
	flags := f.Byte()
	for len(f) > 0 {
		u := run{extent: outline.ReadBox(&f), size: f.Int(), removed: f.Int()}
		u.ref, u.ordinals = child(true), child(u.removed > 0)
		l.runs = append(l.runs, u)
	}
	l.Network, l.Tiles = child(flags&1 != 0), child(flags&2 != 0)
	return l
}

// index returns an index of a run, or zero if it would be empty.
func (l *Layer) index(u *run, which int) hashdag.Ref {
	if !u.opened {
		n := l.r.Open(u.ref, format.KindRun)
		f := hashdag.Fields(n.Payload)
		present, child := f.Int(), 0
		u.opened, u.base, u.weight = true, f.Int(), f.Int()
		for i := range indexCount {
			if present>>i&1 == 1 {
				u.indexes[i] = n.Child(child)
				child++
			}
		}
	}
	return u.indexes[which]
}

// live reports whether a record of the run has not been removed.
func (l *Layer) live(u *run, ref hashdag.Ref) bool {
	if u.removed == 0 {
		return true
	}
	_, _, removed := dict.Get(l.r, u.ordinals, ordinalKey(record.Open(l.r, ref).Ordinal))
	return !removed
}

// ordinalKey is an ordinal in big-endian bytes without leading zeros, which a
// dictionary keeps in numeric order.
func ordinalKey(ordinal int) []byte {
	key := binary.BigEndian.AppendUint64(nil, uint64(ordinal))
	for len(key) > 0 && key[0] == 0 {
		key = key[1:]
	}
	return key
}

// Len returns the number of features.
func (l *Layer) Len() (n int) {
	for i := range l.runs {
		n += l.runs[i].size - l.runs[i].removed
	}
	return n
}

// Extent returns a box around all features. Removing some may leave it loose.
func (l *Layer) Extent() feature.Box {
	box := feature.BoxOf()
	for i := range l.runs {
		box = box.Union(l.runs[i].extent)
	}
	return box
}

// A draft is a layer node to be written.
type draft struct {
	runs           []draftRun
	network, tiles hashdag.Link
}

type draftRun struct {
	extent         feature.Box
	size, removed  int
	link, ordinals hashdag.Link
}

func (d *draft) write(w *hashdag.Writer) hashdag.Link {
	payload := []byte{0}
	var children []hashdag.Link
	for _, u := range d.runs {
		payload = hashdag.AppendInt(hashdag.AppendInt(outline.AppendBox(payload, u.extent), u.size), u.removed)
		if children = append(children, u.link); u.removed > 0 {
			children = append(children, u.ordinals)
		}
	}
	for bit, link := range [2]hashdag.Link{d.network, d.tiles} {
		if link.Ref != 0 {
			payload[0] |= 1 << bit
			children = append(children, link)
		}
	}
	return w.Add(format.KindLayer, payload, children...)
}

// WithNetwork writes the layer with another network.
func (l *Layer) WithNetwork(w *hashdag.Writer, network hashdag.Link) hashdag.Link {
	d := l.draft()
	d.network = network
	return d.write(w)
}

// Directory writes the dictionary of layers.
func Directory(w *hashdag.Writer, layers map[string]hashdag.Link) hashdag.Link {
	entries := make([]dictbuild.Entry, 0, len(layers))
	for name, link := range layers {
		entries = append(entries, dictbuild.Entry{Key: []byte(name), Link: link})
	}
	slices.SortFunc(entries, func(a, b dictbuild.Entry) int { return dict.Compare(a.Key, b.Key) })
	return dictbuild.Build(w, entries)
}

const maxNameBytes = 128

// CheckName reports whether a name can be given to a layer.
func CheckName(name string) error {
	odd := func(c rune) bool { return !unicode.IsPrint(c) || c == '/' || c == '\\' }
	if strings.Trim(name, ". ") == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, odd) {
		return fmt.Errorf("%.140q cannot name a layer: use 1 to %d bytes of printable text without slashes, and not dots alone", name, maxNameBytes)
	}
	return nil
}
